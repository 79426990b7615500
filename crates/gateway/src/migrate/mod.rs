//! Import, export and push.
//!
//! A dialect brings a [`Format`] for each of its files and a [`Remote`] for each of its APIs. The work itself is on
//! [`Permit`](crate::Permit), runs off the workers that serve requests, and ends in a [`Report`].

mod catalogue;
mod error;
mod export;
mod format;
mod http;
mod import;
mod interest;
mod json;
mod push;
mod remote;
mod request;
mod retry;
mod settings;
mod toml_file;

pub(crate) use catalogue::Catalogue;
pub use error::{Fault, MigrateError};
pub use export::Exported;
pub use format::{File, Format};
pub use http::{Http, Method, Reply};
pub use interest::Interest;
pub use json::{JsonFile, has_json_key, json_list};
pub use remote::{Remote, RemoteError};
pub use request::{Options, Outcome, Progress, Report, Source};
pub use settings::{Settings, Tables, Target};
pub use toml_file::{TomlFile, TomlTable, toml_string};
