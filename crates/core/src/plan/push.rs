//! The steps that make a running product match the model.

use foldhash::{HashMap, HashSet};

use super::compare::{Direction, Theirs, compare};
use super::diff::diff;
use super::spared::note_on_kept;
use super::{Action, Export, Mapping, NotCarried, Plan, PlannedChange, Reading, TheirRole, Thing};
use crate::{Subject, SubjectKind};

/// All that changes for one group, as the product spells it, in one place.
#[derive(Clone, Debug)]
pub struct Step {
    pub place: String,
    pub subject: Subject,
    pub before: Vec<TheirRole>,
    pub after: Vec<TheirRole>,
    pub changes: Vec<PlannedChange>,
}

impl Step {
    pub fn added(&self) -> impl Iterator<Item = &TheirRole> {
        self.after.iter().filter(|role| !self.before.contains(role))
    }

    pub fn removed(&self) -> impl Iterator<Item = &TheirRole> {
        self.before.iter().filter(|role| !self.after.contains(role))
    }

    fn change(&mut self, from: Option<&TheirRole>, to: Option<&TheirRole>) {
        self.after.retain(|role| Some(role) != from);
        self.after.extend(to.cloned());
        let (action, role, was) = match (from, to) {
            (Some(from), Some(to)) => (Action::Change, to, Some(from.name.clone())),
            (None, Some(to)) => (Action::Add, to, None),
            (Some(from), None) => (Action::Remove, from, None),
            (None, None) => return,
        };
        let (scope, group, role) = (self.place.clone(), self.subject.clone(), role.name.clone());
        self.changes.push(action.on(Thing::Mapping { scope, group, role, was }));
    }
}

pub struct Push {
    /// New groups come first and those that go come last, so that a push cut short locks nobody out early.
    pub steps: Vec<Step>,
    pub plan: Plan,
}

#[derive(Default)]
struct Entries<'a> {
    positions: HashMap<(String, SubjectKind, &'a str, Option<&'a str>), usize>,
    steps: Vec<Step>,
}

impl<'a> Entries<'a> {
    fn of(&mut self, mapping: &'a Mapping) -> Option<&mut Step> {
        let Mapping { place, subject, .. } = mapping;
        let key = (place.to_lowercase(), subject.kind(), subject.text(), subject.provider());
        let position = *self.positions.entry(key).or_insert(self.steps.len());
        if position == self.steps.len() {
            let (place, subject) = (place.clone(), subject.clone());
            self.steps.push(Step { place, subject, before: Vec::new(), after: Vec::new(), changes: Vec::new() });
        }
        self.steps.get_mut(position)
    }
}

impl Push {
    pub fn plan<'a>(export: &'a Export<'a>, remote: &'a Reading, prune: bool) -> Self {
        let view = export.lens.view;
        let mut entries = Entries::default();
        for mapping in &remote.mappings {
            if let Some(entry) = entries.of(mapping) {
                entry.before.push(mapping.role.clone());
                entry.after.push(mapping.role.clone());
            }
        }
        let ours: HashSet<String> = export.sites.keys().map(|place| place.to_lowercase()).collect();
        let have: Vec<_> = remote.mappings.iter().filter(|had| ours.contains(&had.place.to_lowercase())).collect();
        let key = |mapping: &'a Mapping| (mapping.place.to_lowercase(), view.identify(&mapping.subject));
        let keyed = |mapping: &'a Mapping| (key(mapping), &mapping.role);
        let found = diff(have.iter().copied().map(keyed), export.mappings.iter().map(keyed));

        // A group keeps the spelling that the product has, which may or may not take another as the same group.
        let spellings: HashMap<_, _> = have.iter().rev().map(|had| (key(had), *had)).collect();
        for wanted in found.added.iter().filter_map(|twins| export.mappings.get(*twins.first()?)) {
            let entry = entries.of(spellings.get(&key(wanted)).copied().unwrap_or(wanted));
            entry.into_iter().for_each(|entry| entry.change(None, Some(&wanted.role)));
        }
        for (old, wanted) in &found.changed {
            let wanted = export.mappings.get(*wanted).map(|wanted| &wanted.role);
            for had in old.iter().filter_map(|index| have.get(*index)) {
                entries.of(had).into_iter().for_each(|entry| entry.change(Some(&had.role), wanted));
            }
        }
        let (mut kept, mut spared) = (0, export.spared.clone());
        remote.mappings.iter().filter(|had| had.caveat.is_some()).for_each(|had| spared.add(view, &had.subject));
        for had in found.surplus.iter().filter_map(|index| have.get(*index)) {
            if prune && remote.gaps.is_empty() && !spared.contains(view, &had.subject) {
                entries.of(had).into_iter().for_each(|entry| entry.change(Some(&had.role), None));
            } else {
                kept += 1;
            }
        }
        Self::of_entries(export, remote, entries.steps, note_on_kept(kept, prune))
    }

    fn of_entries(export: &Export<'_>, remote: &Reading, mut steps: Vec<Step>, note: Option<String>) -> Self {
        let mappings = |step: &Step| -> Vec<_> {
            step.after.iter().map(|role| Mapping::new(&step.place, step.subject.clone(), role.clone())).collect()
        };
        let after: Vec<_> = steps.iter().flat_map(mappings).collect();
        let places = remote.places.iter().chain(export.sites.keys()).map(|place| place.to_lowercase()).collect();
        let access = remote.matching.as_deref().map(|matching| {
            let theirs = Theirs { places, mappings: &after, gaps: &remote.gaps, matching };
            compare(export.lens, &export.sites, &theirs, Direction::Out)
        });
        steps.retain(|step| !step.changes.is_empty());
        steps.sort_by_key(|step| (step.after.is_empty(), !step.before.is_empty()));
        let changes = steps.iter().flat_map(|step| step.changes.clone()).collect();
        let doubtful =
            remote.mappings.iter().filter_map(|had| Some(NotCarried::of(had, &had.place, had.caveat.as_ref()?)));
        let unread = remote.gaps.iter().map(NotCarried::from).chain(doubtful);
        let not_carried = export.not_carried.iter().cloned().chain(unread).collect();
        Self {
            steps,
            plan: Plan { changes, not_carried, access, notes: remote.notes.iter().cloned().chain(note).collect() },
        }
    }
}
