//! The native API and the web console of rolebridge.
