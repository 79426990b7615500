//! From a source's mappings to the grants that they ask for.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::definitions::{Definitions, existing_scope};
use super::size::ImportSize;
use crate::plan::compare::ScopesByPlace;
use crate::plan::context::{PlanContext, Selection};
use crate::plan::diff::HasRole;
use crate::plan::mapping::{Caveat, Mapping, ProductRole, WantedScope};
use crate::plan::options::PlanOptions;
use crate::plan::product::Reading;
use crate::plan::pruning::PruneExemptions;
use crate::plan::report::NotCarried;
use crate::plan::warnings;
use crate::{Error, GrantTerms, Role, format_until, limits};

/// A mapping that can become a grant.
pub(super) struct WantedGrant {
    pub(super) mapping: Mapping,
    pub(super) scope_path: String,
    pub(super) role_name: String,
    pub(super) terms: GrantTerms,
}

impl WantedGrant {
    pub(super) fn in_words(&self) -> String {
        format!("{} as {} in {}", self.mapping.subject, self.role_name, self.scope_path)
    }
}

impl HasRole for WantedGrant {
    fn role(&self) -> &ProductRole {
        &self.mapping.role
    }
}

/// What a source asks for within the selection.
#[derive(Default)]
pub(super) struct Wanted {
    pub(super) grants: Vec<WantedGrant>,
    /// Those whose end has passed. They count as absent from the source.
    pub(super) ended: Vec<WantedGrant>,
    pub(super) scopes: Vec<WantedScope>,
    /// A place that can have no scope is here too, with no paths.
    pub(super) scopes_by_place: ScopesByPlace,
    pub(super) not_carried: Vec<NotCarried>,
    pub(super) exemptions: PruneExemptions,
    pub(super) note_on_selection: Option<String>,
    pub(super) warnings: BTreeSet<String>,
}

/// Our role for one of the source's.
struct MatchedRole {
    ours: Role,
    /// What ours is called on the way back, which differs if a translation folds several roles into one. Comparing by
    /// this makes a second import find nothing to do.
    on_the_way_back: ProductRole,
}

impl Wanted {
    /// Finds a scope and a role for each mapping.
    ///
    /// It adds the missing roles to `definitions`, and renames each mapping's role to what an export would call it.
    pub(super) fn match_mappings(
        context: PlanContext<'_>,
        reading: &mut Reading,
        definitions: &mut Definitions<'_>,
        options: &PlanOptions,
    ) -> Result<Self, Error> {
        let scopes = scopes_of_places(context, reading)?;
        let mut wanted = Self::default();
        for (place, scope) in &scopes {
            let paths = wanted.scopes_by_place.entry(place.clone()).or_default();
            if let Ok(scope) = scope {
                paths.push(scope.path.clone());
                wanted.scopes.push(scope.clone());
            }
        }

        let mut matched_roles = HashMap::default();
        let mut unselected = 0;
        for (position, mapping) in reading.mappings.iter_mut().enumerate() {
            let terms = options.terms.take_up(position, mapping);
            let Some(scope) = scopes.get(&mapping.place) else {
                unselected += 1;
                continue;
            };
            let role = matched_roles.entry((mapping.place.clone(), mapping.role.clone())).or_insert_with(|| {
                let matched = match_role(context, mapping, definitions)?;
                if let Some(theirs) = context.product.described(&mapping.place, &mapping.role) {
                    wanted.warnings.extend(warnings::about_permissions(&matched.ours, theirs));
                }
                Ok(matched)
            });

            let obstacle = scope.as_ref().err().or(role.as_ref().err());
            if let Some(caveat) = caveat_of(context, mapping, obstacle) {
                let path = scope.as_ref().map_or(&mapping.place, |scope| &scope.path);
                wanted.exemptions.add(context.view, &mapping.subject);
                wanted.not_carried.push(NotCarried::about_mapping(path, mapping, &caveat));
                if matches!(caveat, Caveat::Dropped(_)) {
                    continue;
                }
            }
            if let (Ok(scope), Ok(role)) = (scope, role) {
                mapping.role = role.on_the_way_back.clone();
                let (scope_path, role_name) = (scope.path.clone(), role.ours.name.clone());
                let grant = WantedGrant { mapping: mapping.clone(), scope_path, role_name, terms };
                match grant.terms.until {
                    Some(until) if until <= options.now => {
                        let ended = Caveat::Dropped(format!("it lasted until {}, and has ended", format_until(until)));
                        wanted.not_carried.push(NotCarried::about_mapping(&scope.path, mapping, &ended));
                        wanted.ended.push(grant);
                    }
                    _ => {
                        definitions.add_role_if_missing(&role.ours);
                        wanted.grants.push(grant);
                    }
                }
            }
        }

        if unselected > 0 {
            wanted.note_on_selection =
                Some(format!("Mappings outside the chosen scope were passed over: {unselected}."));
        } else if scopes.is_empty() && !matches!(context.selection, Selection::All) {
            wanted.note_on_selection = Some("The source has nothing in the chosen scope.".into());
        }
        Ok(wanted)
    }
}

