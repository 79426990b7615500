//! The steps that make a running product match the model.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::compare::{Comparer, Destination, ProductSide};
use super::diff::diff;
use super::export::Export;
use super::full_plan::FullPlan;
use super::impact::Impact;
use super::mapping::{Mapping, ProductRole};
use super::options::PlanOptions;
use super::product::Reading;
use super::providers::Providers;
use super::pruning::note_on_unpruned;
use super::push_review::{PushReview, Reviewer};
use super::remarks::Remarks;
use super::report::{Action, NotCarried, Plan, PlannedChange, Thing};
use super::warnings;
use crate::{Subject, SubjectKind};

/// All that changes for one group in one place.
#[derive(Clone, Debug)]
pub struct Step {
    /// The place.
    pub place: String,
    /// The group, as the product spells it.
    pub subject: Subject,
    /// The roles that it has there now.
    pub before: Vec<ProductRole>,
    /// The roles that it is to have.
    pub after: Vec<ProductRole>,
    /// The same, as the plan lists it.
    pub changes: Vec<PlannedChange>,
}

impl Step {
    /// The roles that the group gains.
    pub fn added(&self) -> impl Iterator<Item = &ProductRole> {
        self.after.iter().filter(|role| !self.before.contains(role))
    }

    /// The roles that the group loses.
    pub fn removed(&self) -> impl Iterator<Item = &ProductRole> {
        self.before.iter().filter(|role| !self.after.contains(role))
    }

    pub(super) fn role_before(&self, name: &str) -> Option<&ProductRole> {
        self.before.iter().find(|role| role.name == name)
    }

    pub(super) fn role_after(&self, name: &str) -> Option<&ProductRole> {
        self.after.iter().find(|role| role.name == name)
    }

    /// The step with only some of its changes.
    fn with_changes<'c>(&self, changes: impl Iterator<Item = &'c PlannedChange>) -> Self {
        let mut step = Self { after: self.before.clone(), changes: Vec::new(), ..self.clone() };
        for change in changes {
            let Thing::Mapping { role, was, .. } = &change.thing else { continue };
            let replaced = was.as_ref().and_then(|was| self.role_before(was));
            match (change.action, replaced, self.role_before(role), self.role_after(role)) {
                (Action::Add, _, _, Some(new)) => step.add(new),
                (Action::Change, Some(old), _, Some(new)) => step.replace(old, new),
                (Action::Remove, _, Some(old), _) => step.remove(old),
                _ => {}
            }
        }
        step
    }

    fn add(&mut self, role: &ProductRole) {
        self.after.push(role.clone());
        self.list(Action::Add, role, None);
    }

    fn replace(&mut self, old: &ProductRole, new: &ProductRole) {
        self.after.retain(|role| role != old);
        self.after.push(new.clone());
        self.list(Action::Change, new, Some(old.name.clone()));
    }

    fn remove(&mut self, old: &ProductRole) {
        self.after.retain(|role| role != old);
        self.list(Action::Remove, old, None);
    }

    fn list(&mut self, action: Action, role: &ProductRole, was: Option<String>) {
        let thing =
            Thing::Mapping { scope: self.place.clone(), group: self.subject.clone(), role: role.name.clone(), was };
        self.changes.push(action.on(thing));
    }

    /// The step with the product's directory ids.
    fn translated(&self, providers: &Providers) -> Self {
        let mut step = self.clone();
        step.subject = providers.restored(&self.subject);
        for change in &mut step.changes {
            if let Thing::Mapping { group, .. } = &mut change.thing {
                group.clone_from(&step.subject);
            }
        }
        step
    }

    fn mappings_after(&self) -> impl Iterator<Item = Mapping> {
        self.after.iter().map(|role| Mapping::new(&self.place, self.subject.clone(), role.clone()))
    }
}

