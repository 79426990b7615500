//! Import, export and push.
//!
//! A dialect brings a [`Format`] for each of its files and a [`Remote`] for each of its APIs. The [`MigrationService`]
//! reads through them, has [`rolebridge_core::plan`] work out a plan, and applies it. All of that runs off the workers
//! that serve requests, a few at a time, and ends in a [`MigrationReport`].

mod auto;
mod deprecated;
mod error;
mod export;
mod format;
mod http;
mod import;
mod json;
mod places;
mod planning;
mod push;
mod push_planner;
mod push_turn;
mod read_back;
mod registry;
mod remote;
mod request;
mod retry;
mod service;
mod settings;
mod status;
mod supervisor;
mod toml_file;
mod toml_size;
mod wire;

pub(crate) use auto::{AutoPush, HeldPlan, Round, RoundReport, Thresholds, start as start_auto};
pub use auto::{Drift, TargetChange, WaitingPerson};
#[allow(deprecated, reason = "the former names are still offered")]
pub use deprecated::{Exported, Interest, Options, Report};
pub use error::{Fault, MigrateError, RemoteError};
pub use export::ExportReport;
pub use format::{File, Format};
pub(crate) use http::Client;
pub use http::{Http, Method, Reply};
pub use json::{JsonFile, has_json_key, json_list};
pub use places::WantedPlaces;
pub(crate) use planning::Migration;
pub(crate) use push_turn::{PushTurn, PushTurns};
pub use remote::Remote;
pub(crate) use request::Direction;
pub use request::{MigrationOptions, MigrationReport, Outcome, Progress, Source};
pub use service::MigrationService;
pub use settings::{GroupIds, Settings, Tables, Target, TargetSettings};
pub(crate) use status::PREFIX as TARGET_SLOTS;
pub use status::{LastPush, PendingPlan, PushFailure, TargetCondition, TargetService, TargetState, TargetStatus};
pub(crate) use supervisor::Supervisor;
pub use toml_file::{TomlFile, TomlTable, toml_string};
pub use toml_size::TomlPart;
