//! What a plan will do as it was told, and was probably not meant.

use foldhash::HashSet;

use super::permissions::permission_difference;
use super::report::{Action, PlannedChange, Thing};
use crate::paths::last_segment;
use crate::{Folded, GroupKey, Role, Speller, Subject, SubjectKind, View};

/// How many warnings of one kind are spelled out.
const MOST_OF_A_KIND: usize = 20;
/// Short names are often one letter apart on purpose.
const SHORTEST_COMPARED: usize = 4;

/// The groups that gain a mapping and have no members to be found. `view` has the results of the plan's filters.
pub(super) fn about_groups(view: &View, changes: &[PlannedChange]) -> Vec<String> {
    let mut speller = Speller::default();
    let mut seen = HashSet::default();
    let mut warnings = Vec::new();
    let mut more = 0;
    for change in changes.iter().filter(|change| change.action != Action::Remove) {
        let Thing::Mapping { group, .. } = &change.thing else { continue };
        let Some(problem) = why_nobody(view, group).filter(|_| seen.insert(view.identify(group))) else { continue };
        if warnings.len() == MOST_OF_A_KIND {
            more += 1;
            continue;
        }
        let hint = near_group(view, group, &mut speller).map(|near| format!(" Did you mean {near:?}?"));
        warnings.push(format!("{:?} {problem}, so it reaches nobody.{}", group.text(), hint.unwrap_or_default()));
    }
    if more > 0 {
        warnings.push(format!("{more} more groups reach nobody."));
    }
    warnings
}

/// `None` too where that cannot be told: a plan lists a missing snapshot or result as unchecked.
fn why_nobody(view: &View, subject: &Subject) -> Option<String> {
    let key = view.identify(subject);
    if matches!(key, GroupKey::Known(..) | GroupKey::Everyone(_)) {
        return None;
    }
    let directories = view.directories();
    let provider = key.provider()?;
    if directories.get(provider).is_none() && !directories.all().is_empty() {
        return Some(format!("belongs to the directory {provider:?}, which is not configured"));
    }
    let snapshot = directories.snapshot(provider)?;
    if let Some(filter) = subject.as_filter() {
        return snapshot.filter_members(filter)?.is_empty().then(|| format!("matches no user in {provider:?}"));
    }
    if subject.kind() == SubjectKind::Name && snapshot.groups_named(&Folded::new(subject.text())).len() > 1 {
        return Some(format!("is the name of several groups in {provider:?}"));
    }
    Some(format!("matches no group in {provider:?}"))
}

fn near_group<'a>(view: &'a View, subject: &Subject, speller: &mut Speller) -> Option<&'a str> {
    let snapshot = view.directories().snapshot(view.identify(subject).provider()?)?;
    let near = speller.respelled_group(snapshot, subject).filter(|_| subject.as_filter().is_none())?;
    (Folded::new(near) != Folded::new(subject.text())).then_some(near)
}

/// The new roles and scopes of an import that look like a slip for one that `view` has.
pub(super) fn about_new_names(view: &View, changes: &[PlannedChange]) -> Vec<String> {
    let roles: Vec<_> = view.roles().map(|role| role.name.as_str()).collect();
    let scopes: Vec<_> = view.scopes().map(|scope| scope.path()).collect();
    let mut speller = Speller::default();
    let mut warnings = Vec::new();
    for change in changes.iter().filter(|change| change.action == Action::Add) {
        let (what, name, near) = match &change.thing {
            Thing::Role { role, .. } if role.len() >= SHORTEST_COMPARED => {
                ("role", role, speller.one_letter_from(role, &roles).or_else(|| role_before_remark(view, role)))
            }
            Thing::Scope { scope, .. } if last_segment(scope).len() >= SHORTEST_COMPARED => {
                ("scope", scope, speller.one_letter_from(scope, &scopes))
            }
            _ => continue,
        };
        if let Some(near) = near {
            warnings.push(format!("{name:?} becomes a new {what}. Did you mean {near:?}?"));
        }
    }
    let more = warnings.len().saturating_sub(MOST_OF_A_KIND);
    warnings.truncate(MOST_OF_A_KIND);
    if more > 0 {
        warnings.push(format!("{more} more new roles and scopes are spelled almost like old ones."));
    }
    warnings
}

/// An import never changes a role that is here, so its holders may be allowed more or less than in the source.
pub(super) fn about_permissions(ours: &Role, theirs: &Role) -> Option<String> {
    let difference = permission_difference(ours, theirs)?;
    Some(format!("The role {:?} keeps the permissions that it has here: it {difference}.", ours.name))
}

/// The role that a text such as `Maintainer (40)` starts with.
fn role_before_remark<'a>(view: &'a View, text: &str) -> Option<&'a str> {
    let (start, _) = text.split_once(['(', '['])?;
    Some(&view.role_as_typed(start.trim()).ok()?.name)
}
