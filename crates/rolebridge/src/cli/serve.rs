//! `rolebridge serve`.

use std::path::Path;

use clap::Args;

use super::Options;
use super::output::print_warning;
use crate::demo::Demo;
use crate::failure::{Exit, Failure};

/// What the manual calls the configuration file. It is read only if `--config` names it.
const USUAL_CONFIG: &str = "rolebridge.toml";

/// Run the server
#[derive(Args)]
#[command(
    after_help = "Examples:\n  rolebridge serve --demo\n  rolebridge serve --check --config rolebridge.toml\n  rolebridge serve --config /etc/rolebridge/rolebridge.toml"
)]
pub(super) struct Serve {
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// Serve an example company from the folder demo-data, and print what to try
    #[arg(long)]
    demo: bool,
    /// Validate the configuration, try each directory and issuer, print what was found, and exit: 3 if there is a problem
    #[arg(long, conflicts_with = "demo")]
    check: bool,
}

impl Serve {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        if self.demo && options.config.is_some() {
            return Err(Failure("--demo brings its own configuration: leave out --config".into()));
        }
        let (demo, mut config) = if self.demo {
            let (demo, config) = Demo::prepare(options.data_dir.clone())?;
            (Some(demo), config)
        } else {
            (None, options.config()?)
        };
        if !self.demo && options.config.is_none() && Path::new(USUAL_CONFIG).is_file() {
            print_warning(&format!(
                "{USUAL_CONFIG} is not read, so no directory is configured: add `--config {USUAL_CONFIG}` to use it"
            ));
        }
        if let Some(listen) = self.listen {
            config.listen = listen;
        }
        if self.check {
            return super::check::run(&config, options);
        }
        crate::serve::serve(&config, demo.as_ref(), options.json)?;
        Ok(Exit::Done)
    }
}
