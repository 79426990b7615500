//! The way out: the grants in a product's words.

use std::borrow::Cow;
use std::collections::BTreeSet;

use foldhash::HashMap;

use super::compare::{Comparer, Destination, ProductSide, ScopesByPlace};
use super::context::PlanContext;
use super::diff::{Diff, HasRole, diff};
use super::full_plan::FullPlan;
use super::import::ImportSize;
use super::mapping::{Caveat, Mapping, ProductRole};
use super::options::PlanOptions;
use super::product::Reading;
use super::pruning::PruneExemptions;
use super::remarks::Remarks;
use super::report::{AccessCheck, NotCarried, Plan, examples};
use crate::{Error, Grant, GrantTerms, Role, ScopeNode, format_until, limits};

/// The selected grants as a product's mappings, and those that cannot be said there.
pub struct Export<'a> {
    pub(super) context: PlanContext<'a>,
    pub(super) options: PlanOptions,
    pub(super) scopes_by_place: ScopesByPlace,
    pub(super) exemptions: PruneExemptions,
    /// By place. Inherited grants are spelled out where the product would not pass them down.
    pub mappings: Vec<Mapping>,
    /// Of each mapping, in the same order.
    terms: Vec<GrantTerms>,
    /// What is left out, or changes its meaning.
    pub not_carried: Vec<NotCarried>,
}

/// An [`Export`] that does not borrow its product.
pub struct DetachedExport {
    options: PlanOptions,
    scopes_by_place: ScopesByPlace,
    exemptions: PruneExemptions,
    mappings: Vec<Mapping>,
    terms: Vec<GrantTerms>,
    not_carried: Vec<NotCarried>,
}

/// A mapping while the export is being planned.
struct Carried {
    mapping: Mapping,
    terms: GrantTerms,
}

impl HasRole for Carried {
    fn role(&self) -> &ProductRole {
        &self.mapping.role
    }
}

impl DetachedExport {
    /// The export again. `context` must answer all as the one that it was planned in.
    pub fn attach(self, context: PlanContext<'_>) -> Export<'_> {
        let Self { options, scopes_by_place, exemptions, mappings, terms, not_carried } = self;
        Export { context, options, scopes_by_place, exemptions, mappings, terms, not_carried }
    }
}

impl<'a> Export<'a> {
    /// [`plan_with`](Self::plan_with), with the default options.
    pub fn plan(context: PlanContext<'a>) -> Result<Self, Error> {
        Self::plan_with(context, &PlanOptions::default())
    }

    /// Puts each grant of the selected scopes in the product's words.
    pub fn plan_with(context: PlanContext<'a>, options: &PlanOptions) -> Result<Self, Error> {
        let mut export = Self {
            context,
            options: options.clone(),
            scopes_by_place: ScopesByPlace::new(),
            exemptions: PruneExemptions::default(),
            mappings: Vec::new(),
            terms: Vec::new(),
            not_carried: Vec::new(),
        };
        let mut scopes: Vec<_> = context.view.scopes().filter(|scope| context.selection.covers(scope.path())).collect();
        scopes.sort_by(|one, other| one.path().split('/').cmp(other.path().split('/')));
        let mut carried = Vec::new();
        let mut spelled_out = 0;
        for scope in scopes {
            spelled_out += export.add_scope(scope, &mut carried)?;
            // These multiply: each grant of a parent, in each scope below it.
            if spelled_out > limits::IMPORT_ROWS {
                let most = limits::IMPORT_ROWS;
                return Err(Error::Invalid(format!(
                    "more than {most} inherited grants would have to be spelled out: take one scope at a time"
                )));
            }
        }
        if !context.product.is_verbatim() {
            carried = export.merge_duplicates(carried);
        }
        (export.mappings, export.terms) = carried.into_iter().map(|one| (one.mapping, one.terms)).unzip();
        Ok(export)
    }

    /// Each mapping with its end and its reason, for a format that [keeps them](super::Product::keeps_terms).
    pub fn mappings_with_terms(&self) -> impl Iterator<Item = (&Mapping, &GrantTerms)> {
        self.mappings.iter().zip(&self.terms)
    }

