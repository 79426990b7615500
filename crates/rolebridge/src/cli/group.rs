//! `rolebridge group`, and how every command names a group.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use rolebridge_admin::types::{GroupAnswer, GroupGrant, GroupMember, GroupQuery, NestedGroup};
use rolebridge_core::{Dn, SubjectKind, format_until};

use super::Options;
use super::address::Address;
use super::output::{group_name, printable, table};
use crate::failure::{Exit, Failure};

#[derive(Args)]
pub(super) struct GroupArgs {
    /// A name, a DN, an LDAP filter in parentheses, or * for everyone
    pub(super) group: String,
    /// The id of the directory that the group is in
    #[arg(long, value_name = "ID")]
    pub(super) provider: Option<String>,
    /// Read GROUP as this kind, whatever it looks like
    #[arg(long, value_parser = kind_parser())]
    pub(super) kind: Option<SubjectKind>,
}

fn kind_parser() -> impl TypedValueParser<Value = SubjectKind> {
    PossibleValuesParser::new(["name", "dn", "filter"]).try_map(|word| serde_json::from_value(word.into()))
}

/// Show a group's members, the groups around it, and all that it gives
#[derive(Args)]
#[command(after_help = "Example:\n  rolebridge group devs")]
pub(super) struct Group {
    #[command(flatten)]
    named: GroupArgs,
}

impl Group {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let mut query = GroupQuery::default();
        query.provider = self.named.provider;
        query.kind = self.named.kind;
        let address = Address::new(&["groups", &self.named.group]).with_query(&query)?;
        options.print(&options.client()?.get(address)?, group_text)?;
        Ok(Exit::Done)
    }
}

fn group_text(group: &GroupAnswer) -> String {
    let mut head = vec![group.dn.clone().unwrap_or_else(|| group_name(&group.subject))];
    head.extend(group.warning.iter().map(|warning| format!("Note: {warning}")));
    let (direct, further): (Vec<_>, Vec<_>) = group.within.iter().partition(|outer| outer.direct);
    let contained: Vec<_> = group.contains.iter().collect();
    for (label, groups) in [("Is in", direct), ("And so also in", further), ("Contains", contained)] {
        if !groups.is_empty() {
            let names: Vec<_> = groups.into_iter().map(|other| nested_name(other, group)).collect();
            head.push(format!("{label}: {}", names.join(", ")));
        }
    }
    let head: Vec<_> = head.iter().map(printable).collect();

    let gives = grant_table(&group.gives, "It gives nothing.");
    let members = group.members.iter().map(|member| member_row(member, group));
    let members = table(["MEMBER", "NAME", "NOTE"], members, "It has no members.");
    [head.join("\n"), gives, members].join("\n\n")
}

pub(super) fn grant_table(grants: &[GroupGrant], when_empty: &str) -> String {
    let rows = grants.iter().map(|grant| {
        let role = if grant.in_force { grant.role.clone() } else { format!("{} (gives nothing)", grant.role) };
        let until = grant.until.map(format_until).unwrap_or_default();
        [grant.scope.clone(), role, group_name(&grant.subject), until, grant.reason.clone().unwrap_or_default()]
    });
    table(["SCOPE", "ROLE", "GRANTED TO", "UNTIL", "REASON"], rows, when_empty)
}

fn nested_name(other: &NestedGroup, group: &GroupAnswer) -> String {
    with_other_directory(Dn::shorten(&other.dn), &other.provider, group)
}

fn member_row(member: &GroupMember, group: &GroupAnswer) -> [String; 3] {
    let user = member.login.as_ref().unwrap_or(&member.user).clone();
    let note = match (member.disabled, member.direct) {
        (true, _) => "disabled: holds nothing",
        (false, false) => "through a group within",
        (false, true) => "",
    };
    [with_other_directory(user, &member.provider, group), member.name.clone().unwrap_or_default(), note.into()]
}

fn with_other_directory(name: String, provider: &str, group: &GroupAnswer) -> String {
    let first_members = group.members.first().map(|member| &member.provider);
    if group.provider.as_ref().or(first_members).is_some_and(|own| own == provider) {
        name
    } else {
        format!("{name} [{provider}]")
    }
}
