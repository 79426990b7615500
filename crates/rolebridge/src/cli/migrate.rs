//! `rolebridge import`, `export` and `push`.

use std::io::{BufRead, BufReader, IsTerminal, Read};
use std::path::Path;

use clap::Args;
use rolebridge_admin::types::{
    ApplyQuery, ExportQuery, ExportReport, FileQuery, Outcome, ProgressLine, ProgressQuery, TranslationQuery,
};
use rolebridge_core::limits;
use serde_json::value::RawValue;
use ureq::http::Method;

use super::address::Address;
use super::client::Client;
use super::output::printable;
use super::reply::Reply;
use super::{Options, plan_text};
use crate::failure::{Context, Exit, Failure};

const STANDARD_INPUT: &str = "-";

#[derive(Args)]
struct TranslationArgs {
    /// Only this scope and those below it; for a source or target that has just one, the scope that it stands for
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
    /// Rename a role on the way; may be repeated
    #[arg(long, value_name = "FROM=TO", value_parser = check_renaming)]
    map_role: Vec<String>,
    /// Rename a scope, or an org, on the way; may be repeated
    #[arg(long, value_name = "FROM=TO", value_parser = check_renaming)]
    map_scope: Vec<String>,
}

fn check_renaming(text: &str) -> Result<String, &'static str> {
    match text.split_once('=') {
        Some((from, to)) if !from.trim().is_empty() && !to.trim().is_empty() => Ok(text.into()),
        _ => Err("give two names with = between them"),
    }
}

impl TranslationArgs {
    fn query(&self) -> TranslationQuery {
        TranslationQuery {
            scope: self.scope.clone(),
            map_role: self.map_role.clone(),
            map_scope: self.map_scope.clone(),
        }
    }
}

#[derive(Args)]
struct ApplyArgs {
    /// Make the changes
    #[arg(long)]
    apply: bool,
    /// Also remove the mappings, or the members, that only the destination has
    #[arg(long)]
    prune: bool,
    /// Apply even though someone's access differs, that could not be checked, or many members would lose a role
    #[arg(long)]
    accept_changes: bool,
    /// Write nothing, and exit with 3, if more than N people would lose a role
    #[arg(long, value_name = "N")]
    max_losses: Option<usize>,
    /// Write nothing, and exit with 3, if more than N people would gain a role
    #[arg(long, value_name = "N")]
    max_gains: Option<usize>,
}

impl ApplyArgs {
    fn query(&self) -> ApplyQuery {
        let Self { apply, prune, accept_changes, max_losses, max_gains } = *self;
        ApplyQuery { apply, prune, accept_changes, max_losses, max_gains, ..ApplyQuery::default() }
    }
}

/// Plan or apply the import of a file, or of a target's mappings
#[derive(Args)]
#[command(after_help = "\
Without --apply nothing is written, and the exit code is 3 if there is something to do.

Examples:
  rolebridge import ldap.toml
  rolebridge import ldap.toml --map-scope 2=acme/payments --apply --accept-changes
  rolebridge import links.json --scope acme/payments --apply
  rolebridge import grants.xlsx --exact --max-losses 5 --apply
  rolebridge import old-gitlab --prune")]
pub(super) struct Import {
    /// A file, - for standard input, or the name of a target in the server's configuration
    source: String,
    /// toml, csv (also .xlsx), gitlab, concord, groupsync, ldap-toml or org-mapping [default: detected]
    #[arg(long, value_name = "F")]
    format: Option<String>,
    #[command(flatten)]
    translation: TranslationArgs,
    #[command(flatten)]
    applying: ApplyArgs,
    /// Like --prune, and also remove the grants in the scopes that the file omits, within --scope
    #[arg(long)]
    exact: bool,
}

impl Import {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let client = options.client()?;
        let reply = if self.source_is_file() { self.import_file(&client)? } else { self.import_target(&client)? };
        print_report(options, &reply)
    }

    fn source_is_file(&self) -> bool {
        let path = Path::new(&self.source);
        self.format.is_some()
            || self.source == STANDARD_INPUT
            || self.source.contains(std::path::is_separator)
            || (path.exists() && !path.is_dir())
    }

    fn import_file(&self, client: &Client) -> Result<Reply, Failure> {
        let bytes = self.read_file()?;
        // The server would hang up on it, and its reason might be lost.
        if bytes.len() > limits::IMPORT_BYTES {
            let limit = limits::IMPORT_BYTES >> 20;
            return Err(Failure(format!("an import takes files of up to {limit} MiB: import this one in parts")));
        }
        if is_windows_1252(&bytes) {
            eprintln!("The file is read as Windows-1252. If names look wrong, save it as UTF-8.");
        }
        let name = Path::new(&self.source).file_name().and_then(|name| name.to_str());
        let name = name.filter(|name| *name != STANDARD_INPUT).map(String::from);
        let file = FileQuery { format: self.format.clone(), name };
        client.post_file(self.address(&["import"])?.with_query(&file)?, &bytes)
    }

    fn import_target(&self, client: &Client) -> Result<Reply, Failure> {
        let address = self.address(&["targets", &self.source, "import"])?;
        post_with_progress(client, address).map_err(|Failure(reason)| {
            // The name may be that of a file, mistyped.
            Failure(reason.replacen("there is no target", "there is no file or target", 1))
        })
    }

    fn address(&self, segments: &[&str]) -> Result<Address, Failure> {
        let applying = ApplyQuery { exact: self.exact, ..self.applying.query() };
        Address::new(segments).with_query(&self.translation.query())?.with_query(&applying)
    }

    fn read_file(&self) -> Result<Vec<u8>, Failure> {
        if self.source != STANDARD_INPUT {
            return std::fs::read(&self.source).context(format_args!("cannot read {}", self.source));
        }
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
        Ok(bytes)
    }
}

