//! What the records must satisfy.

use rolebridge_core::{Anchor, Change, Error as ModelError, Record, ScopeId, Segment, Transaction, View, limits};

use super::{Profile, Project};
use crate::error::Error;

const LONGEST_DESCRIPTION: usize = 2_000;

/// What is wrong with a text that must be neither blank nor longer than a name, in GitLab's words.
pub(crate) fn name_fault(text: &str) -> Option<String> {
    limits::check_name("name", text).err().map(|error| match error {
        ModelError::TooLong { limit, .. } => too_long(limit),
        _ => "can't be blank".into(),
    })
}

pub(crate) fn too_long(limit: usize) -> String {
    format!("is too long (maximum is {limit} characters)")
}

pub(crate) fn name<'a>(field: &'static str, text: &'a str) -> Result<&'a str, Error> {
    name_fault(text).map_or(Ok(text), |fault| Err(Error::Field(field, fault)))
}

pub(crate) fn description(text: &str) -> Result<&str, Error> {
    let excess = text.chars().nth(LONGEST_DESCRIPTION);
    excess.map_or(Ok(text), |_| Err(Error::Field("description", too_long(LONGEST_DESCRIPTION))))
}

pub(crate) fn path(text: &str) -> Result<Segment, Error> {
    const RULE: &str = "can contain only letters, digits, '_', '-' and '.'. It must start with a letter or digit, \
                        and cannot end in '.', '.git' or '.atom'";
    Segment::new(name("path", text)?).map_err(|_| Error::Field("path", RULE.into()))
}

/// A group is no more visible than its parent, and no less than what it holds. `view` must have no limit.
pub(super) fn group_visibility(view: &View, id: ScopeId) -> Result<(), String> {
    let Ok(scope) = view.scope(id) else { return Ok(()) };
    let own = Profile::of(view, id).visibility;
    let cause = match scope.parent.map(|parent| Profile::of(view, parent).visibility) {
        Some(above) if above < own => format!("the parent group has a {} visibility", above.word()),
        _ if view.children(Some(id)).any(|child| Profile::of(view, child.id).visibility > own) => {
            "there are sub-groups with higher visibility".into()
        }
        _ if Project::in_group(view, id).any(|project| project.visibility > own) => {
            "there are projects with higher visibility".into()
        }
        _ => return Ok(()),
    };
    Err(format!("{} is not allowed since {cause}.", own.word()))
}

/// A project is no more visible than its group, and differs from the group's others. Gives the field at fault.
pub(super) fn project_place(view: &View, group: ScopeId, project: &Project) -> Result<(), (&'static str, String)> {
    let (own, above) = (project.visibility, Profile::of(view, group).visibility);
    let others = || Project::in_group(view, group).filter(|other| other.id != project.id);
    if own > above {
        Err(("visibility_level", format!("{} is not allowed in a {} group.", own.word(), above.word())))
    } else if others().any(|other| other.name == project.name) {
        Err(("name", "has already been taken".into()))
    } else if others().any(|other| other.path.as_str().eq_ignore_ascii_case(project.path.as_str())) {
        Err(("path", "has already been taken".into()))
    } else {
        Ok(())
    }
}

/// Holds a revert or an import to the rules that the routes check themselves.
pub(crate) fn review(tx: &Transaction) -> Result<(), ModelError> {
    for change in tx.changes() {
        let Change::Record(edit) = change else { continue };
        let Anchor::Scope(id) = edit.latest().anchor else { continue };
        if let Some(project) = edit.after().and_then(|record| {
            tx.record::<Project>(record.anchor, &record.name).filter(|_| record.kind == Project::KIND)
        }) {
            project_place(tx, id, project).map_err(|(field, fault)| {
                ModelError::Refused(format!("the {field} of GitLab project {}: {fault}", project.id))
            })?;
        }
        let [before, after] = [edit.before(), edit.after()]
            .map(|side| side.and_then(|record| record.get::<Profile>()).unwrap_or(Profile::unset()).visibility);
        if before != after {
            group_visibility(&tx.past_limit(), id)
                .map_err(|fault| ModelError::Refused(format!("the visibility of GitLab group {id}: {fault}")))?;
        }
    }
    Ok(())
}
