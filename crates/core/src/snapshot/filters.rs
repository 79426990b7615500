//! Who matched each filter.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;

use super::lists::Lists;
use super::{Snapshot, UserIx};
use crate::{Filter, Folded};

#[derive(Default)]
pub(super) struct FilterResults {
    /// Sorted by key.
    pub(super) results: Vec<(Folded, Arc<[UserIx]>)>,
    /// For each user, positions in `results`.
    by_user: Lists<u32>,
}

impl FilterResults {
    pub(super) fn new(users: usize, results: BTreeMap<Folded, Arc<[UserIx]>>) -> Self {
        let results: Vec<_> = results.into_iter().collect();
        let pairs = (0..).zip(&results).flat_map(|(number, (_, users))| users.iter().map(move |user| (user.0, number)));
        Self { by_user: Lists::collect(if results.is_empty() { 0 } else { users }, pairs), results }
    }
}

impl Snapshot {
    /// The users that match, sorted. `None` if the filter has not been evaluated, which is not "nobody".
    pub fn filter_members(&self, filter: &Filter) -> Option<&[UserIx]> {
        let results = &self.filters.results;
        let found = results.binary_search_by(|(key, _)| key.cmp(filter.key())).ok()?;
        results.get(found).map(|(_, users)| &**users)
    }

    /// The keys of the filters that the user matches.
    pub fn filters_of(&self, user: UserIx) -> impl Iterator<Item = &Folded> {
        let numbers = self.filters.by_user.get(user.0).iter();
        numbers.filter_map(|number| self.filters.results.get(*number as usize)).map(|(key, _)| key)
    }

    /// The keys of the filters that have been evaluated.
    pub fn evaluated_filters(&self) -> impl Iterator<Item = &Folded> {
        self.filters.results.iter().map(|(key, _)| key)
    }

    /// The same read with these results added or replaced.
    pub fn with_filters<'a>(&self, results: impl IntoIterator<Item = (&'a Filter, Vec<UserIx>)>) -> Self {
        let added = results.into_iter().map(|(filter, mut users)| {
            users.sort_unstable();
            users.dedup();
            (filter.key().clone(), users.into())
        });
        self.with_results(self.filters.results.iter().cloned().chain(added).collect())
    }

    /// The same read with only the results whose key is `wanted`.
    pub fn retaining_filters(&self, wanted: impl Fn(&Folded) -> bool) -> Self {
        self.with_results(self.filters.results.iter().filter(|(key, _)| wanted(key)).cloned().collect())
    }

    /// Finds users by their DN as the directory spells it. Making the finder takes a pass over all users.
    pub fn user_finder(&self) -> impl Fn(&str) -> Option<UserIx> {
        let by_dn: HashMap<_, _> = self.users().map(|user| (self.user(user).dn(), user)).collect();
        move |dn| by_dn.get(dn).copied()
    }

    fn with_results(&self, results: BTreeMap<Folded, Arc<[UserIx]>>) -> Self {
        Self { filters: Arc::new(FilterResults::new(self.users().len(), results)), ..self.clone() }
    }
}