/// A plan for a running product, and the steps that carry it out.
pub struct Push {
    /// New groups come first and those that go come last, so that a push that is cut short locks nobody out early.
    pub steps: Vec<Step>,
    /// What the admin is shown.
    pub plan: Plan,
}

impl Push {
    /// Plans the way from what `remote` holds to what `export` wants. [`PushDraft`] gives the whole plan.
    pub fn plan<'a>(export: &'a Export<'a>, remote: &'a Reading, prune: bool) -> Self {
        let options = PlanOptions { prune, ..export.options.clone() };
        let draft = PushDraft::with_options(export, remote, options);
        Self { steps: draft.steps(), plan: draft.plan(Remarks::default()).plan }
    }
}

/// A push whose steps are known, and whose effect on people is not yet.
pub struct PushDraft<'a> {
    export: &'a Export<'a>,
    remote: &'a Reading,
    options: PlanOptions,
    /// The product's mappings, with our directory ids.
    there: Cow<'a, [Mapping]>,
    /// One for each group in each place, also for those that do not change. With our directory ids.
    all_steps: Vec<Step>,
    /// The mappings that are not wanted, and stay. With the product's directory ids.
    unpruned: Vec<Mapping>,
}

impl<'a> PushDraft<'a> {
    /// Works out the way from what `remote` holds to what `export` wants, under the export's options.
    pub fn new(export: &'a Export<'a>, remote: &'a Reading) -> Self {
        Self::with_options(export, remote, export.options.clone())
    }

    fn with_options(export: &'a Export<'a>, remote: &'a Reading, options: PlanOptions) -> Self {
        let there = options.providers.mappings_to_ours(&remote.mappings);
        let wanted = options.providers.mappings_to_ours(&export.mappings);
        let mut groups = ProductGroups::of(&there);
        let unpruned = groups.make_match(export, &there, &wanted, &options, remote.gaps.is_empty());
        let all_steps = groups.into_steps();
        Self { export, remote, options, there, all_steps, unpruned }
    }

    /// New groups come first and those that go come last, so that a push that is cut short locks nobody out early.
    pub fn steps(&self) -> Vec<Step> {
        let mut steps: Vec<_> = self.changing_steps().map(|step| step.translated(&self.options.providers)).collect();
        steps.sort_by_key(|step| (step.after.is_empty(), !step.before.is_empty()));
        steps
    }

    /// The whole plan, with what was said of the product while reading it. This is the slow part.
    pub fn plan(&self, remarks: Remarks) -> FullPlan {
        let Self { export, remote, options, .. } = self;
        let changes = self.steps().into_iter().flat_map(|step| step.changes).collect();
        let mut notes = remote.notes.clone();
        notes.extend(note_on_unpruned(self.unpruned.len(), options));
        let plan = Plan { changes, not_carried: not_carried(export, remote), access: None, notes };
        let Some(matching) = remote.matching.as_deref() else { return FullPlan::new(plan, remarks, None) };

        let after = self.mappings_after();
        let product = ProductSide::new(self.known_places(), &after, &remote.gaps, matching);
        let mut comparer = Comparer::new(export.context, &product, options.search.as_deref());
        let changed_places = self.changing_steps().map(|step| step.place.clone()).collect();
        let impact = comparer.impact_of_push(&self.there, &changed_places, &export.scopes_by_place);
        let compared = comparer.finish(&export.scopes_by_place, Destination::Product);

        let mut full = FullPlan::new(plan, remarks, Some(compared));
        let unchecked = full.plan.access.as_ref().filter(|_| !changed_places.is_empty());
        let unchecked = unchecked.map(|access| access.unchecked.clone()).unwrap_or_default();
        full.impact = Some(Impact { unchecked, ..impact });
        let our_changes: Vec<_> = self.changing_steps().flat_map(|step| step.changes.clone()).collect();
        full.warnings.extend(warnings::about_groups(export.context.view, &our_changes));
        full
    }

