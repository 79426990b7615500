//! `rolebridge import`, `export` and `push`.

mod flags;
mod plan;
mod progress;

use std::io::Read;
use std::path::Path;

use clap::Args;
use flags::{Applying, Renaming};
use serde_json::Value;
use ureq::http::Method;

use super::Options;
use super::client::{at, json};
use super::output::text;
use crate::failure::{Context, Exit, Failure};

/// Plan or apply the import of a file, or of a target's mappings
#[derive(Args)]
#[command(after_help = "\
Without --apply nothing is written, and the exit code is 3 if there is something to do.

Examples:
  rolebridge import ldap.toml
  rolebridge import ldap.toml --map-scope 2=acme/payments --apply --accept-changes
  rolebridge import links.json --scope acme/payments --apply
  rolebridge import old-gitlab --prune")]
pub(super) struct Import {
    /// A file, - for standard input, or the name of a target in the server's configuration
    source: String,
    /// toml, csv, gitlab, concord, groupsync, ldap-toml or org-mapping [default: detected]
    #[arg(long, value_name = "F")]
    format: Option<String>,
    #[command(flatten)]
    renaming: Renaming,
    #[command(flatten)]
    applying: Applying,
}

impl Import {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let (client, path) = (options.client()?, Path::new(&self.source));
        let flagged = |address| self.applying.on(self.renaming.on(address));
        let is_file = self.format.is_some() || self.source == "-" || self.source.contains(std::path::is_separator);
        let report = if is_file || (path.exists() && !path.is_dir()) {
            let name = path.file_name().and_then(|name| name.to_str()).filter(|name| *name != "-");
            let address = flagged(at(&["import"])).query("format", self.format.as_deref()).query("name", name);
            let bytes = self.bytes()?;
            if std::str::from_utf8(&bytes).is_err()
                && !bytes.contains(&0)
                && rolebridge_core::decode_text(&bytes).is_ok()
            {
                eprintln!("The file is read as Windows-1252. If names look wrong, save it as UTF-8.");
            }
            json(client.send(Method::POST, address, "application/octet-stream", &bytes)?)?
        } else {
            progress::follow(&client, flagged(at(&["targets", &self.source, "import"]))).map_err(
                |Failure(reason)| Failure(reason.replacen("there is no target", "there is no file or target", 1)),
            )?
        };
        conclude(options, &report)
    }

    fn bytes(&self) -> Result<Vec<u8>, Failure> {
        if self.source != "-" {
            return std::fs::read(&self.source).context(format_args!("cannot read {}", self.source));
        }
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes).context("cannot read standard input").map(|_| bytes)
    }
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
    renaming: Renaming,
}

impl Export {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let reply = options.client()?.get(self.renaming.on(at(&["export"]).query("format", Some(&self.format))))?;
        let content = reply.get("content").and_then(Value::as_str).unwrap_or_default();
        options.report(&reply, |_| content.strip_suffix('\n').unwrap_or(content).into())?;
        if !options.json {
            eprintln!("{}", plan::findings(&reply).join("\n\n"));
        }
        Ok(Exit::Done)
    }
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
    renaming: Renaming,
    #[command(flatten)]
    applying: Applying,
}

impl Push {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let address = self.applying.on(self.renaming.on(at(&["targets", &self.target, "push"])));
        conclude(options, &progress::follow(&options.client()?, address)?)
    }
}

fn conclude(options: &Options, report: &Value) -> Result<Exit, Failure> {
    options.report(report, plan::in_words)?;
    match text(report, "/outcome").as_str() {
        "planned" | "not_accepted" => Ok(Exit::NeedsDecision),
        "cut_short" => Err(Failure(text(report, "/error"))),
        _ => Ok(Exit::Done),
    }
}
