//! `rolebridge scope`.

use std::num::NonZeroU32;

use clap::Subcommand;
use serde_json::{Value, json};

use super::Options;
use super::client::at;
use super::output::{items, table, text};
use crate::failure::{Exit, Failure};

#[derive(Subcommand)]
pub(super) enum Scope {
    /// List scopes
    List,
    /// Create a scope with its ancestors, or change its Grafana org
    #[command(after_help = "Example:\n  rolebridge scope set acme/payments --grafana-org 3")]
    Set {
        path: String,
        /// Bind it to this Grafana org
        #[arg(long, value_name = "N")]
        grafana_org: Option<NonZeroU32>,
        /// Unbind it from its Grafana org
        #[arg(long, conflicts_with = "grafana_org")]
        no_grafana_org: bool,
    },
    /// Delete a scope
    Delete {
        path: String,
        /// Delete its grants and the scopes below it too
        #[arg(long)]
        force: bool,
    },
}

impl Scope {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let client = options.client()?;
        match self {
            Self::List => options.report(&client.get(at(&["scopes"]))?, |reply| listing(items(reply, "/scopes"))),
            Self::Set { path, grafana_org, no_grafana_org } => {
                let org = grafana_org.map(|org| org.to_string());
                let update =
                    if org.is_some() || no_grafana_org { json!({"aliases": {"grafana": org}}) } else { json!({}) };
                options.report(&client.put(at(&["scopes", &path]), &update)?, |scope| listing([scope]))
            }
            Self::Delete { path, force } => {
                let reply = client.delete(at(&["scopes", &path]).flag("force", force))?;
                options.report(&reply, |reply| {
                    let [path, scopes, grants] =
                        ["/path", "/removed_scopes", "/removed_grants"].map(|f| text(reply, f));
                    format!("Deleted {path} (scopes: {scopes}, grants: {grants}).")
                })
            }
        }
    }
}

fn listing<'a>(scopes: impl IntoIterator<Item = &'a Value>) -> String {
    let rows = scopes.into_iter().map(|scope| {
        let [id, path, org, grants] = ["/id", "/path", "/aliases/grafana", "/grants"].map(|field| text(scope, field));
        [id, if text(scope, "/active") == "true" { path } else { format!("{path} (marked for deletion)") }, org, grants]
    });
    table(["NUMBER", "PATH", "GRAFANA ORG", "GRANTS"], rows, "There are no scopes.")
}
