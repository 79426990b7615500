//! `rolebridge report` and `changes`.

use std::io::{self, BufRead, BufReader, ErrorKind, IsTerminal, Read, Write};

use clap::Args;
use rolebridge_admin::types::{AccessChange, AccessChangeList, AccessEffect, AtQuery, ChangesQuery, ReportQuery};
use ureq::http::Method;

use super::Options;
use super::address::Address;
use super::output::{printable, table};
use super::reply::Reply;
use crate::failure::{Context, Exit, Failure};

/// The flag of every command that can look back.
#[derive(Args)]
pub(super) struct At {
    /// As it was at the end of a day in UTC, at a time, or a while ago: 2026-03-01, 2026-03-01T09:30:00Z, 7d
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
}

impl At {
    pub(super) fn query(self) -> AtQuery {
        let mut query = AtQuery::default();
        query.at = self.at;
        query
    }
}

/// Print who holds what as CSV: user, name, email, scope, role, group, until, reason
#[derive(Args)]
#[command(after_help = "\
Examples:
  rolebridge report > access.csv
  rolebridge report --scope acme/payments --role owner --at 2026-03-31")]
pub(super) struct Report {
    /// Only what holds in this scope or below it, inherited roles included
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
    /// Only this role
    #[arg(long)]
    role: Option<String>,
    #[command(flatten)]
    at: At,
}

impl Report {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        if options.json {
            return Err(Failure("a report is always CSV; `rolebridge who SCOPE --json` gives JSON".into()));
        }
        let mut query = ReportQuery::default();
        (query.scope, query.role) = (self.scope, self.role);
        let address = Address::new(&["report"]).with_query(&query)?.with_query(&self.at.query())?;
        match copy_to_stdout(options.client()?.stream(Method::GET, address)?) {
            // The reader has had enough, as `head` does.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {}
            copied => copied.context("the report is not complete")?,
        }
        Ok(Exit::Done)
    }
}

/// A file gets the very bytes. A terminal gets none that it would act on.
fn copy_to_stdout(mut csv: impl Read) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    if stdout.is_terminal() {
        for line in BufReader::new(csv).lines() {
            writeln!(stdout, "{}", printable(line?))?;
        }
    } else {
        io::copy(&mut csv, &mut stdout)?;
    }
    stdout.flush()
}

/// Show who gained and lost what, when and why, newest first
#[derive(Args)]
#[command(after_help = "\
Examples:
  rolebridge changes --user ana
  rolebridge changes --scope acme/payments --since 2026-01-01 --until 2026-03-31")]
pub(super) struct Changes {
    /// Only this person, who may have left
    #[arg(long, value_name = "NAME")]
    user: Option<String>,
    /// The id of the directory, for a name that is in several
    #[arg(long, value_name = "ID", requires = "user")]
    provider: Option<String>,
    /// Only what holds in this scope or below it, inherited roles included
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
    /// From the start of a day in UTC, a time, or a while ago: 2026-03-01, 2026-03-01T09:30:00Z, 7d
    #[arg(long, value_name = "TIME")]
    since: Option<String>,
    /// Up to the end of such a day, or such a time
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// Go on where an earlier list ended
    #[arg(long, value_name = "PLACE")]
    after: Option<String>,
    /// How many changes to show
    #[arg(long, value_name = "N", default_value = "100", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    limit: u16,
}

impl Changes {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let client = options.client()?;
        let limit = usize::from(self.limit);
        let mut query = ChangesQuery::default();
        (query.user, query.provider, query.scope) = (self.user, self.provider, self.scope);
        (query.since, query.until, query.after, query.limit) = (self.since, self.until, self.after, Some(limit));

        let page = |query: &ChangesQuery| client.get(Address::new(&["changes"]).with_query(query)?);
        let mut reply = page(&query)?;
        let mut list: AccessChangeList = reply.parse()?;
        // The server ends a page early if it has searched for long.
        while list.changes.len() < limit && list.next.is_some() {
            (query.after, query.limit) = (list.next.take(), Some(limit - list.changes.len()));
            let more: AccessChangeList = page(&query)?.parse()?;
            list.changes.extend(more.changes);
            list.next = more.next;
            reply = Reply::from_value(&list)?;
        }
        options.print(&reply, changes_text)?;
        Ok(Exit::Done)
    }
}

fn changes_text(list: &AccessChangeList) -> String {
    let starts = list.record_starts.strftime("%Y-%m-%d %H:%M:%S");
    let when_empty = match &list.note {
        Some(note) => format!("No change of access fits: {note}."),
        None => format!("No change of access fits. The record starts at {starts} UTC."),
    };
    let headings = ["TIME (UTC)", "USER", "CHANGE", "SCOPE", "WHY"];
    let table = table(headings, list.changes.iter().map(change_row), &when_empty);
    match &list.next {
        Some(next) => format!("{table}\nThere may be older ones: add --after {}.", printable(next)),
        None => table,
    }
}

fn change_row(change: &AccessChange) -> [String; 5] {
    let verb = if change.effect == AccessEffect::Gained { "gained" } else { "lost" };
    let why = match &change.reason {
        Some(reason) => format!("{} ({reason})", change.why),
        None => change.why.clone(),
    };
    let time = change.time.strftime("%Y-%m-%d %H:%M:%S").to_string();
    [time, change.user.clone(), format!("{verb} {}", change.role), change.scope.clone(), why]
}
