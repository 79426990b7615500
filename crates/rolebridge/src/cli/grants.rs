//! `rolebridge grant`, `revoke` and `grants`.

use std::collections::BTreeSet;

use clap::Args;
use serde_json::{Value, json};

use super::Options;
use super::client::at;
use super::output::{items, table, text};
use crate::failure::{Exit, Failure};

pub(super) const GRANT_EXAMPLES: &str = "\
Examples:
  rolebridge grant devs developer
  rolebridge grant 'cn=ops,ou=groups,dc=example,dc=com' maintainer --scope acme/payments
  rolebridge grant '(departmentNumber=7)' reporter
  rolebridge grant '*' guest";

#[derive(Args)]
pub(super) struct Mapping {
    /// A name, a DN, an LDAP filter in parentheses, or * for everyone
    group: String,
    /// A role's name, or a built-in role's level
    role: String,
    /// Where the role holds, along with the scopes below
    #[arg(long, value_name = "PATH", default_value = "main")]
    scope: String,
    /// The id of the directory that the group is in
    #[arg(long, value_name = "ID")]
    provider: Option<String>,
    /// Read GROUP as this kind, whatever it looks like
    #[arg(long, value_parser = ["name", "dn", "filter"])]
    kind: Option<String>,
}

impl Mapping {
    pub(super) fn grant(self, options: &Options) -> Result<Exit, Failure> {
        options.report(&options.client()?.post(at(&["grants"]), &self.body())?, |reply| {
            let done = describe(reply, if text(reply, "/created") == "true" { "now has" } else { "already has" });
            match text(reply, "/warning").as_str() {
                "" => done,
                warning => format!("{done}\nBut {warning}: `rolebridge doctor` says more."),
            }
        })
    }

    pub(super) fn revoke(self, options: &Options) -> Result<Exit, Failure> {
        let reply = options.client()?.post(at(&["grants", "revoke"]), &self.body())?;
        options.report(&reply, |reply| describe(reply, "no longer has"))
    }

    fn body(&self) -> Value {
        json!({"group": self.group, "role": self.role, "scope": self.scope, "provider": self.provider, "kind": self.kind})
    }
}

fn describe(reply: &Value, verb: &str) -> String {
    let [role, scope, revision] = ["/role", "/scope", "/revision"].map(|field| text(reply, field));
    format!("{} {verb} {role} in {scope} (revision {revision}).", group(reply))
}

/// The subject of a grant in a reply, with its provider.
pub(super) fn group(grant: &Value) -> String {
    let [kind, written, provider] = ["/subject/kind", "/subject/text", "/subject/provider"].map(|f| text(grant, f));
    let written = if kind == "everyone" { "* (everyone)".into() } else { written };
    if provider.is_empty() { written } else { format!("{written} [{provider}]") }
}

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
        options.report(&options.client()?.get(at(&["grants"]).query("scope", self.scope.as_deref()))?, listing)
    }
}

fn listing(reply: &Value) -> String {
    let dialects = |grant: &Value, pointer: &str| -> Vec<String> {
        grant.pointer(pointer).and_then(Value::as_object).into_iter().flat_map(|by| by.keys().cloned()).collect()
    };
    let rows = items(reply, "/grants").map(|grant| {
        let [scope, role, writer] = ["/scope", "/role", "/dialect"].map(|field| text(grant, field));
        [scope, group(grant), role, writer, dialects(grant, "/shown").join(", ")]
    });
    let empty = "There are no grants. `rolebridge grant GROUP ROLE` makes one.";
    let mut listing = table(["SCOPE", "GROUP", "ROLE", "WRITTEN BY", "SHOWN IN"], rows, empty);
    let hiding: BTreeSet<_> = items(reply, "/grants").flat_map(|grant| dialects(grant, "/hidden")).collect();
    if !hiding.is_empty() {
        let hiding = Vec::from_iter(hiding).join(", ");
        listing += &format!("\n\nSome are not shown in {hiding}: --json gives the reason for each.");
    }
    listing
}
