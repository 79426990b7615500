//! The flags that every command takes.

use std::path::PathBuf;

use clap::Args;
use serde_json::Value;

use super::client::Client;
use super::output;
use crate::config::Config;
use crate::data_dir::DataDir;
use crate::database_url::DatabaseUrl;
use crate::failure::{Exit, Failure};

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(super) struct Options {
    /// The configuration file
    #[arg(long, global = true, value_name = "FILE", env = "ROLEBRIDGE_CONFIG")]
    pub(super) config: Option<PathBuf>,
    /// The directory of the store and admin.token [default: data]
    #[arg(long, global = true, value_name = "DIR")]
    pub(super) data_dir: Option<PathBuf>,
    /// Print JSON
    #[arg(long, global = true)]
    pub(super) json: bool,
}

impl Options {
    pub(super) fn config(&self) -> Result<Config, Failure> {
        let mut config = self.config.as_deref().map_or_else(|| Ok(Config::default()), Config::load)?;
        if let Some(data_dir) = &self.data_dir {
            config.data_dir.clone_from(data_dir);
        }
        config.database_url = DatabaseUrl::from_environment()?.or(config.database_url);
        Ok(config)
    }

    /// The configuration of the local server: the demo's, if nothing else is given or has been started here.
    pub(super) fn local_config(&self) -> Result<Config, Failure> {
        let config = self.config()?;
        let demo = Config { data_dir: crate::demo::DEFAULT_FOLDER.into(), ..Config::default() };
        let only_demo = !DataDir::of(&config).has_store() && DataDir::of(&demo).has_store();
        Ok(if only_demo && self.config.is_none() && self.data_dir.is_none() { demo } else { config })
    }

    pub(super) fn client(&self) -> Result<Client, Failure> {
        Client::new(&self.local_config()?)
    }

    /// Prints the server's reply as it is with `--json`, and else as `in_words` puts it.
    pub(super) fn report(&self, reply: &Value, in_words: impl FnOnce(&Value) -> String) -> Result<Exit, Failure> {
        output::print(&if self.json { format!("{reply:#}") } else { in_words(reply) })
    }
}
