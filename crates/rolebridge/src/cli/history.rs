//! `rolebridge history` and `revert`.

use clap::Args;
use rolebridge_admin::types::{self, HistoryEntry, HistoryQuery, Reverted};

use super::address::Address;
use super::output::printable;
use super::{Options, plan_text};
use crate::failure::{Exit, Failure};

/// How many changes of each revision to show in a list of several.
const CHANGES_IN_A_LIST: usize = 10;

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
        let shows_all_changes = self.revision.is_some() || options.json;
        let query = HistoryQuery {
            before: self.before,
            revision: self.revision,
            since: self.since,
            until: self.until,
            author: self.author,
            dialect: self.dialect,
            scope: self.scope,
            group: self.group,
            role: self.role,
            limit: Some(self.limit.try_into()?),
            changes: if shows_all_changes { None } else { Some(CHANGES_IN_A_LIST) },
        };
        let reply = options.client()?.get(Address::new(&["history"]).with_query(&query)?)?;
        options.print(&reply, history_text)?;
        Ok(Exit::Done)
    }
}

fn history_text(history: &types::History) -> String {
    if history.entries.is_empty() {
        return "No revision fits.".into();
    }
    let mut paragraphs: Vec<_> = history.entries.iter().map(entry_text).collect();
    if let Some(next) = history.next_before {
        paragraphs.push(format!("There are older ones: add --before {next}."));
    }
    paragraphs.join("\n\n")
}

fn entry_text(entry: &HistoryEntry) -> String {
    let HistoryEntry { revision, author, dialect, note, more_changes, .. } = entry;
    let time = entry.time.strftime("%Y-%m-%d %H:%M:%S");
    let mut heading = format!("Revision {revision}, {time} UTC, by {author} through {dialect}");
    if !note.is_empty() {
        heading += &format!(": {note}");
    }
    let mut lines = vec![printable(heading)];
    lines.extend(entry.changes.iter().map(|change| format!("  {}", printable(change))));
    if *more_changes > 0 {
        lines.push(format!("  and {more_changes} more: `rolebridge history {revision}` shows all"));
    }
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
        let address = Address::new(&["history", &self.revision.to_string(), "revert"]);
        let reply = options.client()?.post_without_body(address)?;
        options.print(&reply, reverted_text)?;
        Ok(Exit::Done)
    }
}

fn reverted_text(Reverted { reverted, revision, impact, warnings, .. }: &Reverted) -> String {
    let mut paragraphs = vec![format!("Revision {reverted} is undone (revision {revision}).")];
    paragraphs.extend(warnings.iter().map(printable));
    if impact.total > 0 {
        paragraphs.push(plan_text::impact(impact));
    }
    paragraphs.join("\n\n")
}