    /// Whether an import could hold all of this.
    pub fn check_size(&self) -> Result<(), Error> {
        let mut size = ImportSize::default();
        self.mappings_with_terms().try_for_each(|(mapping, terms)| size.add_with_terms(mapping, terms))
    }

    /// Lets go of the product, so that the caller can ask it more without planning again.
    pub fn detach(self) -> DetachedExport {
        let Self { context: _, options, scopes_by_place, exemptions, mappings, terms, not_carried } = self;
        DetachedExport { options, scopes_by_place, exemptions, mappings, terms, not_carried }
    }

    /// Each place that is written, with the first scope that it stands for.
    pub fn places(&self) -> impl Iterator<Item = (&str, &'a ScopeNode)> {
        self.scopes_by_place.iter().filter_map(|(place, paths)| {
            let scope = self.context.view.scope_at(paths.first()?).ok()?;
            Some((place.as_str(), scope))
        })
    }

    /// The people affected, as [`finish`](Self::finish) finds them.
    pub fn compare(&self, written: &Reading) -> Option<AccessCheck> {
        self.finish(written, Remarks::default()).plan.access
    }

    /// The plan of a file. `written` and `remarks` are what reading the exported text gave, as the product would.
    pub fn finish(&self, written: &Reading, remarks: Remarks) -> FullPlan {
        let compared = written.matching.as_deref().map(|matching| {
            let mappings = self.options.providers.mappings_to_ours(&written.mappings);
            let product = ProductSide::new(self.scopes_by_place.keys(), &mappings, &written.gaps, matching);
            let comparer = Comparer::new(self.context, &product, self.options.search.as_deref());
            comparer.finish(&self.scopes_by_place, Destination::Product)
        });
        FullPlan::new(Plan { not_carried: self.not_carried.clone(), ..Plan::default() }, remarks, compared)
    }

    /// Gives the number of inherited grants that it has spelled out.
    fn add_scope(&mut self, scope: &'a ScopeNode, carried: &mut Vec<Carried>) -> Result<usize, Error> {
        let context = self.context;
        let place = match self.writable_place(scope) {
            Ok(place) => place,
            Err(reason) => {
                let count = context.view.grants_in(scope.id).count();
                if count > 0 {
                    let reason = format!("the scope, with its grants ({count}): {reason}");
                    self.not_carried
                        .push(NotCarried { dropped: true, ..NotCarried::about_scope(scope.path(), reason) });
                }
                return Ok(0);
            }
        };

        let inherited = context.inherited_only_in_model(scope, &place).into_iter();
        let (inherited, hidden): (Vec<_>, Vec<_>) = inherited.partition(|grant| context.view.reaches(grant.scope));
        for grant in context.view.grants_in(scope.id).chain(inherited.iter().copied()) {
            carried.extend(self.carry(scope, &place, grant)?);
        }
        self.note_hidden_grants(scope, &hidden);
        if context.selection.starts_at(scope.path()) {
            self.note_unselected_ancestors(scope, &place);
        }
        self.scopes_by_place.entry(place).or_default().push(scope.path().into());
        Ok(inherited.len())
    }

    /// A limited token is shown the roles that its scopes inherit, and never the groups that have them.
    fn note_hidden_grants(&mut self, scope: &ScopeNode, hidden: &[&Grant]) {
        let roles: BTreeSet<_> = hidden.iter().filter_map(|grant| self.context.role_and_origin(scope, grant)).collect();
        if !roles.is_empty() {
            let roles = examples(&Vec::from_iter(roles));
            let reason = format!("it inherits roles whose groups this token may not see: {roles}");
            self.not_carried.push(NotCarried { dropped: true, ..NotCarried::about_scope(scope.path(), reason) });
        }
    }

    fn writable_place(&self, scope: &ScopeNode) -> Result<String, String> {
        if !scope.is_active() && !self.context.product.is_verbatim() {
            return Err("it is marked for deletion".into());
        }
        let place = self.context.place_of(scope)?;
        self.context.product.admits(&place)?;
        Ok(place)
    }

