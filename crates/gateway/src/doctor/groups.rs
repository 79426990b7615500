//! Findings about a name or a DN that leads to no single group.

use rolebridge_core::{Dn, Folded, Snapshot, Speller, Subject, SubjectKind, View};

use super::finding::{Finding, FindingKind};

pub(super) fn examine(
    view: &View,
    subject: &Subject,
    provider: &str,
    snapshot: &Snapshot,
    speller: &mut Speller,
) -> Option<Finding> {
    if subject.kind() == SubjectKind::Everyone {
        return None;
    }
    let finding = |kind, what: String, remedy: &str| {
        Some(Finding::new(kind, provider, format!("{:?} {what}", subject.text()), remedy))
    };

    let fitting = dns_of_fitting_groups(snapshot, subject);
    if fitting.len() > 1 {
        let what = format!("is ambiguous, and grants nobody: it fits {fitting:?}");
        return finding(
            FindingKind::AmbiguousGroup,
            what,
            "grant the role to the DN that you mean, spelled exactly so",
        );
    }
    let directories = subject.as_dn().map(|dn| directories_with(view, dn)).unwrap_or_default();
    if directories.len() > 1 && subject.provider().is_none() {
        let what = format!("is ambiguous, and grants nobody: it is in the directories {directories:?}");
        return finding(FindingKind::AmbiguousGroup, what, "give the grant a provider");
    }

    let remedy = if let Some(new_name) = renamed_to(snapshot, subject) {
        format!("the group was renamed to {new_name:?}: grant the role to that, and revoke this grant")
    } else if let Some(other) = directories.first() {
        format!("the directory {other:?} has it: grant the role for that provider instead")
    } else if let [only] = snapshot.groups_claimed_as(&name_of(subject)) {
        format!("a grant names a group without its domain: grant the role to {:?} instead", snapshot.group(*only).dn())
    } else if let Some(near) = speller.respelled_group(snapshot, subject) {
        format!("did you mean {near:?}? Grant the role to that, and revoke this grant")
    } else {
        "create the group or revoke the grant, unless only an identity provider sends this group".into()
    };
    finding(FindingKind::NoSuchGroup, format!("matches no group in the directory {provider:?}"), &remedy)
}

/// A name as it is, and of a DN its leading `cn`.
fn name_of(subject: &Subject) -> Folded {
    Folded::new(subject.as_dn().and_then(Dn::leading_cn).unwrap_or(subject.text()))
}

fn dns_of_fitting_groups<'a>(snapshot: &'a Snapshot, subject: &Subject) -> Vec<&'a str> {
    let groups = match subject.as_dn() {
        Some(dn) => snapshot.groups().filter(|group| snapshot.group(*group).dn_key() == dn.key()).collect(),
        None => snapshot.groups_named(&name_of(subject)).to_vec(),
    };
    groups.into_iter().map(|group| snapshot.group(group).dn()).collect()
}

fn directories_with<'a>(view: &'a View, dn: &Dn) -> Vec<&'a str> {
    let directories = view.directories();
    let has_group = |id: &str| directories.snapshot(id).is_some_and(|snapshot| snapshot.find_group(dn).is_some());
    directories.all().iter().map(|directory| &*directory.id).filter(|id| has_group(id)).collect()
}

/// What a renamed group is called now: a name if the subject is one and a name finds the group, and else its DN.
fn renamed_to<'a>(snapshot: &'a Snapshot, subject: &Subject) -> Option<&'a str> {
    if let Some(dn) = subject.as_dn() {
        return Some(snapshot.group(snapshot.formerly_at(dn)?).dn());
    }
    let group = snapshot.group(snapshot.formerly_named(&name_of(subject))?);
    let name = group.names().next().filter(|_| !group.unique_names().is_empty());
    Some(name.unwrap_or(group.dn()))
}
