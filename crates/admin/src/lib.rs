//! The native API and the web console of rolebridge, and its own file formats.
//!
//! [`Api`] and [`Console`] are surfaces to mount on a gateway. [`types`] has what a client of the native API sends and
//! receives.

mod api;
mod console;
mod formats;
mod grant_spec;
mod group_facts;
mod hints;
mod holders;
mod keepers;
mod permissions;
mod problem;
mod renaming;
mod report;
mod times;
pub mod types;

pub use api::Api;
pub use console::Console;
pub use formats::formats;
