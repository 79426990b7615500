//! What some people held just before an event, against what they held just after it.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{Access, EntryId, Holding, Person, ScopeId, View};

use super::cause::{Difference, Event};
use super::page::Page;
use super::types::AccessEffect;
use crate::past::directories::Built;

/// The grants and the directories on one side of an event.
pub(super) struct Side {
    /// Without a limit.
    view: View,
    built: Arc<Built>,
    time: Timestamp,
}

impl Side {
    pub(super) fn new(grants: &View, built: Built, time: Timestamp) -> Self {
        Self { view: grants.as_of(time).with_directories(built.directories.clone()), built: Arc::new(built), time }
    }

    pub(super) fn with_grants(&self, grants: &View) -> Self {
        let view = grants.as_of(self.time).with_directories(self.built.directories.clone());
        Self { view, built: self.built.clone(), time: self.time }
    }
}

/// One side, as the caller sees it.
struct Seen<'a> {
    built: &'a Built,
    /// With the caller's limit.
    view: View,
    /// Limited to the scope that was asked for. `None` if that did not exist, or lay outside the caller's limit.
    of_scope: Option<View>,
}

impl<'a> Seen<'a> {
    fn of(side: &'a Side, scope: Option<ScopeId>, limit: Option<ScopeId>) -> Self {
        let view = side.view.limited_to(limit);
        let of_scope = scope.is_none_or(|scope| view.scope(scope).is_ok()).then(|| view.limited_to(scope));
        Self { built: &side.built, view, of_scope }
    }

    /// For each role that the person holds, its oldest grant. Sorted by scope and role.
    fn holdings(&self, person: Option<&Person<'_>>) -> Vec<Holding<'_>> {
        let (Some(view), Some(person)) = (&self.of_scope, person) else { return Vec::new() };
        let mut holdings = view.holdings(person, None);
        holdings.sort_unstable_by_key(|holding| (holding.access(), holding.grant.id));
        holdings.dedup_by_key(|holding| holding.access());
        holdings
    }
}

pub(super) struct Comparison<'a> {
    event: &'a Event<'a>,
    time: Timestamp,
    before: Seen<'a>,
    after: Seen<'a>,
}

impl<'a> Comparison<'a> {
    pub(super) fn new(
        event: &'a Event<'a>,
        before: &'a Side,
        after: &'a Side,
        scope: Option<ScopeId>,
        limit: Option<ScopeId>,
    ) -> Self {
        Self { event, time: after.time, before: Seen::of(before, scope, limit), after: Seen::of(after, scope, limit) }
    }

    /// By user name, and for each person the losses first. It stops once the page has ended.
    ///
    /// Returns how many roles it has compared.
    pub(super) fn offer_changes(&self, entries: &[EntryId], page: &mut Page) -> usize {
        let mut people = Vec::new();
        for &entry in entries {
            let (was, is) = (self.before.built.person(entry), self.after.built.person(entry));
            if let Some(person) = is.or(was) {
                // Another request may number the entries differently, and must find the same order.
                people.push(((person.user().name(), person.provider(), person.user().dn(), is.is_some()), was, is));
            }
        }
        people.sort_unstable_by_key(|(order, _, _)| *order);

        let mut compared = 0;
        for (_, was, is) in people {
            if page.next.is_some() {
                break;
            }
            let held = self.before.holdings(was.as_ref());
            let holds = self.after.holdings(is.as_ref());
            compared += held.len() + holds.len();
            for holding in missing_from(&holds, &held) {
                self.offer(AccessEffect::Lost, holding, was, is, page);
            }
            for holding in missing_from(&held, &holds) {
                self.offer(AccessEffect::Gained, holding, is, was, page);
            }
        }
        compared
    }

    /// `holder` is the person on the side where they hold the role, and `otherwise` on the other.
    fn offer(
        &self,
        effect: AccessEffect,
        holding: &Holding<'_>,
        holder: Option<Person<'_>>,
        otherwise: Option<Person<'_>>,
        page: &mut Page,
    ) {
        let Some(holder) = holder else { return };
        let (with, without) = match effect {
            AccessEffect::Gained => (&self.after.view, &self.before.view),
            AccessEffect::Lost => (&self.before.view, &self.after.view),
        };
        let difference = Difference { effect, holding, holder, otherwise, with, without };
        page.offer(self.time, || difference.explained_by(self.event, self.time));
    }
}

/// Those of `holdings` whose role `others` does not give. Both are sorted.
fn missing_from<'h, 'a>(others: &[Holding<'_>], holdings: &'h [Holding<'a>]) -> Vec<&'h Holding<'a>> {
    let gives = |access: Access<'_>| others.binary_search_by(|other| other.access().cmp(&access)).is_ok();
    holdings.iter().filter(|holding| !gives(holding.access())).collect()
}