    /// The product would pass these scopes' roles down, if it had them.
    fn note_unselected_ancestors(&mut self, scope: &ScopeNode, place: &str) {
        for ancestor in self.context.ancestors(scope, place) {
            if ancestor.enclosing_place.is_some() && self.context.has_grants(ancestor.scope) {
                let upper = ancestor.scope.path();
                let reason = format!("what it inherits from {upper} is not included: carry that scope too");
                self.not_carried.push(NotCarried::about_scope(scope.path(), reason));
            }
        }
    }

    /// `None` for a grant that is left out, which is listed.
    fn carry(&mut self, scope: &ScopeNode, place: &str, grant: &Grant) -> Result<Option<Carried>, Error> {
        let role = self.context.view.role(grant.role)?;
        let terms = self.terms_to_carry(grant);
        let keeps_terms = self.context.product.keeps_terms();
        let mapping = self.mapping_for(place, grant, role).and_then(|mapping| match terms.until {
            Some(until) if !keeps_terms && !self.options.carry_ending => {
                Err(format!("it lasts until {}, and a mapping would outlive it", format_until(until)))
            }
            _ => Ok(mapping),
        });
        let caveat = match &mapping {
            Ok(_) => self.context.loss_of(role).map(Caveat::Altered),
            Err(reason) => Some(Caveat::Dropped(reason.clone())),
        };
        if let Some(caveat) = caveat {
            self.exemptions.add(self.context.view, &grant.subject);
            self.not_carried.push(NotCarried::about_group(scope.path(), &grant.subject, &role.name, &caveat));
        }
        let terms = if keeps_terms { terms } else { GrantTerms::default() };
        Ok(mapping.ok().map(|mapping| Carried { mapping, terms }))
    }

    /// Only a verbatim format keeps a group's spellings apart. In any other, the one that lasts longest counts.
    fn terms_to_carry(&self, grant: &Grant) -> GrantTerms {
        let view = self.context.view;
        let terms = match view.terms_of(grant) {
            Some(_) if !self.context.product.is_verbatim() => view.terms_for(grant.scope, &grant.subject, grant.role),
            own => own,
        };
        terms.cloned().unwrap_or_default()
    }

    fn mapping_for(&self, place: &str, grant: &Grant, role: &Role) -> Result<Mapping, String> {
        if let Some(reason) = self.context.ambiguity(&grant.subject) {
            return Err(reason);
        }
        let subject = self.context.product.spell(self.context.view, &grant.subject)?;
        let subject = self.options.providers.subject_to_theirs(&subject)?;
        let role = self.context.role_of(place, role)?;
        Ok(Mapping { writer: Some(grant.dialect.clone()), ..Mapping::new(place, subject, role) })
    }

    /// Gives each group one spelling in each place, and only its highest rank where it can have only one.
    fn merge_duplicates(&self, mut all: Vec<Carried>) -> Vec<Carried> {
        let view = self.context.view;
        let providers = &self.options.providers;
        // Only our own ids tell which spellings are one group.
        for one in &mut all {
            if let Cow::Owned(mut ours) = providers.mappings_to_ours(std::slice::from_ref(&one.mapping))
                && let Some(mapping) = ours.pop()
            {
                one.mapping = mapping;
            }
        }
        let keyed = || all.iter().map(|one| ((&one.mapping.place, view.identify(&one.mapping.subject)), one));

        let mut first_spellings = HashMap::default();
        for (key, one) in keyed() {
            first_spellings.entry(key).or_insert(&one.mapping.subject);
        }
        let from_nothing: Diff<'_, Carried, Carried> = diff([], keyed());
        let mut merged = Vec::new();
        for addition in from_nothing.additions {
            let kept = addition.wanted;
            let spelling = first_spellings.get(&(&kept.mapping.place, view.identify(&kept.mapping.subject)));
            let subject = providers.restored(spelling.copied().unwrap_or(&kept.mapping.subject));
            let terms = addition.duplicates.iter().map(|one| &one.terms).fold(&kept.terms, GrantTerms::longer);
            merged.push(Carried { mapping: Mapping { subject, ..kept.mapping.clone() }, terms: terms.clone() });
        }
        merged
    }
}