/// For each of the source's places within the selection, its scope or why it can have none.
fn scopes_of_places(
    context: PlanContext<'_>,
    reading: &Reading,
) -> Result<BTreeMap<String, Result<WantedScope, String>>, Error> {
    let mut scopes = BTreeMap::new();
    let mut size = ImportSize::default();
    for place in reading.places.iter().chain(reading.mappings.iter().map(|mapping| &mapping.place)) {
        if !scopes.contains_key(place) {
            let scope = context.scope_for(place);
            size.add_row("scopes", scope.as_ref().map_or(place, |scope| &scope.path).len())?;
            scopes.insert(place.clone(), scope);
        }
    }
    scopes.retain(|place, scope| context.selection.covers(scope.as_ref().map_or(place, |scope| &scope.path)));

    for found in scopes.values_mut() {
        let Ok(scope) = found else { continue };
        let Some(existing) = existing_scope(context.view, &scope.path)? else { continue };
        // The source may spell the path in another case.
        scope.path = existing.path().into();
        if !existing.is_active() && !context.product.is_verbatim() {
            *found = Err(Error::Suspended(scope.path.clone()).to_string());
        }
    }
    Ok(scopes)
}

fn match_role(
    context: PlanContext<'_>,
    mapping: &Mapping,
    definitions: &Definitions<'_>,
) -> Result<MatchedRole, String> {
    let ours = context.role_for(&mapping.place, &mapping.role)?;
    limits::check_name("role name", &ours.name).map_err(|error| error.to_string())?;
    let name_is_taken = definitions.roles.get(&ours.name).is_some_and(|other| other.aliases != ours.aliases);
    if name_is_taken && !context.product.is_verbatim() {
        return Err(format!("another role of the source is called {:?} too: translate one of them", ours.name));
    }
    let on_the_way_back = context.role_of(&mapping.place, &ours)?;
    Ok(MatchedRole { ours, on_the_way_back })
}

/// The most serious thing to say of a mapping. `obstacle` is why it has no scope or no role.
fn caveat_of(context: PlanContext<'_>, mapping: &Mapping, obstacle: Option<&String>) -> Option<Caveat> {
    if let Some(dropped @ Caveat::Dropped(_)) = &mapping.caveat {
        return Some(dropped.clone());
    }
    if let Some(reason) = obstacle.cloned().or_else(|| context.ambiguity(&mapping.subject)) {
        return Some(Caveat::Dropped(reason));
    }
    if mapping.caveat.is_some() || context.product.is_verbatim() {
        return mapping.caveat.clone();
    }
    let provider = mapping.subject.provider()?;
    let directories = context.view.directories();
    let is_unknown = directories.get(provider).is_none() && provider != directories.default_provider();
    is_unknown.then(|| Caveat::Altered(format!("it grants nobody until a directory has the id {provider:?}")))
}
