//! Turns entries, from a file or a server, into the users and groups of a snapshot.

use rolebridge_core::{DirectoryEntry, Dn, GroupEntry, GroupIx, Snapshot, SnapshotBuilder, UserEntry, UserIx};

use crate::config::DirectoryConfig;
use crate::schema::{ID_ATTRIBUTES, Schema};
use crate::sid;

pub(crate) struct Collector(SnapshotBuilder);

impl Collector {
    pub(crate) fn new(config: &DirectoryConfig) -> Self {
        Self(SnapshotBuilder::new(config.group_base.as_ref().map(|base| base.0.clone())))
    }

    pub(crate) fn mark_active_directory(&mut self) {
        self.0.mark_active_directory();
    }

    /// `None` for an entry without a user name, as which nobody can sign in.
    pub(crate) fn add_user(
        &mut self,
        schema: &Schema<'_>,
        entry: &DirectoryEntry,
        is_disabled: bool,
    ) -> Option<UserIx> {
        let names = names(entry, schema.user_name);
        let primary_group = primary_group(schema, entry).filter(|_| schema.has_primary_groups);
        (!names.is_empty()).then(|| {
            self.0.add_user(UserEntry {
                dn: entry.dn(),
                names: &names,
                display_name: entry.texts(schema.display_name).chain(entry.texts("cn")).next(),
                email: entry.texts(schema.email).next(),
                is_disabled: is_disabled || schema.disabled.matches(entry),
                primary_group: primary_group.as_deref(),
            })
        })
    }

    pub(crate) fn add_group(&mut self, schema: &Schema<'_>, entry: &DirectoryEntry) -> GroupIx {
        let id = ID_ATTRIBUTES.iter().find_map(|attribute| entry.values(attribute).next()).map(|id| {
            str::from_utf8(id).map_or_else(|_| id.iter().map(|byte| format!("{byte:02x}")).collect(), str::to_owned)
        });
        let numbers = group_numbers(schema, entry);
        let group = self.0.add_group(GroupEntry {
            dn: entry.dn(),
            names: &names(entry, schema.group_name),
            id: id.as_deref(),
            numbers: &numbers.iter().map(String::as_str).collect::<Vec<_>>(),
        });
        self.add_members(schema, group, entry);
        group
    }

    pub(crate) fn add_members(&mut self, schema: &Schema<'_>, group: GroupIx, entry: &DirectoryEntry) {
        for attribute in &schema.members {
            let may_have_uid = attribute.eq_ignore_ascii_case("uniqueMember");
            entry
                .texts(attribute)
                .for_each(|dn| self.0.add_member(group, if may_have_uid { without_uid(dn) } else { dn }));
        }
        for attribute in &schema.member_names {
            entry.texts(attribute).for_each(|name| self.0.add_member_named(group, name));
        }
    }

    pub(crate) fn finish(self) -> Snapshot {
        self.0.finish()
    }
}

pub(crate) fn is_within_any(dn: &str, subtrees: &[Dn]) -> bool {
    !subtrees.is_empty() && Dn::parse(dn).is_ok_and(|dn| subtrees.iter().any(|subtree| dn.is_within(subtree)))
}

/// The values of a naming attribute; the one in the DN comes first. A file may give that one only in the DN.
fn names<'a>(entry: &'a DirectoryEntry, attribute: &'a str) -> Vec<&'a str> {
    let in_dn = entry.dn().split(',').next().and_then(|rdn| rdn.split_once('='));
    let in_dn =
        in_dn.filter(|(name, value)| name.eq_ignore_ascii_case(attribute) && !value.contains(['\\', '+', '"', ';']));
    let mut names: Vec<_> = entry.texts(attribute).collect();
    if let Some((_, value)) = in_dn {
        names.sort_by_key(|name| !name.eq_ignore_ascii_case(value));
        names.extend(names.is_empty().then_some(value.trim()));
    }
    names
}

/// Strips the `#'0101'B` that may end a `uniqueMember`, and nothing else, as `cn=C#` is a legal RDN.
fn without_uid(value: &str) -> &str {
    let stripped = value.strip_suffix("'B").and_then(|rest| rest.trim_end_matches(['0', '1']).strip_suffix("#'"));
    stripped.unwrap_or(value)
}

fn primary_group(schema: &Schema<'_>, user: &DirectoryEntry) -> Option<String> {
    if !schema.is_active_directory {
        return user.texts("gidNumber").next().map(str::to_owned);
    }
    let number = user.texts("primaryGroupID").next()?;
    Some(match user.values("objectSid").next().and_then(sid::split) {
        Some((domain, _)) => format!("{domain}-{number}"),
        None => format!("any-{number}"),
    })
}

/// Every domain has a group 513, so the number alone counts only where an export left the user's SID out.
fn group_numbers(schema: &Schema<'_>, group: &DirectoryEntry) -> Vec<String> {
    if !schema.is_active_directory {
        return group.texts("gidNumber").map(str::to_owned).collect();
    }
    let sid = group.values("objectSid").next().and_then(sid::split);
    sid.map_or_else(Vec::new, |(domain, number)| vec![format!("{domain}-{number}"), format!("any-{number}")])
}
