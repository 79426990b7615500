//! A user's groups. A login waits for this answer.

use rolebridge_core::{GroupIx, GroupKey, Person, Subject, View};

use crate::error::Error;

/// The DNs of all the groups that a user is in, sorted. A disabled account is in none.
pub(crate) fn groups<'a>(view: &'a View, name: &str, provider: Option<&str>) -> Result<Vec<&'a str>, Error> {
    let directories = view.directories().all();
    if directories.is_empty() {
        return Err(Error::unavailable("no directory is configured: add a [[directory]] to rolebridge's config"));
    }
    let person = view.person(name, provider)?;
    if person.directory.expired {
        let id = person.provider();
        return Err(Error::unavailable(format!(
            "the last good read of the directory {id:?} is older than its max_age"
        )));
    }
    let mut groups = if person.can_hold() { person.snapshot.groups_of(person.ix) } else { Vec::new() };
    if directories.len() > 1 {
        groups.retain(|group| dn_means(view, &person, *group));
    }
    let mut dns: Vec<_> = groups.into_iter().map(|group| person.snapshot.group(group).dn()).collect();
    dns.sort_unstable();
    Ok(dns)
}

/// Two directories can hold one DN. In a mapping it means one of them, whose roles the other's members must not get.
fn dn_means(view: &View, person: &Person<'_>, group: GroupIx) -> bool {
    Subject::name_or_dn(person.snapshot.group(group).dn())
        .is_ok_and(|dn| view.identify(&dn) == GroupKey::Known(person.provider(), group))
}