    /// Takes back each change that `keep` turns down.
    pub fn retain(&mut self, mut keep: impl FnMut(&PlannedChange) -> bool) {
        for step in self.all_steps.iter_mut().filter(|step| !step.changes.is_empty()) {
            let shown = step.translated(&self.options.providers).changes;
            let kept = step.changes.iter().zip(&shown).filter(|(_, shown)| keep(shown));
            *step = step.with_changes(kept.map(|(change, _)| change));
        }
    }

    /// What each change does to people. Unlike [`plan`](Self::plan), it looks only where something changes.
    ///
    /// It is empty for a product without rules of its own.
    pub fn review(&self) -> PushReview {
        let Self { export, remote, options, .. } = self;
        let Some(matching) = remote.matching.as_deref() else { return PushReview::default() };
        let after = self.mappings_after();
        let product = ProductSide::new(self.known_places(), &after, &remote.gaps, matching);
        let comparer = Comparer::new(export.context, &product, options.search.as_deref());
        let mut reviewer = Reviewer::new(comparer, &self.there);
        for step in self.changing_steps() {
            reviewer.add_step(step, step.translated(&options.providers));
        }
        reviewer.finish(&export.scopes_by_place)
    }

    /// The mappings that no grant asks for and that stay, in the places that a scope stands for.
    pub fn unpruned(&self) -> &[Mapping] {
        &self.unpruned
    }

    /// All mappings that those places have after the push, as the product spells them.
    pub fn result(&self) -> Vec<Mapping> {
        let exported = lower_case_places(self.export);
        let steps = self.all_steps.iter().filter(|step| exported.contains(&step.place.to_lowercase()));
        steps.flat_map(Step::mappings_after).map(|mapping| restored(&mapping, &self.options.providers)).collect()
    }

    fn mappings_after(&self) -> Vec<Mapping> {
        with_caveats_of(&self.there, self.all_steps.iter().flat_map(Step::mappings_after).collect())
    }

    fn known_places(&self) -> impl Iterator<Item = &String> {
        self.remote.places.iter().chain(self.export.scopes_by_place.keys())
    }

    fn changing_steps(&self) -> impl Iterator<Item = &Step> {
        self.all_steps.iter().filter(|step| !step.changes.is_empty())
    }
}

/// One step for each group in each place of the product, also for those that do not change.
struct ProductGroups<'a> {
    steps: HashMap<Spelling<'a>, OrderedStep>,
}

/// Two spellings of one group are two entries in the product.
#[derive(PartialEq, Eq, Hash)]
struct Spelling<'a> {
    place: String,
    kind: SubjectKind,
    text: &'a str,
    provider: Option<&'a str>,
}

impl<'a> Spelling<'a> {
    fn of(mapping: &'a Mapping) -> Self {
        let subject = &mapping.subject;
        Self {
            place: mapping.place.to_lowercase(),
            kind: subject.kind(),
            text: subject.text(),
            provider: subject.provider(),
        }
    }
}

struct OrderedStep {
    order: usize,
    step: Step,
}

impl<'a> ProductGroups<'a> {
    fn of(there: &'a [Mapping]) -> Self {
        let mut groups = Self { steps: HashMap::default() };
        for mapping in there {
            let step = groups.step_of(mapping);
            step.before.push(mapping.role.clone());
            step.after.push(mapping.role.clone());
        }
        groups
    }

    fn step_of(&mut self, mapping: &'a Mapping) -> &mut Step {
        let Mapping { place, subject, .. } = mapping;
        let order = self.steps.len();
        let ordered = self.steps.entry(Spelling::of(mapping)).or_insert_with(|| {
            let step = Step {
                place: place.clone(),
                subject: subject.clone(),
                before: Vec::new(),
                after: Vec::new(),
                changes: Vec::new(),
            };
            OrderedStep { order, step }
        });
        &mut ordered.step
    }

