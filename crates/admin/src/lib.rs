//! The native API and the web console of rolebridge.

mod api;

pub use api::Api;
