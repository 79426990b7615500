//! The native API and the web console of rolebridge.

mod api;
mod formats;

pub use api::Api;
pub use formats::formats;
