//! `rolebridge grants`.

use std::collections::BTreeSet;

use clap::Args;
use rolebridge_admin::types::{GrantList, GrantsQuery};
use rolebridge_core::format_until;

use super::Options;
use super::address::Address;
use super::output::{group_name, printable, table};
use crate::failure::{Exit, Failure};

/// List grants, with the dialects that show each
#[derive(Args)]
#[command(after_help = "Example:\n  rolebridge grants --scope acme/payments")]
pub(super) struct Grants {
    /// Only those made in this scope
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
}

impl Grants {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let address = Address::new(&["grants"]).with_query(&GrantsQuery { scope: self.scope })?;
        options.print(&options.client()?.get(address)?, grant_table)?;
        Ok(Exit::Done)
    }
}

fn grant_table(list: &GrantList<'_>) -> String {
    let rows = list.grants.iter().map(|grant| {
        let shown_in: Vec<_> = grant.shown.keys().cloned().collect();
        [
            grant.scope.to_string(),
            group_name(&grant.subject),
            grant.role.to_string(),
            grant.dialect.to_string(),
            shown_in.join(", "),
            grant.until.map(format_until).unwrap_or_default(),
            grant.reason.as_deref().unwrap_or_default().into(),
        ]
    });
    let when_empty = "There are no grants. `rolebridge grant GROUP ROLE` makes one.";
    let mut text = table(["SCOPE", "GROUP", "ROLE", "WRITTEN BY", "SHOWN IN", "UNTIL", "REASON"], rows, when_empty);

    let hidden_in: BTreeSet<_> = list.grants.iter().flat_map(|grant| grant.hidden.keys()).collect();
    if !hidden_in.is_empty() {
        let dialects = hidden_in.into_iter().map(printable).collect::<Vec<_>>().join(", ");
        text += &format!("\n\nSome are not shown in {dialects}: --json gives the reason for each.");
    }
    text
}
