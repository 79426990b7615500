//! The sockets that the server answers on, and how long it waits for a client.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::time::Duration;

use actix_web::dev::Server;
use actix_web::{App, HttpServer};
use rolebridge_gateway::Gateway;
use rustls::ServerConfig;

use crate::config::Config;
use crate::failure::{Context, Failure};
use crate::tls::Tls;

/// For a TLS handshake, and for a request's head. The gateway times the body.
const HEAD_TIME: Duration = Duration::from_secs(10);
/// Longer than a load balancer's usual 60 s, so that it never reuses a connection that is being closed.
const IDLE_TIME: Duration = Duration::from_secs(75);
/// What requests in flight get after SIGTERM: a little less than supervisors allow before SIGKILL.
const SECONDS_TO_FINISH: u64 = 25;

pub(crate) struct Listener {
    secure: Option<(TcpListener, ServerConfig)>,
    /// With TLS, a loopback port for this machine's commands, since the certificate does not name 127.0.0.1.
    plain: TcpListener,
    /// For clients.
    pub(crate) url: String,
    /// For the commands on this machine.
    pub(crate) local_url: String,
}

impl Listener {
    pub(crate) fn bind(config: &Config) -> Result<Self, Failure> {
        let tls = config.tls.as_ref().map(Tls::load).transpose()?;
        let socket = bind(&config.listen)
            .context(format_args!("cannot listen on {} (--listen picks another address)", config.listen))?;
        let address = socket.local_addr()?;
        let url = format!("{}://{}", if tls.is_some() { "https" } else { "http" }, reachable(address));
        let (secure, plain) = match tls {
            Some(tls) => (Some((socket, tls)), bind("127.0.0.1:0").context("cannot listen on loopback")?),
            None => (None, socket),
        };
        let plain_address = plain.local_addr()?;
        if let Some(warning) = exposure(plain_address) {
            log::warn!("{warning}");
        }
        Ok(Self { secure, plain, url, local_url: format!("http://{}", reachable(plain_address)) })
    }

    /// The server, which runs until a signal stops it.
    pub(crate) fn serve(self, gateway: Gateway) -> Result<Server, Failure> {
        let server = HttpServer::new(move || App::new().default_service(gateway.service()))
            .tls_handshake_timeout(HEAD_TIME)
            .client_request_timeout(HEAD_TIME)
            .keep_alive(IDLE_TIME)
            .shutdown_timeout(SECONDS_TO_FINISH)
            .listen(self.plain)?;
        Ok(match self.secure {
            Some((socket, tls)) => server.listen_rustls_0_23(socket, tls)?.run(),
            None => server.run(),
        })
    }
}

fn bind(address: &str) -> std::io::Result<TcpListener> {
    let listener = TcpListener::bind(address)?;
    // actix has no time-out for a client that stops reading its response. Connections inherit this one.
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(&listener).set_tcp_user_timeout(Some(HEAD_TIME * 2))?;
    Ok(listener)
}

fn exposure(plain: SocketAddr) -> Option<String> {
    let advice = "add a [tls] table, or put a proxy that does TLS in front";
    (!plain.ip().to_canonical().is_loopback())
        .then(|| format!("listening on {plain} without TLS, so tokens cross the network in the clear: {advice}"))
}

/// The address to dial from this machine.
fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    address
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_an_address_beyond_loopback_gets_the_warning() {
        let warns = |address: &str| super::exposure(address.parse().unwrap()).is_some();
        assert_eq!(["127.0.0.1:80", "127.1.2.3:80", "[::1]:80", "[::ffff:127.0.0.1]:80"].map(warns), [false; 4]);
        assert_eq!(["0.0.0.0:80", "[::]:80", "192.0.2.1:80"].map(warns), [true; 3]);
    }
}
