//! Findings about a name or a DN that leads to no single group.

use rolebridge_core::{Dn, Folded, GroupIx, Snapshot, Subject, SubjectKind, View};

use super::{Finding, FindingKind};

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
    let (text, dn) = (subject.text(), subject.as_dn());
    let name = Folded::new(dn.and_then(Dn::leading_cn).unwrap_or(text));
    let dns = |groups: &[GroupIx]| groups.iter().map(|group| snapshot.group(*group).dn()).collect::<Vec<_>>();
    let found =
        |kind, what: String, remedy: String| Some(Finding::new(kind, provider, format!("{text:?} {what}"), remedy));

    let alike = match dn {
        Some(dn) => snapshot.groups().filter(|group| snapshot.group(*group).dn_key() == dn.key()).collect(),
        None => snapshot.groups_named(&name).to_vec(),
    };
    if alike.len() > 1 {
        let what = format!("is ambiguous, and grants nobody: it fits {:?}", dns(&alike));
        return found(
            FindingKind::AmbiguousGroup,
            what,
            "grant the role to the DN that you mean, spelled exactly so".into(),
        );
    }
    let holds_it =
        |id: &&str| dn.zip(view.directories().snapshot(id)).is_some_and(|(dn, other)| other.find_group(dn).is_some());
    let holders: Vec<_> = view.directories().all().iter().map(|directory| &*directory.id).filter(holds_it).collect();
    if holders.len() > 1 && subject.provider().is_none() {
        let what = format!("is ambiguous, and grants nobody: it is in the directories {holders:?}");
        return found(FindingKind::AmbiguousGroup, what, "give the grant a provider".into());
    }

    let renamed = dn.map_or_else(|| snapshot.formerly_named(&name), |dn| snapshot.formerly_at(dn));
    let remedy = match (renamed.map(|group| snapshot.group(group)), holders.first()) {
        (Some(group), _) => {
            let now =
                group.names().next().filter(|_| dn.is_none() && !group.unique_names().is_empty()).unwrap_or(group.dn());
            format!("the group was renamed to {now:?}: grant the role to that, and revoke this grant")
        }
        (None, Some(other)) => format!("the directory {other:?} has it: grant the role for that provider instead"),
        (None, None) => match speller.nearest(snapshot, &name) {
            Some((group, _)) if dn.is_some() || !snapshot.group(group).is_under_group_base() => {
                format!("did you mean {:?}? Grant the role to that, and revoke this grant", snapshot.group(group).dn())
            }
            Some((_, near)) => format!("did you mean {near:?}? Grant the role to that, and revoke this grant"),
            None => "create the group or revoke the grant, unless only an identity provider sends this group".into(),
        },
    };
    found(FindingKind::NoSuchGroup, format!("matches no group in the directory {provider:?}"), remedy)
}

/// Looks for near spellings within a budget, as thousands of lost groups times thousands of names would take minutes.
pub(super) struct Speller {
    comparisons_left: usize,
}

impl Default for Speller {
    fn default() -> Self {
        Self { comparisons_left: 1_000_000 }
    }
}

impl Speller {
    fn nearest<'a>(&mut self, snapshot: &'a Snapshot, name: &Folded) -> Option<(GroupIx, &'a str)> {
        self.comparisons_left = self.comparisons_left.checked_sub(snapshot.groups().len())?;
        let tolerance = (name.as_str().chars().count() / 4).clamp(1, 4);
        let names = snapshot.groups().flat_map(|group| snapshot.group(group).names().map(move |other| (group, other)));
        names
            .filter(|(_, other)| other.len().abs_diff(name.as_str().len()) <= tolerance * 2)
            .map(|(group, other)| (strsim::osa_distance(name.as_str(), Folded::new(other).as_str()), group, other))
            .min()
            .filter(|(distance, ..)| *distance <= tolerance)
            .map(|(_, group, other)| (group, other))
    }
}
