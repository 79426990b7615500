//! Findings about a directory as a whole.

use rolebridge_core::{Folded, View};

use super::{Finding, FindingKind};
use crate::DirectoryStatus;

pub(super) fn examine(view: &View, status: &DirectoryStatus) -> Vec<Finding> {
    let (id, mut findings) = (&status.id, Vec::new());
    let mut found = |kind, problem, remedy: &str| findings.push(Finding::new(kind, id, problem, remedy));
    match (&status.error, status.read_at) {
        (Some(error), read_at) => {
            let meanwhile = match read_at {
                None => "it has never been read",
                Some(_) if status.expired => "its last good read has expired",
                Some(_) => "its last good read stays in force",
            };
            let problem = format!("the directory {id:?} cannot be read, and {meanwhile}: {error}");
            found(
                FindingKind::UnreachableDirectory,
                problem,
                "mend the cause, then run `rolebridge sync` or wait for the next read",
            );
        }
        (None, None) => {
            found(
                FindingKind::UnreadDirectory,
                format!("the directory {id:?} has not been read yet"),
                "run `rolebridge sync`",
            );
        }
        (None, Some(_)) => {}
    }
    if status.expired {
        let problem = format!("the directory {id:?} grants nothing: its last good read is older than max_age");
        found(FindingKind::ExpiredDirectory, problem, "get a read applied with `rolebridge sync`, or raise max_age");
    }
    if let Some(held) = &status.held {
        let reason = match held.losers {
            0 => "it has no users".to_owned(),
            losers => format!("it would take a role from {losers} of the {} people who hold any", held.holders),
        };
        let problem = format!("a read of the directory {id:?} is held: {reason}");
        let remedy =
            "run `rolebridge sync` to list the losses; then mend the directory, or run `rolebridge sync --accept`";
        found(FindingKind::HeldRead, problem, remedy);
    }
    if status.read_at.is_some() && status.users == 0 {
        let remedy = "check base, user_filter and user_name_attribute, and that the bind account may read the users";
        found(FindingKind::EmptyDirectory, format!("the directory {id:?} has no users"), remedy);
    }
    findings.extend(ambiguous_users(view, id));
    findings
}

/// Only names of which a bearer holds something that the caller may see.
fn ambiguous_users(view: &View, id: &str) -> Vec<Finding> {
    let mut seen = foldhash::HashSet::default();
    let people = view.people().filter(|person| person.provider() == id);
    let ambiguous = people.filter_map(|person| {
        let (name, key) = (person.user().name(), Folded::new(person.user().name()));
        let bearers = person.snapshot.users_named(&key);
        (bearers.len() > 1 && !view.holdings(&person, None).is_empty() && seen.insert(key)).then(|| {
            let dns: Vec<_> = bearers.iter().map(|user| person.snapshot.user(*user).dn()).collect();
            let problem = format!("the user name {name:?} gets no answer, as it belongs to several entries: {dns:?}");
            Finding::new(
                FindingKind::AmbiguousUser,
                id,
                problem,
                "rename all but one, or leave them out with user_base or exclude",
            )
        })
    });
    ambiguous.collect()
}
