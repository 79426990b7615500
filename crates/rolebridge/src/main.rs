//! The rolebridge binary: configuration, command line and wiring.

mod access_history;
mod cli;
mod config;
mod data_dir;
mod database_url;
mod demo;
mod failure;
mod listener;
mod logging;
mod public_url;
mod serve;
mod tls;
mod wiring;

use std::process::ExitCode;

/// The C library's allocator keeps what an import or a sync took. This one gives it back from a thread of its own, even
/// while the server is idle. `.cargo/config.toml` says how soon.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[global_allocator]
static ALLOCATOR: tikv_jemallocator::Jemalloc = tikv_jemallocator::Jemalloc;

fn main() -> ExitCode {
    logging::start();
    cli::run()
}
