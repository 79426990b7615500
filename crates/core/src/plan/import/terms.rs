//! Which ends and reasons an import sets.
//!
//! The unit is a group's role in a scope. Of several rows or stored grants for one, the longest counts.

use foldhash::{HashMap, HashSet};

use super::edits::NewTerms;
use super::grants::GrantChanges;
use super::wanted::{Wanted, WantedGrant};
use crate::plan::options::PlanOptions;
use crate::plan::report::{Action, Thing, examples};
use crate::plan::terms::PlannedTerms;
use crate::{Grant, GrantId, GrantTerms, View, format_until};

#[derive(Default)]
pub(super) struct TermsChanges {
    /// For the grants that are there, and stay.
    pub(super) edits: Vec<NewTerms>,
    /// As the plan lists them, also for the new grants.
    pub(super) listed: Vec<PlannedTerms>,
    pub(super) warnings: Vec<String>,
    pub(super) notes: Vec<String>,
}

/// It adds to `grants` a change for each grant whose terms alone differ.
pub(super) fn plan(
    view: &View,
    wanted: &Wanted,
    grants: &mut GrantChanges,
    options: &PlanOptions,
    may_prune: bool,
) -> TermsChanges {
    let mut planner = Planner {
        view,
        options,
        may_prune,
        revoked: grants.revoked.iter().map(|revoked| revoked.grant).collect(),
        result: TermsChanges::default(),
        keeping_their_end: Vec::new(),
        losing_their_end: Vec::new(),
    };
    for row in longest_of_each(view, &wanted.grants) {
        if planner.update_stored_grants(row) {
            let (scope, group, role) = (row.scope_path.clone(), row.mapping.subject.clone(), row.role_name.clone());
            grants.changes.push(Action::Change.on(Thing::Mapping { scope, group, role, was: None }));
        }
    }
    for new in &grants.granted {
        let Some(terms) = new.terms.as_ref().filter(|terms| !terms.is_empty()) else { continue };
        planner.result.listed.push(PlannedTerms {
            scope: new.scope_path.clone(),
            group: new.subject.clone(),
            role: new.role_name.clone(),
            until: terms.until,
            reason: terms.reason.clone(),
            is_new: true,
            until_was: None,
            reason_was: None,
        });
    }
    planner.finish(wanted)
}

/// In the order of the source.
fn longest_of_each<'w>(view: &View, rows: &'w [WantedGrant]) -> Vec<&'w WantedGrant> {
    // Most sources and stores have no terms at all.
    if rows.iter().all(|row| row.terms.is_empty()) && view.state.terms.is_empty() {
        return Vec::new();
    }
    let mut longest: Vec<&WantedGrant> = Vec::new();
    let mut positions = HashMap::default();
    for row in rows {
        let key = (row.scope_path.to_lowercase(), view.identify(&row.mapping.subject), &row.role_name);
        let position = *positions.entry(key).or_insert(longest.len());
        match longest.get_mut(position) {
            Some(best) if row.terms.precedence() > best.terms.precedence() => *best = row,
            Some(_) => {}
            None => longest.push(row),
        }
    }
    longest
}

struct Planner<'a> {
    view: &'a View,
    options: &'a PlanOptions,
    may_prune: bool,
    revoked: HashSet<GrantId>,
    result: TermsChanges,
    keeping_their_end: Vec<String>,
    losing_their_end: Vec<String>,
}

impl<'a> Planner<'a> {
    /// The stored grants that a row stands for, and that the import leaves.
    fn staying(&self, row: &WantedGrant) -> Vec<&'a Grant> {
        let view = self.view;
        let (Ok(scope), Ok(role)) = (view.scope_at(&row.scope_path), view.role_named(&row.role_name)) else {
            return Vec::new();
        };
        let mut grants = view.grants_for(scope.id, &row.mapping.subject);
        grants.retain(|grant| grant.role == role.id && !self.revoked.contains(&grant.id));
        grants
    }

    /// Tells whether anything changes.
    fn update_stored_grants(&mut self, row: &WantedGrant) -> bool {
        let stored = self.staying(row);
        if stored.is_empty() {
            return false;
        }
        let old = self.view.terms_of_longest(stored.iter().copied()).cloned().unwrap_or_default();
        let new = self.merge(&old, &row.terms);
        if let Some(until) = old.until.filter(|_| row.terms.until.is_none()) {
            let list = if new.until.is_some() { &mut self.keeping_their_end } else { &mut self.losing_their_end };
            list.push(format!("{} until {}", row.in_words(), format_until(until)));
        }
        if new == old {
            return false;
        }
        let edits = stored.iter().map(|grant| NewTerms { scope: grant.scope, grant: grant.id, terms: new.clone() });
        self.result.edits.extend(edits);
        self.result.listed.push(PlannedTerms {
            scope: row.scope_path.clone(),
            group: row.mapping.subject.clone(),
            role: row.role_name.clone(),
            until: new.until,
            reason: new.reason,
            is_new: false,
            until_was: old.until,
            reason_was: old.reason,
        });
        true
    }

    /// What the source leaves out stays. Only pruning takes it away, and only if the source could have stated it.
    fn merge(&self, old: &GrantTerms, stated: &GrantTerms) -> GrantTerms {
        let mut new = stated.clone();
        if !(self.may_prune && self.options.terms.can_state_ends) {
            new.until = new.until.or(old.until);
        }
        if !(self.may_prune && self.options.terms.can_state_reasons) {
            new.reason = new.reason.or_else(|| old.reason.clone());
        }
        new
    }

    fn finish(mut self, wanted: &Wanted) -> TermsChanges {
        if !self.keeping_their_end.is_empty() {
            let list = examples(&self.keeping_their_end);
            self.result.notes.push(format!("Grants keep an end that the source does not have: {list}."));
        }
        if !self.losing_their_end.is_empty() {
            let list = examples(&self.losing_their_end);
            self.result.warnings.push(format!("Grants become permanent, as the source gives them no end: {list}."));
        }
        let outlasting = wanted.ended.iter().filter(|row| !self.staying(row).is_empty());
        let outlasting: Vec<_> = outlasting.map(WantedGrant::in_words).collect();
        if !outlasting.is_empty() {
            let list = examples(&outlasting);
            self.result.warnings.push(format!("Grants stay in force, though a row for them has ended: {list}."));
        }
        self.result
    }
}