    /// Makes the changes in the exported places. Gives the mappings that are not wanted, and stay.
    fn make_match(
        &mut self,
        export: &'a Export<'a>,
        all_there: &'a [Mapping],
        wanted: &'a [Mapping],
        options: &PlanOptions,
        is_all_read: bool,
    ) -> Vec<Mapping> {
        let view = export.context.view;
        let exported = lower_case_places(export);
        let there = || all_there.iter().filter(|mapping| exported.contains(&mapping.place.to_lowercase()));
        let group_key = |mapping: &'a Mapping| (mapping.place.to_lowercase(), view.identify(&mapping.subject));
        let keyed = |mapping: &'a Mapping| (group_key(mapping), mapping);
        let found = diff(there().map(keyed), wanted.iter().map(keyed));

        // A group keeps the spelling that the product has, as the product may take another for a second group.
        let mut spelled_there = HashMap::default();
        for mapping in there() {
            spelled_there.entry(group_key(mapping)).or_insert(mapping);
        }
        for addition in found.additions {
            let wanted = addition.wanted;
            let spelled = spelled_there.get(&group_key(wanted)).copied().unwrap_or(wanted);
            self.step_of(spelled).add(&wanted.role);
        }
        for replacement in found.replacements {
            for old in replacement.old {
                self.step_of(old).replace(&old.role, &replacement.wanted.role);
            }
        }

        let mut exemptions = export.exemptions.clone();
        for mapping in all_there.iter().filter(|mapping| mapping.caveat.is_some()) {
            exemptions.add(view, &mapping.subject);
        }
        let mut unpruned = Vec::new();
        for surplus in found.surplus {
            let shown = restored(surplus, &options.providers);
            let is_pruned = options.prunes() && !exemptions.contains(view, &surplus.subject);
            // A managed mapping needs no exemption: it is known to stand for a grant that was carried.
            let is_revoked = options.managed.as_ref().is_some_and(|managed| managed.contains(&shown));
            // While a mapping could not be read, it may be what makes up for one that would go.
            if is_all_read && (is_pruned || (is_revoked && surplus.caveat.is_none())) {
                self.step_of(surplus).remove(&surplus.role);
            } else {
                unpruned.push(shown);
            }
        }
        unpruned
    }

    /// In the order in which the groups were first met.
    fn into_steps(self) -> Vec<Step> {
        let mut steps: Vec<_> = self.steps.into_values().collect();
        steps.sort_unstable_by_key(|ordered| ordered.order);
        steps.into_iter().map(|ordered| ordered.step).collect()
    }
}

fn lower_case_places(export: &Export<'_>) -> HashSet<String> {
    export.scopes_by_place.keys().map(|place| place.to_lowercase()).collect()
}

/// The mapping with the product's directory id.
fn restored(mapping: &Mapping, providers: &Providers) -> Mapping {
    Mapping { subject: providers.restored(&mapping.subject), ..mapping.clone() }
}

/// A mapping that a push leaves as it is keeps its caveat, which the product's rules may go by.
fn with_caveats_of(before: &[Mapping], mut after: Vec<Mapping>) -> Vec<Mapping> {
    let with_caveat = before.iter().filter(|mapping| mapping.caveat.is_some());
    let caveats: HashMap<_, _> = with_caveat.map(|old| ((Spelling::of(old), &old.role), &old.caveat)).collect();
    for mapping in &mut after {
        mapping.caveat = caveats.get(&(Spelling::of(mapping), &mapping.role)).and_then(|caveat| (*caveat).clone());
    }
    after
}

/// What the export leaves out, and what could not be understood of the product's own mappings.
fn not_carried(export: &Export<'_>, remote: &Reading) -> Vec<NotCarried> {
    let mut not_carried = export.not_carried.clone();
    not_carried.extend(remote.gaps.iter().map(NotCarried::from));
    for mapping in &remote.mappings {
        if let Some(caveat) = &mapping.caveat {
            not_carried.push(NotCarried::about_mapping(&mapping.place, mapping, caveat));
        }
    }
    not_carried
}
