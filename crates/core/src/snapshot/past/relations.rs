//! Which entries decide whose access.
//!
//! With this, what one sync did to a few people is asked of the resolver on an excerpt that has only them and their
//! groups. Every answer here may hold too many entries, and never too few.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use jiff::Timestamp;
use smallvec::SmallVec;

use super::facts::Facts;
use super::rewind::{EntryId, Rewind, RewindStep};
use crate::snapshot::index::dn_key;
use crate::snapshot::outside::{domain_of, foreign_sid};
use crate::subject::Form;
use crate::{Folded, Subject};

/// Through what something can change access. The default is through nothing.
#[derive(Clone, Debug, Default)]
pub struct Concerned {
    is_everyone: bool,
    entries: Vec<EntryId>,
}

impl Concerned {
    /// It can reach anyone.
    pub const EVERYONE: Self = Self { is_everyone: true, entries: Vec::new() };

    fn through(entries: impl IntoIterator<Item = EntryId>) -> Self {
        Self { is_everyone: false, entries: entries.into_iter().collect() }
    }

    /// It reaches only those who depend on one of these. `None` if it can reach anyone.
    pub fn entries(&self) -> Option<&[EntryId]> {
        (!self.is_everyone).then_some(&self.entries)
    }

    /// Adds those of `other`.
    pub fn add(&mut self, other: Self) {
        self.is_everyone |= other.is_everyone;
        self.entries.extend(other.entries);
    }
}

/// An index of a [`Rewind`]. It keeps all that it has learnt, so it serves on both sides of a step.
pub struct Relations {
    /// A label is a text by which a grant, or a group of another directory, can mean an entry: a name, a DN or a SID.
    /// Entries that share one can make it ambiguous.
    by_label: HashMap<Folded, SmallVec<[EntryId; 1]>>,
    labels: HashMap<EntryId, SmallVec<[Folded; 2]>>,
    /// By a directory and a domain. A member in a domain of the directory's own is not looked for elsewhere.
    groups_by_domain: HashMap<(usize, Folded), Vec<EntryId>>,
    /// The entry of each directory itself.
    directories: Vec<EntryId>,
    /// In Unix seconds.
    expiries: BTreeSet<(i64, EntryId)>,
    /// With one directory, nothing refers to a user by a label.
    has_several_directories: bool,
}

impl Relations {
    /// Learns the entries as they are now.
    pub fn of(rewind: &Rewind) -> Self {
        let has_several_directories = rewind.entries.iter().any(|entry| entry.directory > 0);
        let (by_label, labels, groups_by_domain, directories, expiries) = Default::default();
        let mut relations = Self { by_label, labels, groups_by_domain, directories, expiries, has_several_directories };
        for id in rewind.entries() {
            if let Some(facts) = rewind.facts(id) {
                relations.learn_entry(rewind, id, &facts);
            }
        }
        relations
    }

    /// Learns a step that is not undone yet, and tells through which entries it can change access.
    pub fn learn(&mut self, rewind: &Rewind, step: &RewindStep) -> Concerned {
        let mut concerned = Concerned::through(step.entries());
        for (id, older) in &step.rows {
            let older = older.as_ref().map(|row| &row.facts);
            let newer = rewind.row(*id).map(|row| &row.facts);
            if older == newer {
                continue;
            }
            if let Some(facts) = older.and_then(|facts| Facts::read(facts)) {
                self.learn_entry(rewind, *id, &facts);
            }
            let mut versions = older.into_iter().chain(newer).filter_map(|facts| Facts::read(facts));
            if versions.any(|facts| self.decides_what_is_outside(rewind, *id, &facts)) {
                concerned = Concerned::EVERYONE;
            }
            concerned.add(Concerned::through(self.sharing_a_label(*id)));
        }
        concerned
    }

    /// The entries that a grant's subject may mean.
    pub fn meant_by(&self, subject: &Subject) -> Concerned {
        let label = match &subject.form {
            Form::Name { key, .. } => key,
            Form::Dn(dn) => dn.key(),
            Form::Filter(filter) => filter.key(),
            Form::Everyone => return Concerned::EVERYONE,
        };
        Concerned::through(self.by_label.get(label).into_iter().flatten().copied())
    }

    /// The latest time, up to `time`, at which an account may have expired.
    pub fn last_expiry(&self, time: Timestamp) -> Option<Timestamp> {
        let (second, _) = self.expiries.range(..=(time.as_second(), EntryId(u32::MAX))).next_back()?;
        Timestamp::from_second(*second).ok()
    }

    /// The accounts that may have expired in this second.
    pub fn expiring_at(&self, time: Timestamp) -> Concerned {
        let second = time.as_second();
        let expiring = self.expiries.range((second, EntryId(0))..=(second, EntryId(u32::MAX)));
        Concerned::through(expiring.map(|(_, id)| *id))
    }

