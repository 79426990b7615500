//! Tests of the built binary, used as its users would. They are one test binary, so that it is linked once.

#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    reason = "tests fail by panicking"
)]

mod auto;
mod concord;
mod console;
mod directories;
mod ends;
mod every_route;
mod gitlab;
mod grafana;
mod laws;
mod members;
mod migration;
mod native;
mod operations;
mod past;
mod public_names;
mod sign_in;
mod support;
mod wide;
