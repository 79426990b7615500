//! The way in: the edits that give the store what a file or a product holds.
//!
//! 1. `definitions.rs` takes over the scopes and roles that the source describes.
//! 2. `wanted.rs` finds a scope and a role for each mapping, or says why it is not carried.
//! 3. `grants.rs` compares those with the grants that are there.
//! 4. `terms.rs` compares their ends and reasons.
//! 5. The caller previews the [`Edits`], and [`Import::finish_with`] finds the people affected from that preview.

mod definitions;
mod edits;
mod grants;
mod inheritance;
mod omitted;
mod size;
mod terms;
mod wanted;

use std::borrow::Cow;

use definitions::Definitions;
pub use edits::Edits;
pub use size::ImportSize;
use wanted::Wanted;

use super::compare::{Compared, Comparer, Destination, ProductSide, ScopesByPlace};
use super::context::PlanContext;
use super::full_plan::FullPlan;
use super::impact::Impact;
use super::options::PlanOptions;
use super::product::Reading;
use super::pruning::note_on_unpruned;
use super::remarks::Remarks;
use super::report::{NotCarried, Plan};
use super::terms::PlannedTerms;
use super::warnings;
use crate::{Change, Error, View};

/// An import whose edits are known, and whose effect on people is not yet.
pub struct Import<'a> {
    context: PlanContext<'a>,
    options: PlanOptions,
    reading: Reading,
    warnings: Vec<String>,
    scopes_by_place: ScopesByPlace,
    edits: Edits,
    terms: Vec<PlannedTerms>,
    plan: Plan,
}

impl<'a> Import<'a> {
    /// [`plan_with`](Self::plan_with), where pruning is the only option.
    pub fn plan(context: PlanContext<'a>, reading: Reading, prune: bool) -> Result<Self, Error> {
        Self::plan_with(context, reading, &PlanOptions::pruning(prune))
    }

    /// Works out the changes, and what is not carried.
    ///
    /// The cost follows the size of the source and of the scopes that it names. It fails for a source that is
    /// [too large](ImportSize).
    pub fn plan_with(context: PlanContext<'a>, mut reading: Reading, options: &PlanOptions) -> Result<Self, Error> {
        ImportSize::check(&reading.mappings)?;
        if let Cow::Owned(translated) = options.providers.mappings_to_ours(&reading.mappings) {
            reading.mappings = translated;
        }
        let mut definitions = Definitions::described_in(context, &reading, options.prunes())?;
        let mut wanted = Wanted::match_mappings(context, &mut reading, &mut definitions, options)?;

        // While a mapping could not be read, any grant may be the one that it stands for.
        let may_prune = options.prunes() && reading.gaps.is_empty();
        let mut warnings = Vec::new();
        if may_prune {
            warnings.extend(omitted::include_or_warn(context, &mut wanted.scopes_by_place, options));
        }
        let mut grants = grants::plan(context, &wanted, may_prune)?;
        let terms = terms::plan(context.view, &wanted, &mut grants, options, may_prune);
        definitions.add_scopes_for(&grants.granted, &wanted.scopes)?;
        definitions.drop_unusable_numbers();

        warnings.extend(grants.warnings);
        warnings.extend(terms.warnings);
        warnings.extend(wanted.warnings);
        let mut changes = definitions.changes();
        changes.extend(grants.changes);
        let mut not_carried: Vec<_> = reading.gaps.iter().map(NotCarried::from).collect();
        not_carried.extend(wanted.not_carried);
        let mut notes = reading.notes.clone();
        notes.extend(wanted.note_on_selection);
        notes.extend(note_on_unpruned(grants.unpruned, options));
        notes.extend(terms.notes);
        notes.extend(definitions.notes_on_lookalike_roles(options));

        let edits = Edits {
            scopes: definitions.scopes,
            roles: definitions.roles,
            stock_roles: definitions.stock_roles,
            revoked: grants.revoked,
            granted: grants.granted,
            new_terms: terms.edits,
            examined: wanted.scopes_by_place.values().flatten().cloned().collect(),
        };
        warnings.extend(warnings::about_new_names(context.view, &changes));
        let plan = Plan { changes, not_carried, access: None, notes };
        Ok(Self {
            context,
            options: options.clone(),
            reading,
            warnings,
            scopes_by_place: wanted.scopes_by_place,
            edits,
            terms: terms.listed,
            plan,
        })
    }

    /// What the import would do to the store.
    pub fn edits(&self) -> &Edits {
        &self.edits
    }

    /// Adds the people affected. `after` is the store as the edits leave it.
    pub fn finish(mut self, after: &View) -> (Plan, Edits) {
        let compared = self.compare(after);
        (FullPlan::new(self.plan, Remarks::default(), compared).plan, self.edits)
    }

    /// The whole plan, with what was said of the source while reading it. This is the slow part.
    ///
    /// `changes` are those that the edits make, and `after` is the store as they leave it.
    pub fn finish_with(mut self, after: &View, changes: &[Change], remarks: Remarks) -> (FullPlan, Edits) {
        let compared = self.compare(after);
        let mut full = FullPlan::new(self.plan, remarks, compared);
        full.impact = Some(Impact::of_changes(self.context.view, after, changes));
        full.warnings.extend(warnings::about_groups(after, &full.plan.changes));
        full.warnings.extend(self.warnings);
        full.terms = self.terms;
        (full, self.edits)
    }

    fn compare(&mut self, after: &View) -> Option<Compared> {
        let matching = self.reading.matching.as_deref()?;
        let context = PlanContext { view: after, ..self.context };
        let places = self.reading.places.iter().chain(self.scopes_by_place.keys());
        let source = ProductSide::new(places, &self.reading.mappings, &self.reading.gaps, matching);
        self.plan.not_carried.extend(inheritance::beyond_the_source(context, &self.scopes_by_place, &source));
        let comparer = Comparer::new(context, &source, self.options.search.as_deref());
        Some(comparer.finish(&self.scopes_by_place, Destination::Model))
    }
}
