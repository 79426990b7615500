//! `rolebridge explain` and `who`.

use clap::Args;
use rolebridge_admin::types::{AccessAnswer, AccessQuery, HolderList, HoldersQuery};
use rolebridge_core::{Dn, format_until};

use super::Options;
use super::address::Address;
use super::output::{group_name, printable, table};
use super::past::At;
use crate::failure::{Exit, Failure};

/// Show what a person holds, and why
#[derive(Args)]
#[command(
    after_help = "Examples:\n  rolebridge explain ana --scope acme/payments\n  rolebridge explain ana --at 2026-03-01"
)]
pub(super) struct Explain {
    /// The user name, or another name that they sign in with, such as their mail address
    user: String,
    /// Only what holds in this scope, inherited roles included
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
    /// The id of the directory, for a name that is in several
    #[arg(long, value_name = "ID")]
    provider: Option<String>,
    #[command(flatten)]
    at: At,
}

impl Explain {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let query = AccessQuery { scope: self.scope, explain: true, provider: self.provider };
        let address =
            Address::new(&["users", &self.user, "access"]).with_query(&query)?.with_query(&self.at.query())?;
        options.print(&options.client()?.get(address)?, access_table)?;
        Ok(Exit::Done)
    }
}

fn access_table(answer: &AccessAnswer<'_>) -> String {
    let user = answer.user.as_deref().unwrap_or_default();
    let mut rows = Vec::new();
    for access in &answer.access {
        // The groups of a grant above the token's scope are not told.
        if access.because.is_empty() {
            rows.push([&access.scope, &access.role, "(inherited)", "", "", ""].map(String::from));
        }
        for reason in &access.because {
            let only_chain = [reason.chain.clone().unwrap_or_default()];
            let chains = if reason.chains.is_empty() { only_chain.as_slice() } else { &reason.chains };
            for chain in chains {
                let mut way = vec![user.to_owned()];
                way.extend(chain.iter().map(|dn| Dn::shorten(dn)));
                rows.push([
                    access.scope.to_string(),
                    access.role.to_string(),
                    group_name(&reason.subject),
                    way.join(" > "),
                    reason.until.map(format_until).unwrap_or_default(),
                    reason.reason.as_deref().unwrap_or_default().into(),
                ]);
            }
        }
    }
    let holds_nothing = match answer.at {
        Some(time) => format!("{user} held nothing at {time:.0}"),
        None => format!("{user} holds nothing"),
    };
    let when_empty = match &answer.withheld {
        Some(reason) => format!("{holds_nothing}: {reason}."),
        None => format!("{holds_nothing}."),
    };
    let table = table(["SCOPE", "ROLE", "GRANTED TO", "THROUGH", "UNTIL", "REASON"], rows, &when_empty);
    match &answer.held {
        Some(change) => format!("{table}\nNote: {}. `rolebridge sync` shows it.", printable(change)),
        None => table,
    }
}

/// Show who holds what in a scope, inherited roles included
#[derive(Args)]
#[command(after_help = "Examples:\n  rolebridge who acme/payments\n  rolebridge who acme --role owner --at 2026-03-01")]
pub(super) struct Who {
    scope: String,
    /// Only this role
    #[arg(long)]
    role: Option<String>,
    #[command(flatten)]
    at: At,
}

impl Who {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let mut query = HoldersQuery::default();
        query.role = self.role;
        let address = Address::new(&["scopes", &self.scope, "holders"]).with_query(&query)?;
        let reply = options.client()?.get(address.with_query(&self.at.query())?)?;
        options.print(&reply, |list| holder_table(list, query.role.as_deref()))?;
        Ok(Exit::Done)
    }
}

fn holder_table(list: &HolderList<'_>, role: Option<&str>) -> String {
    let mut rows = Vec::new();
    for holder in &list.holders {
        for access in &holder.access {
            rows.push(
                [holder.login.as_ref().unwrap_or(&holder.user), &holder.provider, &access.role, &access.scope]
                    .map(ToString::to_string),
            );
        }
    }
    let role = role.unwrap_or("a role");
    let when_empty = match (&list.note, list.at) {
        (Some(note), _) => format!("Nobody can be listed: {note}."),
        (None, Some(time)) => format!("Nobody held {role} in {} at {time:.0}.", list.scope),
        (None, None) => format!("Nobody holds {role} in {}.", list.scope),
    };
    table(["USER", "DIRECTORY", "ROLE", "GRANTED IN"], rows, &when_empty)
}
