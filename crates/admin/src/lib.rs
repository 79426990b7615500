//! The native API and the web console of rolebridge.

mod api;
mod console;
mod formats;
mod granting;

pub use api::Api;
pub use console::Console;
pub use formats::formats;
