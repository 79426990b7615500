//! Whom the grants of one place reach, and who of those has no account.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use rolebridge_core::{Grant, GroupKey, Person, View};

use super::Waiting;
use super::findings::Findings;
use crate::Rank;
use crate::known::AccountId;
use crate::layout::{Inputs, Site};
use crate::matching::{Matches, PersonKey, key_of, label_of, lookup_of};

/// Goes through the places one at a time. Between them it keeps one entry for each person who waits, and no more.
pub(super) struct Wanted<'a> {
    inputs: Inputs<'a>,
    matches: &'a Matches<'a>,
    /// `None` for someone who cannot be matched, and has been listed.
    without_account: BTreeMap<PersonKey<'a>, Option<Waiting>>,
}

impl<'a> Wanted<'a> {
    pub(super) fn new(inputs: Inputs<'a>, matches: &'a Matches<'a>) -> Self {
        Self { inputs, matches, without_account: BTreeMap::new() }
    }

    /// The highest rank that these grants give each account. `entrance` is where someone without one may be admitted.
    pub(super) fn ranks_in(
        &mut self,
        site: &Site,
        grants: &[(&'a Grant, Rank)],
        entrance: Option<&Arc<Site>>,
        findings: &mut Findings,
    ) -> HashMap<&'a AccountId, Rank> {
        let mut ranks = HashMap::default();
        for &(grant, rank) in grants.iter().filter(|(_, rank)| site.giving(Some(*rank)).is_some()) {
            let fingerprint = FixedState::default().hash_one((&site.key, rank));
            for person in self.inputs.view.members(&grant.subject) {
                if let Some(holder) = self.matches.of_person(&person) {
                    let highest = ranks.entry(&holder.account).or_insert(rank);
                    *highest = rank.max(*highest);
                } else if let Some(waiting) = self.waiting(&person, findings) {
                    waiting.fingerprint = waiting.fingerprint.wrapping_add(fingerprint);
                    waiting.entrance = waiting.entrance.take().or_else(|| entrance.cloned());
                }
            }
        }
        ranks
    }

    fn waiting(&mut self, person: &Person<'a>, findings: &mut Findings) -> Option<&mut Waiting> {
        let Self { inputs, matches, without_account } = self;
        let entry = without_account.entry(key_of(person)).or_insert_with(|| {
            let (user, provider) = (label_of(person), person.provider());
            let reason = match lookup_of(person, inputs.settings) {
                Ok(lookup) if !matches.is_ambiguous(person) => {
                    let (user, provider) = (user.into(), provider.into());
                    return Some(Waiting { user, provider, lookup, fingerprint: 0, entrance: None });
                }
                Ok(lookup) => format!("several people or accounts have this {}, so it matches nobody", lookup.by),
                Err(reason) => reason.into(),
            };
            findings.leave_unmatched(user, reason);
            None
        });
        entry.as_mut()
    }

    pub(super) fn into_waiting(self) -> Vec<Waiting> {
        let mut waiting: Vec<_> = self.without_account.into_values().flatten().collect();
        waiting.sort_by(|one, other| (&one.provider, &one.user).cmp(&(&other.provider, &other.user)));
        waiting
    }
}

/// Why the directories may show fewer people than they have.
pub(super) fn doubts_about_directories(view: &View) -> Vec<String> {
    let directories = view.directories().all();
    let mut doubts = Vec::new();
    if directories.is_empty() {
        doubts.push("no directory is configured".into());
    }
    for directory in directories {
        if directory.snapshot.is_none() {
            doubts.push(format!("the directory {:?} has not been synced yet", directory.id));
        } else if directory.expired {
            doubts.push(format!("the snapshot of the directory {:?} is past its max_age", directory.id));
        }
    }
    doubts
}

/// Why these grants may reach more people than they seem to: a filter among them has no result yet.
pub(super) fn doubt_about_grants(view: &View, grants: &[(&Grant, Rank)]) -> Option<String> {
    grants.iter().find_map(|(Grant { subject, .. }, _)| {
        let filter = subject.as_filter()?;
        let GroupKey::Filter(provider, _) = view.identify(subject) else { return None };
        let has_no_result = view.directories().snapshot(provider)?.filter_members(filter).is_none();
        has_no_result.then(|| format!("the filter {} has no result yet", subject.text()))
    })
}
