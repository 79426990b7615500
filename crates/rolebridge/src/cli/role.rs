//! `rolebridge role`.

use clap::Subcommand;
use serde_json::{Map, Value, json};

use super::Options;
use super::client::at;
use super::output::{items, table, text};
use crate::failure::{Exit, Failure};

#[derive(Subcommand)]
pub(super) enum Role {
    /// List roles
    List,
    /// Create a role, or change the fields that are given
    #[command(after_help = "Example:\n  rolebridge role set auditor --level 20 --grafana custom_auditor")]
    Set {
        name: String,
        /// Its access level, which makes it a custom role in GitLab: 5, 10, 15, 20, 25, 30, 40 or 50
        #[arg(long, value_name = "N")]
        level: Option<i64>,
        /// Take its access level away
        #[arg(long, conflicts_with = "level")]
        no_level: bool,
        /// Its uid in Grafana; empty to use its name again
        #[arg(long, value_name = "UID")]
        grafana: Option<String>,
        /// Its name in Concord; empty to use its name again
        #[arg(long, value_name = "NAME")]
        concord: Option<String>,
        /// What it is for
        #[arg(long, value_name = "TEXT")]
        description: Option<String>,
    },
    /// Delete a role
    Delete {
        name: String,
        /// Delete its grants too
        #[arg(long)]
        force: bool,
    },
}

impl Role {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let client = options.client()?;
        match self {
            Self::List => options.report(&client.get(at(&["roles"]))?, |reply| listing(items(reply, "/roles"))),
            Self::Set { name, level, no_level, grafana, concord, description } => {
                let aliases =
                    [("grafana", grafana), ("concord", concord)].into_iter().filter_map(|(dialect, alias)| {
                        Some((dialect.to_owned(), json!(Some(alias?).filter(|alias| !alias.is_empty()))))
                    });
                let mut update = Map::from_iter([("aliases".into(), Map::from_iter(aliases).into())]);
                update.extend(description.map(|description| ("description".into(), description.into())));
                update.extend((level.is_some() || no_level).then(|| ("level".into(), json!(level))));
                options.report(&client.put(at(&["roles", &name]), &update.into())?, |role| listing([role]))
            }
            Self::Delete { name, force } => {
                let reply = client.delete(at(&["roles", &name]).flag("force", force))?;
                options.report(&reply, |reply| {
                    format!("Deleted {} (grants: {}).", text(reply, "/name"), text(reply, "/removed_grants"))
                })
            }
        }
    }
}

fn listing<'a>(roles: impl IntoIterator<Item = &'a Value>) -> String {
    let fields = ["/name", "/level", "/aliases/grafana", "/aliases/concord", "/grants", "/description"];
    let rows = roles.into_iter().map(|role| fields.map(|field| text(role, field)));
    table(["NAME", "LEVEL", "IN GRAFANA", "IN CONCORD", "GRANTS", "DESCRIPTION"], rows, "There are no roles.")
}
