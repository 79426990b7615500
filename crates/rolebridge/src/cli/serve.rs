//! `rolebridge serve`.

use clap::Args;

use super::Options;
use crate::demo::Demo;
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
    /// Serve an example company from the folder demo-data, and print what to try
    #[arg(long)]
    demo: bool,
}

impl Serve {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let (demo, mut config) = match (self.demo, &options.config) {
            (true, Some(_)) => return Err(Failure("--demo brings its own configuration: leave out --config".into())),
            (true, None) => Demo::prepare(options.data_dir.clone()).map(|(demo, config)| (Some(demo), config))?,
            (false, _) => (None, options.config()?),
        };
        config.listen = self.listen.unwrap_or(config.listen);
        crate::serve::serve(&config, demo.as_ref(), options.json).map(|()| Exit::Done)
    }
}
