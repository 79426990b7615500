//! Finding what someone probably meant to type.

use crate::{Dn, Folded, GroupIx, Snapshot, Subject};

/// Thousands of unknown names, each compared with thousands of known ones, would take minutes.
const MOST_COMPARISONS: usize = 1_000_000;

/// Looks for near spellings. Use one for a whole report: after a fixed amount of work it finds no more.
pub struct Speller {
    comparisons_left: usize,
}

impl Default for Speller {
    fn default() -> Self {
        Self { comparisons_left: MOST_COMPARISONS }
    }
}

impl Speller {
    /// The group whose name is nearest, with that name. A longer name may differ in more letters.
    pub fn nearest_group<'a>(&mut self, snapshot: &'a Snapshot, name: &Folded) -> Option<(GroupIx, &'a str)> {
        self.comparisons_left = self.comparisons_left.checked_sub(snapshot.groups().len())?;
        let tolerance = tolerance(name);
        let mut near = Vec::new();
        for group in snapshot.groups() {
            for other in snapshot.group(group).names() {
                if let Some(distance) = distance_within(name, other, tolerance) {
                    near.push((distance, group, other));
                }
            }
        }
        let (_, group, nearest) = near.into_iter().min()?;
        Some((group, nearest))
    }

    /// How to write the group that a name or a DN nearly is: as a name if that is enough, and else as a DN.
    pub fn respelled_group<'a>(&mut self, snapshot: &'a Snapshot, subject: &Subject) -> Option<&'a str> {
        let name = Folded::new(subject.as_dn().and_then(Dn::leading_cn).unwrap_or(subject.text()));
        let (group, near) = self.nearest_group(snapshot, &name)?;
        let group = snapshot.group(group);
        let needs_dn = subject.as_dn().is_some() || !group.is_under_group_base();
        Some(if needs_dn { group.dn() } else { near })
    }

    /// The nearest of `known`, not counting case. A longer name may differ in more letters.
    pub fn nearest<'a>(&mut self, name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        let name = Folded::new(name);
        let tolerance = tolerance(&name);
        let mut near = Vec::new();
        for other in known {
            self.comparisons_left = self.comparisons_left.checked_sub(1)?;
            near.extend(distance_within(&name, other, tolerance).map(|distance| (distance, other)));
        }
        let (_, nearest) = near.into_iter().min()?;
        Some(nearest)
    }

    /// The first of `known` that is one letter from `name`, not counting case.
    ///
    /// Names that differ only in a number, such as `team-1` and `team-2`, are no slip.
    pub(crate) fn one_letter_from<'a>(&mut self, name: &str, known: &[&'a str]) -> Option<&'a str> {
        self.comparisons_left = self.comparisons_left.checked_sub(known.len())?;
        let folded = Folded::new(name);
        let without_digits = |text: &str| text.replace(|letter: char| letter.is_ascii_digit(), "");
        let is_near = |other: &&str| {
            distance_within(&folded, other, 1) == Some(1) && without_digits(name) != without_digits(other)
        };
        known.iter().copied().find(is_near)
    }
}

fn tolerance(name: &Folded) -> usize {
    (name.as_str().chars().count() / 4).clamp(1, 4)
}

fn distance_within(name: &Folded, other: &str, tolerance: usize) -> Option<usize> {
    if other.len().abs_diff(name.as_str().len()) > tolerance * 2 {
        return None;
    }
    let distance = strsim::osa_distance(name.as_str(), Folded::new(other).as_str());
    (distance <= tolerance).then_some(distance)
}