    /// The entries that an excerpt needs for the resolver to answer about these people as it would on all. Sorted.
    pub fn needed_for(&self, rewind: &Rewind, people: &[EntryId]) -> Vec<EntryId> {
        let mut needed = self.directories.clone();
        let mut reached: HashSet<_> = people.iter().copied().collect();
        let mut waiting = people.to_vec();
        while let Some(id) = waiting.pop() {
            needed.push(id);
            let memberships = rewind.row(id).into_iter().flat_map(|row| &row.memberships);
            waiting.extend(memberships.map(|membership| EntryId(membership.of)).filter(|of| reached.insert(*of)));
            for other in self.sharing_a_label(id) {
                match rewind.facts(other) {
                    // A group of another directory may list this entry.
                    Some(Facts::UnknownMember { value, .. }) if reached.insert(other) => {
                        waiting.push(other);
                        needed.extend(self.group_in_domain_of(rewind, other, value));
                    }
                    _ => needed.push(other),
                }
            }
        }
        needed.sort_unstable();
        needed.dedup();
        needed
    }

    /// These entries, and the users who are members of any of them, directly or through others. Sorted.
    pub fn with_members(&self, rewind: &Rewind, entries: &[EntryId]) -> Vec<EntryId> {
        let mut found: BTreeSet<_> = entries.iter().copied().collect();
        let mut new: Vec<_> = found.iter().copied().filter(|id| rewind.may_have_members(*id)).collect();
        // One pass over all entries for each level of nesting. That is seldom needed, so no index is kept for it.
        while !new.is_empty() {
            let mut is_new = vec![false; rewind.entries.len()];
            let mut members = Vec::new();
            for id in new {
                match (rewind.facts(id), is_new.get_mut(id.0 as usize)) {
                    (Some(Facts::UnknownMember { .. }), _) => members.extend(self.sharing_a_label(id)),
                    (_, Some(is_new)) => *is_new = true,
                    (_, None) => {}
                }
            }
            members.extend(rewind.entries().filter(|id| {
                let mut memberships = rewind.row(*id).into_iter().flat_map(|row| &row.memberships);
                memberships.any(|membership| is_new.get(membership.of as usize) == Some(&true))
            }));
            new = members.into_iter().filter(|id| found.insert(*id) && rewind.may_have_members(*id)).collect();
        }
        found.into_iter().collect()
    }

    fn sharing_a_label(&self, id: EntryId) -> impl Iterator<Item = EntryId> {
        let labels = self.labels.get(&id).into_iter().flatten();
        labels.filter_map(|label| self.by_label.get(label)).flatten().copied().filter(move |other| *other != id)
    }

    fn learn_entry(&mut self, rewind: &Rewind, id: EntryId, facts: &Facts<'_>) {
        let mut labels: SmallVec<[Folded; 4]> = SmallVec::new();
        match facts {
            Facts::Directory { .. } => self.directories.push(id),
            Facts::Filter { key } => labels.push(Folded::verbatim(*key)),
            Facts::Group(group) => {
                let key = dn_key(group.dn);
                if let Some(directory) = rewind.directory_of(id).filter(|_| self.has_several_directories) {
                    let domain = Folded::verbatim(domain_of(key.as_str()));
                    self.groups_by_domain.entry((directory, domain)).or_default().push(id);
                }
                labels.extend(group.names.iter().chain(&group.sids).map(|text| Folded::new(text)));
                labels.push(key);
            }
            Facts::User(user) => {
                if user.expires_at > 0 {
                    self.expiries.insert((user.expires_at.into(), id));
                }
                if self.has_several_directories {
                    labels.extend(user.sids.iter().map(|sid| Folded::new(sid)));
                    labels.push(dn_key(user.dn));
                }
            }
            Facts::UnknownMember { value, is_dn } => {
                if *is_dn && self.has_several_directories {
                    let key = dn_key(value);
                    labels.push(foreign_sid(key.as_str()).map_or_else(|| key.clone(), Folded::new));
                }
            }
        }
        for label in labels {
            let known = self.labels.entry(id).or_default();
            if !known.contains(&label) {
                known.push(label.clone());
                self.by_label.entry(label).or_default().push(id);
            }
        }
    }

    /// Whether changing this entry can alter which members are looked for in other directories.
    fn decides_what_is_outside(&self, rewind: &Rewind, id: EntryId, facts: &Facts<'_>) -> bool {
        self.has_several_directories
            && match facts {
                Facts::Directory { .. } => true,
                Facts::Group(group) => self.group_in_domain_of(rewind, id, group.dn).is_none_or(|first| first == id),
                _ => false,
            }
    }

    /// The first group that the directory of an entry has now in the domain of a DN.
    fn group_in_domain_of(&self, rewind: &Rewind, id: EntryId, dn: &str) -> Option<EntryId> {
        let key = dn_key(dn);
        let domain = domain_of(key.as_str());
        let groups = self.groups_by_domain.get(&(rewind.directory_of(id)?, Folded::verbatim(domain)))?;
        groups.iter().copied().find(|group| {
            matches!(rewind.facts(*group), Some(Facts::Group(group)) if domain_of(dn_key(group.dn).as_str()) == domain)
        })
    }
}
