//! `rolebridge serve`.

use clap::Args;

use super::Options;
use crate::failure::{Exit, Failure};

/// Run the server
#[derive(Args)]
#[command(
    after_help = "Examples:\n  rolebridge serve --demo\n  rolebridge serve --config /etc/rolebridge/rolebridge.toml"
)]
pub(super) struct Serve {
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
}

impl Serve {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let mut config = options.config()?;
        config.listen = self.listen.unwrap_or(config.listen);
        crate::serve::serve(&config).map(|()| Exit::Done)
    }
}
