//! `rolebridge grant` and `revoke`.

use clap::Args;
use rolebridge_admin::types::{GrantRequest, GrantWrite, Granted, Impact, Kept, RevokeAllRequest, Revoked, RevokedAll};
use rolebridge_core::format_until;

use super::address::Address;
use super::group::{GroupArgs, grant_table};
use super::output::{self, group_name, printable, table};
use super::people_text::first_names;
use super::{Options, plan_text};
use crate::failure::{Exit, Failure};

const NOTHING_CHANGED: &str = "Nothing was changed: this is a dry run.";

/// Give a group a role, or change the end or the reason of its grant
#[derive(Args)]
#[command(after_help = "\
Examples:
  rolebridge grant devs developer
  rolebridge grant 'cn=ops,ou=groups,dc=example,dc=com' maintainer --scope acme/payments --dry-run
  rolebridge grant contractors reporter --until 30d --reason 'ticket OPS-142'
  rolebridge grant '(departmentNumber=7)' reporter
  rolebridge grant '*' guest")]
pub(super) struct Grant {
    #[command(flatten)]
    named: GroupArgs,
    /// A role's name, or a built-in role's level
    role: String,
    /// Where the role holds, along with the scopes below
    #[arg(long, value_name = "PATH", default_value = "main")]
    scope: String,
    /// When the grant ends: 2027-03-31 (at the end of that day, in UTC), 2027-03-31T12:00:00Z, 30d, or never
    #[arg(long, value_name = "TIME")]
    until: Option<String>,
    /// Why the group has the role, such as a ticket
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// Show who would gain, and change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Grant {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let mut request = request(self.named, self.role, Some(self.scope));
        request.until = self.until;
        request.reason = self.reason;
        request.dry_run = self.dry_run;
        let reply = options.client()?.post(Address::new(&["grants"]), &request)?;
        let granted = options.print(&reply, granted_text)?;
        if granted.created {
            print_people(options, &granted.impact, &Kept::default(), granted.dry_run)?;
        }
        Ok(Exit::Done)
    }
}

/// Take a role from a group, in every spelling of it
#[derive(Args)]
#[command(after_help = "\
Examples:
  rolebridge revoke devs developer --scope acme/payments --dry-run
  rolebridge revoke contractors --all --reason 'the contract has ended'")]
pub(super) struct Revoke {
    #[command(flatten)]
    named: GroupArgs,
    /// A role's name, or a built-in role's level
    #[arg(required_unless_present = "all")]
    role: Option<String>,
    /// Take every role that is granted to the group, in all scopes, or in --scope and below
    #[arg(long, conflicts_with = "role")]
    all: bool,
    /// Where the role was granted [default: main]
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
    /// Why, for the history
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// Show who would lose, and change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Revoke {
    pub(super) fn run(mut self, options: &Options) -> Result<Exit, Failure> {
        let Some(role) = self.role.take() else { return self.revoke_all(options) };
        let mut request = request(self.named, role, self.scope);
        request.reason = self.reason;
        request.dry_run = self.dry_run;
        let reply = options.client()?.post(Address::new(&["grants", "revoke"]), &request)?;
        let revoked = options.print(&reply, revoked_text)?;
        print_people(options, &revoked.impact, &revoked.kept, revoked.dry_run)?;
        Ok(Exit::Done)
    }

    fn revoke_all(self, options: &Options) -> Result<Exit, Failure> {
        let mut request = RevokeAllRequest::default();
        GroupArgs { group: request.group, provider: request.provider, kind: request.kind } = self.named;
        request.scope = self.scope;
        request.reason = self.reason;
        request.dry_run = self.dry_run;
        let reply = options.client()?.post(Address::new(&["grants", "revoke-all"]), &request)?;
        let revoked = options.print(&reply, revoked_all_text)?;
        print_people(options, &revoked.impact, &revoked.kept, revoked.dry_run)?;
        Ok(Exit::Done)
    }
}

fn request(named: GroupArgs, role: String, scope: Option<String>) -> GrantWrite {
    let GroupArgs { group, provider, kind } = named;
    GrantRequest { group, role, scope, provider, kind }.into()
}

/// After a real change this goes to standard error, so that a script's output stays one line for each change.
fn print_people(options: &Options, impact: &Impact, kept: &Kept, dry_run: bool) -> Result<(), Failure> {
    if options.json {
        return Ok(());
    }
    let mut text = plan_text::impact(impact);
    if kept.total > 0 {
        text += &format!("\n{}", kept_text(kept));
    }
    if dry_run {
        return output::print(&text);
    }
    eprintln!("{text}");
    Ok(())
}

fn kept_text(kept: &Kept) -> String {
    let rows = kept.through.iter().map(|way| {
        let group = way.subject.as_ref().map_or_else(|| "(inherited)".into(), group_name);
        [way.scope.clone(), way.role.clone(), group, first_names(way.people.iter().cloned(), way.total)]
    });
    let heading = match kept.total {
        1 => "1 person keeps the role through another grant".into(),
        several => format!("{several} people keep the role through other grants"),
    };
    plan_text::indented(heading, &[table(["SCOPE", "ROLE", "GRANTED TO", "PEOPLE"], rows, "")])
}

fn granted_text(granted: &Granted) -> String {
    let Granted { role, scope, .. } = granted;
    let has = match (granted.created || granted.changed, granted.dry_run) {
        (true, true) => "would have",
        (true, false) => "now has",
        (false, _) => "already has",
    };
    let mut what = format!("{} {has} {role} in {scope}", group_name(&granted.subject));
    match granted.until {
        Some(end) => what += &format!(" until {}", format_until(end)),
        None if granted.changed && !granted.created => what += " with no end",
        None => {}
    }
    if let Some(reason) = &granted.reason {
        what += &format!(", for the reason {reason:?}");
    }
    let mut text = sentence(&what, granted.dry_run, granted.revision);
    if let Some(warning) = &granted.warning {
        let full_stop = if warning.ends_with('?') { "" } else { "." };
        text += &format!("\nBut {}{full_stop}", printable(warning));
    }
    text
}

fn revoked_text(revoked: &Revoked) -> String {
    let Revoked { role, scope, .. } = revoked;
    let verb = if revoked.dry_run { "Would revoke" } else { "Revoked" };
    let what = format!("{verb} the grant of {role} in {scope} to {}", group_name(&revoked.subject));
    sentence(&what, revoked.dry_run, revoked.revision)
}

fn revoked_all_text(revoked: &RevokedAll) -> String {
    let group = group_name(&revoked.subject);
    let verb = if revoked.dry_run { "Would revoke" } else { "Revoked" };
    let grants = match revoked.removed.len() {
        1 => "1 grant".into(),
        several => format!("{several} grants"),
    };
    let heading = sentence(&format!("{verb} {grants} of {group}"), revoked.dry_run, revoked.revision);
    let mut text = plan_text::indented(heading, &[grant_table(&revoked.removed, "")]);
    if !revoked.still_given.is_empty() {
        let heading = printable(format!("Its members still get these, as {group} is in other groups"));
        text += &format!("\n{}", plan_text::indented(heading, &[grant_table(&revoked.still_given, "")]));
    }
    text
}

fn sentence(what: &str, dry_run: bool, revision: u64) -> String {
    printable(if dry_run { format!("{what}. {NOTHING_CHANGED}") } else { format!("{what} (revision {revision}).") })
}
