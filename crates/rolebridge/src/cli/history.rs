//! `rolebridge history` and `revert`.

use clap::Args;
use serde_json::{Value, json};

use super::Options;
use super::client::at;
use super::output::{items, text};
use crate::failure::{Exit, Failure};

/// How many changes of each revision a list spells out.
const GLIMPSE: &str = "10";

/// Show who changed what, when and through which dialect, newest first
#[derive(Args)]
#[command(after_help = "\
Examples:
  rolebridge history --since 7d --scope acme/payments
  rolebridge history --group devs --dialect gitlab
  rolebridge history 12")]
pub(super) struct History {
    /// One revision, with all of its changes
    revision: Option<u64>,
    /// Only what this token wrote
    #[arg(long, value_name = "NAME")]
    author: Option<String>,
    /// Only what came through this dialect, such as gitlab or native
    #[arg(long, value_name = "NAME")]
    dialect: Option<String>,
    /// Only changes in this scope and below it
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
    /// Only changes to this group's grants
    #[arg(long)]
    group: Option<String>,
    /// Only changes to this role and its grants
    #[arg(long)]
    role: Option<String>,
    /// From a date or time in UTC, or a while ago: 2026-03-01, 7d
    #[arg(long, value_name = "TIME")]
    since: Option<String>,
    /// Up to such a time
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// Only revisions older than this one
    #[arg(long, value_name = "REVISION")]
    before: Option<u64>,
    /// How many revisions to show
    #[arg(long, value_name = "N", default_value = "20", value_parser = clap::value_parser!(u64).range(1..))]
    limit: u64,
}

impl History {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let written = |number: Option<u64>| number.map(|number| number.to_string());
        let filters = [
            ("changes", (self.revision.is_none() && !options.json).then(|| GLIMPSE.into())),
            ("revision", written(self.revision)),
            ("before", written(self.before)),
            ("limit", written(Some(self.limit))),
            ("author", self.author),
            ("dialect", self.dialect),
            ("scope", self.scope),
            ("group", self.group),
            ("role", self.role),
            ("since", self.since),
            ("until", self.until),
        ];
        let address = filters.iter().fold(at(&["history"]), |at, (name, value)| at.query(name, value.as_deref()));
        options.report(&options.client()?.get(address)?, listing)
    }
}

fn listing(reply: &Value) -> String {
    let mut parts = Vec::from_iter(items(reply, "/entries").map(entry));
    match text(reply, "/next_before") {
        _ if parts.is_empty() => return "No revision fits.".into(),
        next if !next.is_empty() => parts.push(format!("There are older ones: add --before {next}.")),
        _ => {}
    }
    parts.join("\n\n")
}

fn entry(entry: &Value) -> String {
    let [revision, time, author, dialect, note, more] =
        ["/revision", "/time", "/author", "/dialect", "/note", "/more_changes"].map(|field| text(entry, field));
    let time = time.get(..19).unwrap_or(&time).replace('T', " ");
    let note = if note.is_empty() { note } else { format!(": {note}") };
    let mut lines = vec![format!("Revision {revision}, {time} UTC, by {author} through {dialect}{note}")];
    lines.extend(items(entry, "/changes").map(|change| format!("  {}", text(change, ""))));
    lines.extend((more != "0").then(|| format!("  and {more} more: `rolebridge history {revision}` shows all")));
    lines.join("\n")
}

/// Undo a revision as a new one, unless later changes overlap
#[derive(Args)]
#[command(after_help = "Example:\n  rolebridge revert 12")]
pub(super) struct Revert {
    /// Its number, from `rolebridge history`
    revision: u64,
}

impl Revert {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let reply = options.client()?.post(at(&["history", &self.revision.to_string(), "revert"]), &json!({}))?;
        options.report(&reply, |reply| {
            format!("Revision {} is undone (revision {}).", self.revision, text(reply, "/revision"))
        })
    }
}