/// Whether the server will fall back on that encoding. Text with a zero byte in it is UTF-16.
fn is_windows_1252(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err() && !bytes.contains(&0) && rolebridge_core::decode_text(bytes).is_ok()
}

/// Write the grants to standard output, and what that cannot carry to standard error
#[derive(Args)]
#[command(after_help = "\
Examples:
  rolebridge export --format toml > mappings.toml
  rolebridge export --format gitlab --scope acme/payments
  rolebridge export --format ldap-toml --map-role reporter=Viewer --map-role developer=Editor")]
pub(super) struct Export {
    /// toml, csv, gitlab, concord, groupsync, ldap-toml or org-mapping
    #[arg(long, value_name = "F")]
    format: String,
    #[command(flatten)]
    translation: TranslationArgs,
}

impl Export {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let address = Address::new(&["export"])
            .with_query(&ExportQuery { format: Some(self.format) })?
            .with_query(&self.translation.query())?;
        let reply = options.client()?.get(address)?;
        let exported = options.print(&reply, file_text)?;
        if !options.json {
            eprintln!("{}", plan_text::caveats(&exported.plan));
        }
        Ok(Exit::Done)
    }
}

/// A file or a pipe gets the content as it is. A terminal must not be sent the control characters in a name.
fn file_text(exported: &ExportReport) -> String {
    // Printing adds the last line break again.
    let content = exported.content.strip_suffix('\n').unwrap_or(&exported.content);
    if !std::io::stdout().is_terminal() {
        return content.into();
    }
    Vec::from_iter(content.split('\n').map(printable)).join("\n")
}

/// Plan or apply the changes that make a running product match rolebridge
#[derive(Args)]
#[command(after_help = "\
Without --apply nothing is written, and the exit code is 3 if there is something to do.

Examples:
  rolebridge push grafana
  rolebridge push grafana --map-role reporter=Viewer --prune --apply")]
pub(super) struct Push {
    /// The name of a target in the server's configuration
    target: String,
    #[command(flatten)]
    translation: TranslationArgs,
    #[command(flatten)]
    applying: ApplyArgs,
}

impl Push {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let address = Address::new(&["targets", &self.target, "push"])
            .with_query(&self.translation.query())?
            .with_query(&self.applying.query())?;
        let reply = post_with_progress(&options.client()?, address)?;
        print_report(options, &reply)
    }
}

/// Prints each step that the server takes to standard error, and returns the report.
fn post_with_progress(client: &Client, address: Address) -> Result<Reply, Failure> {
    let address = address.with_query(&ProgressQuery { progress: true })?;
    let body = BufReader::new(client.stream(Method::POST, address)?);
    for line in body.lines().map_while(Result::ok) {
        match serde_json::from_str::<ProgressLine<&RawValue>>(&line) {
            Ok(ProgressLine::Progress(step)) => eprintln!("{}", printable(step)),
            Ok(ProgressLine::Report(report)) => return Ok(Reply::from_json(report.get())),
            Ok(ProgressLine::Error(error)) => return Err(Failure(printable(error))),
            // A kind of line that a newer server sends. Hanging up would stop its work halfway.
            Err(error) if error.is_data() => {}
            Err(_) => break,
        }
    }
    let advice = "the steps above were made, but perhaps not the last; run this again";
    Err(Failure(format!("the server went away: {advice}")))
}

/// A report with an outcome that this release does not know fails to parse, so it never passes for a success.
fn print_report(options: &Options, reply: &Reply) -> Result<Exit, Failure> {
    let report = options.print(reply, plan_text::report)?;
    match report.outcome {
        Outcome::NothingToDo | Outcome::Imported { .. } | Outcome::Pushed => Ok(Exit::Done),
        Outcome::Planned | Outcome::NotAccepted => Ok(Exit::NeedsDecision),
        Outcome::CutShort { error, .. } => Err(Failure(printable(error))),
    }
}
