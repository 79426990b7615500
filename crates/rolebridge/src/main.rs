//! The rolebridge binary: configuration, command line and wiring.

mod cli;
mod config;
mod data_dir;
mod demo;
mod failure;
mod serve;
mod wiring;

use std::process::ExitCode;

fn main() -> ExitCode {
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("info,actix_server=warn")).init();
    // Fails only if a provider is already installed.
    #[allow(deprecated, reason = "ring builds with only a C compiler, and is the provider of every other crate here")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    cli::run()
}
