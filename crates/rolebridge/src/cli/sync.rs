//! `rolebridge sync`.

use clap::Args;
use serde_json::{Value, json};

use super::Options;
use super::client::at;
use super::output::{items, table, text};
use crate::failure::{Exit, Failure};

const EXAMPLES: &str = "\
Examples:
  rolebridge sync             read every directory now
  rolebridge sync --accept    apply the held read that sync has shown

Exits 3 if a read is held, and 1 if one failed.";

/// Read the directories now, and show who gained and lost what
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Sync {
    /// Apply the held read that was shown, without reading again; with an id, only that very read
    #[arg(long, value_name = "READ", num_args = 0..=1)]
    accept: Option<Option<String>>,
    /// Only the directory with this id
    #[arg(long, value_name = "ID")]
    provider: Option<String>,
}

impl Sync {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let client = options.client()?;
        let reply = match &self.accept {
            Some(read) => client.post(at(&["sync", "accept"]), &json!({"directory": self.provider, "read": read}))?,
            None => client.post(at(&["sync"]), &json!({"directory": self.provider}))?,
        };
        options.report(&reply, |reply| {
            let reads = Vec::from_iter(items(reply, "/reads").map(|read| in_words(read, self.accept.is_some())));
            if reads.is_empty() { "No directory is configured.".into() } else { reads.join("\n\n") }
        })?;
        let with_outcome = |outcome| items(&reply, "/reads").filter(move |read| text(read, "/outcome") == outcome);
        let failed = with_outcome("failed")
            .map(|read| format!("cannot read {}: {}", text(read, "/directory/id"), text(read, "/directory/error")));
        match Vec::from_iter(failed).join("\n") {
            errors if !errors.is_empty() => Err(Failure(errors)),
            _ if with_outcome("held").next().is_some() => Ok(Exit::NeedsDecision),
            _ => Ok(Exit::Done),
        }
    }
}

fn in_words(read: &Value, was_accepting: bool) -> String {
    let field = |name: &str| text(read, &format!("/directory/{name}"));
    let id = field("id");
    let mut lines = match text(read, "/outcome").as_str() {
        "applied" => vec![
            format!("{id}: applied a read of {}.", size(read, "/directory")),
            changes(read, ["gained", "lost"], "Nobody's access changed."),
        ],
        "held" => vec![
            format!(
                "{id}: {}. It would take a role from {} of the {} people who hold any.",
                if was_accepting { "the read that is held now had not been shown" } else { "the read is held" },
                field("held/losers"),
                field("held/holders"),
            ),
            format!("It has {}; the read in force has {}.", size(read, "/directory/held"), size(read, "/directory")),
            changes(read, ["would gain", "would lose"], "Nobody's access would change."),
            format!("Nothing has changed. If this is right, run: rolebridge sync --accept {}", field("held/id")),
        ],
        _ => vec![format!(
            "{id}: the read failed, and nobody's access changed. In force: {}.",
            in_force(read, "/directory")
        )],
    };
    lines.extend(items(read, "/directory/failed_filters").map(|failed| {
        format!("The filter {} has no current result: {}", text(failed, "/filter"), text(failed, "/error"))
    }));
    lines.join("\n")
}

fn size(reply: &Value, pointer: &str) -> String {
    let counted = |noun: &str| match text(reply, &format!("{pointer}/{noun}s")).as_str() {
        "1" => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    };
    format!("{} and {}", counted("user"), counted("group"))
}

fn changes(read: &Value, [gained, lost]: [&'static str; 2], when_none: &str) -> String {
    let rows = items(read, "/changes").flat_map(|person| {
        [("/lost", lost), ("/gained", gained)].into_iter().flat_map(move |(list, change)| {
            items(person, list)
                .map(move |held| [text(person, "/user"), change.into(), text(held, "/role"), text(held, "/scope")])
        })
    });
    table(["USER", "CHANGE", "ROLE", "SCOPE"], rows, when_none)
}

/// The age of the read in force of the directory at `pointer`.
pub(super) fn in_force(reply: &Value, pointer: &str) -> String {
    let Some(seconds) = reply.pointer(&format!("{pointer}/age_seconds")).and_then(Value::as_u64) else {
        return "no read yet".into();
    };
    let age = humantime::format_duration(std::time::Duration::from_secs(seconds));
    let is_expired = text(reply, &format!("{pointer}/expired")) == "true";
    format!("a read {age} old{}", if is_expired { ", which has expired" } else { "" })
}
