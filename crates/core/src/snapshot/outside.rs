//! Members that a directory lists and does not have, and how another directory may have them.

use foldhash::HashSet;

use super::index::dn_key;
use super::positions::Member;
use super::{GroupIx, Snapshot, UserIx};
use crate::Folded;

/// How a group names a member in another directory.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Reference {
    /// By the key of its DN, as within one Active Directory forest.
    Dn(Folded),
    /// By its SID, as across a trust.
    Sid(Folded),
}

/// A member value that may mean an entry of another directory.
pub(crate) struct OutsideMember<'a> {
    pub(crate) value: &'a str,
    pub(crate) reference: Reference,
    /// The groups that list it.
    pub(crate) groups: &'a [GroupIx],
}

/// Members that are not here.
impl Snapshot {
    /// Each member DN or name that leads to no user or group of this directory, with each group that lists it.
    pub fn unknown_members(&self) -> impl Iterator<Item = (GroupIx, &str)> {
        let contents = &self.index.contents;
        let listings = contents.groups_of_unknown.pairs();
        listings.filter_map(|(dn, group)| Some((*group, contents.text(*contents.unknown_members.get(dn as usize)?))))
    }

    /// Whether a member stands for a class of logins, such as Authenticated Users. Every Active Directory has some in
    /// its built-in groups, so they matter only in a group that is granted.
    pub fn is_well_known_principal(member: &str) -> bool {
        foreign_sid(dn_key(member).as_str()).is_some_and(|sid| !is_of_a_domain(sid))
    }

    /// A function that says whether this directory would have the entry, if that existed and were a user or a group.
    pub(crate) fn responsibility(&self) -> impl Fn(&Reference) -> bool {
        let contents = &self.index.contents;
        let covers = self.coverage();
        let sids = contents.user_sids.pairs().map(|(_, sid)| contents.text(*sid));
        let domains: HashSet<_> = sids.map(domain_of_sid).collect();
        let domains: HashSet<_> = domains.into_iter().map(Folded::new).collect();
        move |reference| match reference {
            Reference::Dn(key) => covers(key.as_str()),
            Reference::Sid(sid) => domains.contains(domain_of_sid(sid.as_str())),
        }
    }

    /// A function that says whether the DN with a key lies where the directory was read. A domain below the base is a
    /// directory of its own.
    fn coverage(&self) -> impl Fn(&str) -> bool {
        let base = self.index.contents.optional_text(self.index.contents.base);
        let domains: HashSet<_> = self.index.dn_keys.iter().map(Folded::as_str).chain(base).map(domain_of).collect();
        move |key| {
            let is_under = |base| key.strip_suffix(base).is_some_and(|rest| rest.is_empty() || rest.ends_with(','));
            domains.contains(domain_of(key)) && base.is_none_or(is_under)
        }
    }

    /// An unknown member where this directory was read is a deleted entry, or one that was left out. An entry with that
    /// DN in another directory is someone else, so such members are not among these.
    pub(crate) fn outside_members(&self) -> Vec<OutsideMember<'_>> {
        let contents = &self.index.contents;
        let covers = self.coverage();
        let mut outside = Vec::new();
        for (position, value) in (0..contents.unknown_dn_count).zip(&contents.unknown_members) {
            let value = contents.text(*value);
            let key = dn_key(value);
            let reference = match foreign_sid(key.as_str()) {
                Some(sid) => Reference::Sid(Folded::new(sid)),
                None if covers(key.as_str()) => continue,
                None => Reference::Dn(key),
            };
            outside.push(OutsideMember { value, reference, groups: contents.groups_of_unknown.get(position) });
        }
        outside
    }

    /// Each user and group, under each reference by which another directory can name it.
    pub(crate) fn references(&self) -> impl Iterator<Item = (Reference, Member)> {
        let contents = &self.index.contents;
        let by_sid = |sid| Reference::Sid(Folded::new(contents.text(sid)));
        let user_dns = self.users().map(|user| (Reference::Dn(dn_key(self.user(user).dn())), Member::User(user)));
        let group_dns = self.groups().map(|ix| (Reference::Dn(self.group(ix).dn_key().clone()), Member::Group(ix)));
        let user_sids = contents.user_sids.pairs().map(move |(ix, sid)| (by_sid(*sid), Member::User(UserIx(ix))));
        let group_sids = contents.group_sids.pairs().map(move |(ix, sid)| (by_sid(*sid), Member::Group(GroupIx(ix))));
        let sids = user_sids.chain(group_sids);
        let sids = sids.filter(|(sid, _)| matches!(sid, Reference::Sid(sid) if is_of_a_domain(sid.as_str())));
        user_dns.chain(group_dns).chain(sids)
    }
}

/// The `dc=` parts at the end of a DN's key, or else its last part.
pub(super) fn domain_of(key: &str) -> &str {
    let parts = key.rsplit(',').take_while(|part| part.starts_with("dc=")).count().max(1);
    let start = key.rmatch_indices(',').nth(parts - 1).map_or(0, |(comma, _)| comma + 1);
    key.get(start..).unwrap_or(key)
}

/// Other SIDs, such as that of Administrators, are the same in every domain. The SID is folded.
fn is_of_a_domain(sid: &str) -> bool {
    sid.starts_with("s-1-5-21-")
}

fn domain_of_sid(sid: &str) -> &str {
    sid.rsplit_once('-').map_or(sid, |(domain, _)| domain)
}

/// The SID that a foreign security principal stands for.
pub(super) fn foreign_sid(key: &str) -> Option<&str> {
    let (sid, parent) = key.strip_prefix("cn=")?.split_once(',')?;
    parent.starts_with("cn=foreignsecurityprincipals,").then_some(sid)
}
