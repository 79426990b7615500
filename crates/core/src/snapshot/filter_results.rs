//! Who matched each filter.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::lists::Lists;
use super::positions::UserIx;
use crate::Folded;

/// The users that match one filter, sorted.
pub(super) struct FilterResult {
    pub(super) key: Folded,
    pub(super) users: Arc<[UserIx]>,
}

#[derive(Default)]
pub(super) struct FilterResults {
    /// Sorted by key.
    results: Vec<FilterResult>,
    /// For each user, the positions in `results` of the filters that they match.
    by_user: Lists<u32>,
}

impl FilterResults {
    pub(super) fn new(user_count: usize, results: BTreeMap<Folded, Arc<[UserIx]>>) -> Self {
        if results.is_empty() {
            return Self::default();
        }
        let results: Vec<_> = results.into_iter().map(|(key, users)| FilterResult { key, users }).collect();
        let numbered = (0..).zip(&results);
        let matches = numbered.flat_map(|(position, result)| result.users.iter().map(move |user| (user.0, position)));
        let by_user = Lists::from_pairs(user_count, matches);
        Self { results, by_user }
    }

    pub(super) fn all(&self) -> &[FilterResult] {
        &self.results
    }

    pub(super) fn to_map(&self) -> BTreeMap<Folded, Arc<[UserIx]>> {
        self.results.iter().map(|result| (result.key.clone(), result.users.clone())).collect()
    }

    pub(super) fn users_matching(&self, key: &Folded) -> Option<&[UserIx]> {
        let position = self.results.binary_search_by(|result| result.key.cmp(key)).ok()?;
        Some(&self.results.get(position)?.users)
    }

    /// The positions in [`all`](Self::all) of the filters that the user matches.
    pub(super) fn positions_of(&self, user: UserIx) -> &[u32] {
        self.by_user.get(user.0)
    }

    /// The keys of the filters that the user matches.
    pub(super) fn matched_by(&self, user: UserIx) -> impl Iterator<Item = &Folded> {
        let positions = self.positions_of(user).iter();
        positions.filter_map(|position| Some(&self.results.get(*position as usize)?.key))
    }
}
