//! Starting the binary and talking to it.

mod command;
mod database;
mod demo;
mod http;
pub(crate) mod manual;
mod server;

use std::path::PathBuf;
use std::time::{Duration, Instant};

pub(crate) use command::{Output, rolebridge, run};
pub(crate) use database::Cluster;
pub(crate) use demo::Demo;
pub(crate) use http::{Client, Reply, encode};
pub(crate) use server::{Server, Setup};

/// A path in the repository.
pub(crate) fn repository(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Waits until `probe` gives something. The deadline only ends a test that has failed.
#[track_caller]
pub(crate) fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
