//! `rolebridge explain` and `who`.

use clap::Args;
use rolebridge_core::Dn;
use serde_json::Value;

use super::Options;
use super::client::at;
use super::grants::group;
use super::output::{items, table, text};
use crate::failure::{Exit, Failure};

/// Show what a person holds, and why
#[derive(Args)]
#[command(after_help = "Example:\n  rolebridge explain ana --scope acme/payments")]
pub(super) struct Explain {
    user: String,
    /// Only what holds in this scope, inherited roles included
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
    /// The id of the directory, for a name that is in several
    #[arg(long, value_name = "ID")]
    provider: Option<String>,
}

impl Explain {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let address = at(&["users", &self.user, "access"]).flag("explain", true);
        let address = address.query("scope", self.scope.as_deref()).query("provider", self.provider.as_deref());
        options.report(&options.client()?.get(address)?, explanation)
    }
}

fn explanation(reply: &Value) -> String {
    let user = text(reply, "/user");
    let rows = items(reply, "/access").flat_map(|held| {
        items(held, "/because").map(|reason| {
            let steps = std::iter::once(user.clone()).chain(items(reason, "/chain").map(short_name));
            [text(held, "/scope"), text(held, "/role"), group(reason), Vec::from_iter(steps).join(" > ")]
        })
    });
    let nothing = match text(reply, "/withheld").as_str() {
        "" => format!("{user} holds nothing."),
        reason => format!("{user} holds nothing: {reason}."),
    };
    table(["SCOPE", "ROLE", "GRANTED TO", "THROUGH"], rows, &nothing)
}

fn short_name(dn: &Value) -> String {
    let cn = dn.as_str().and_then(|dn| Some(Value::from(Dn::parse(dn).ok()?.leading_cn()?)));
    text(cn.as_ref().unwrap_or(dn), "")
}

/// Show who holds what in a scope, inherited roles included
#[derive(Args)]
#[command(after_help = "Example:\n  rolebridge who acme/payments")]
pub(super) struct Who {
    scope: String,
}

impl Who {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        options.report(&options.client()?.get(at(&["scopes", &self.scope, "holders"]))?, |reply| {
            let rows = items(reply, "/holders").flat_map(|holder| {
                items(holder, "/access").map(|held| {
                    [text(holder, "/user"), text(holder, "/provider"), text(held, "/role"), text(held, "/scope")]
                })
            });
            let nobody = format!("Nobody holds a role in {}.", text(reply, "/scope"));
            table(["USER", "DIRECTORY", "ROLE", "GRANTED IN"], rows, &nobody)
        })
    }
}
