//! Running the server.

use crate::config::Config;
use crate::data_dir::DataDir;
use crate::demo::Demo;
use crate::failure::Failure;
use crate::listener::Listener;

/// Serves until a signal stops it.
pub(crate) fn serve(config: &Config, demo: Option<&Demo>, as_json: bool) -> Result<(), Failure> {
    let listener = Listener::bind(config)?;
    let url = listener.url.clone();
    let data_dir = DataDir::of(config);
    let gateway = data_dir.open_gateway(config)?;
    if let Some(demo) = demo {
        demo.seed(&gateway)?;
    }
    gateway.start_directories(config.directories.clone())?;
    gateway.start_issuers()?;
    gateway.start_dialects()?;
    gateway.start_targets()?;

    actix_web::rt::System::new().block_on(async {
        data_dir.ensure_admin_token(&gateway).await?;
        data_dir.record_server_url(&listener.local_url)?;
        let server = listener.serve(gateway.clone())?;
        let token_file = data_dir.admin_token_path().display().to_string();
        if as_json {
            println!("{}", serde_json::json!({"url": url, "admin_token_file": token_file}));
        } else {
            println!("rolebridge is listening on {url}\nThe admin token is in {token_file}");
            if let Some(demo) = demo {
                println!("{}", demo.tour(&gateway, &url, &data_dir.admin_token()?)?);
            }
        }
        server.await.map_err(Failure::from)
    })?;
    gateway.close();
    Ok(())
}
