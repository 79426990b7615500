//! Running the server.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};

use actix_web::{App, HttpServer};

use crate::config::Config;
use crate::data_dir::DataDir;
use crate::demo::Demo;
use crate::failure::{Context, Failure};

/// Serves until a signal stops it.
pub(crate) fn serve(config: &Config, demo: Option<&Demo>) -> Result<(), Failure> {
    let listener = TcpListener::bind(&config.listen)
        .context(format_args!("cannot listen on {} (--listen picks another address)", config.listen))?;
    let url = format!("http://{}", reachable(listener.local_addr()?));
    let data_dir = DataDir::of(config);
    let gateway = data_dir.open_gateway(config)?;
    demo.map(|demo| demo.seed(&gateway)).transpose()?;
    gateway.start_directories(config.directories.clone())?;
    gateway.start_dialects()?;

    actix_web::rt::System::new().block_on(async {
        data_dir.ensure_admin_token(&gateway).await?;
        data_dir.record_server_url(&url)?;
        let shared = gateway.clone();
        let server = HttpServer::new(move || App::new().default_service(shared.service())).listen(listener)?.run();
        println!("rolebridge is listening on {url}");
        println!("The admin token is in {}", data_dir.admin_token_path().display());
        if let Some(demo) = demo {
            println!("{}", demo.tour(&url, &data_dir.admin_token()?));
        }
        Ok(server.await?)
    })
}

/// The address to dial from this machine.
fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    address
}
