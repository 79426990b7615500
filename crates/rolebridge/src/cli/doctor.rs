//! `rolebridge doctor`.

use clap::Args;
use serde_json::Value;

use super::Options;
use super::client::at;
use super::output::{items, table, text};
use super::sync::in_force;
use crate::failure::{Exit, Failure};

/// Check the directories and the grants, and say how to mend what is wrong
#[derive(Args)]
#[command(after_help = "Example:\n  rolebridge doctor --json\n\nExits 3 if there are findings.")]
pub(super) struct Doctor;

impl Doctor {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let reply = options.client()?.get(at(&["doctor"]).flag("probe", true))?;
        options.report(&reply, in_words)?;
        Ok(if items(&reply, "/findings").next().is_some() { Exit::NeedsDecision } else { Exit::Done })
    }
}

fn in_words(reply: &Value) -> String {
    let rows = items(reply, "/directories").map(|directory| {
        let field = |pointer| text(directory, pointer);
        [field("/id"), field("/location"), field("/users"), field("/groups"), in_force(directory, "")]
    });
    let mut parts =
        vec![table(["DIRECTORY", "LOCATION", "USERS", "GROUPS", "IN FORCE"], rows, "No directory is configured.")];
    parts.extend((1..).zip(items(reply, "/findings")).map(|(number, finding)| {
        let scopes = match text(finding, "/scopes") {
            none if none.is_empty() => none,
            scopes => format!("\n   granted in: {scopes}"),
        };
        format!("{number}. {}{scopes}\n   to mend: {}", text(finding, "/problem"), text(finding, "/remedy"))
    }));
    if parts.len() == 1 {
        parts.push("No findings.".into());
    }
    parts.join("\n\n")
}
