//! A table of people, with one row for all who gain or lose the same.

use std::collections::{BTreeMap, BTreeSet};

use rolebridge_admin::types::Effect;
use rolebridge_core::plan::MOST_ROWS;

use super::output::table;

pub(super) const MOST_NAMES_IN_A_ROW: usize = 20;

#[derive(Default)]
pub(super) struct PeopleTable<'a> {
    rows: BTreeMap<Row<'a>, BTreeSet<Person<'a>>>,
    /// How many rows the server's list has.
    added: usize,
}

/// Losses come first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Row<'a> {
    is_gain: bool,
    scope: Option<&'a str>,
    change: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Person<'a> {
    user: &'a str,
    provider: &'a str,
}

impl<'a> PeopleTable<'a> {
    /// A `scope` of `None` is the whole product.
    pub(super) fn add(
        &mut self,
        user: &'a str,
        provider: &'a str,
        scope: Option<&'a str>,
        effect: Effect,
        change: String,
    ) {
        let row = Row { is_gain: effect == Effect::Gains, scope: scope.filter(|scope| !scope.is_empty()), change };
        self.added += 1;
        self.rows.entry(row).or_default().insert(Person { user, provider });
    }

    pub(super) fn count(&self) -> usize {
        BTreeSet::from_iter(self.rows.values().flatten()).len()
    }

    /// `total` is how many people there are, listed or not.
    pub(super) fn text(&self, total: usize) -> String {
        let providers: BTreeSet<_> = self.rows.values().flatten().map(|person| person.provider).collect();
        let rows = self.rows.iter().map(|(row, people)| {
            [row.scope.unwrap_or("(everywhere)").into(), row.change.clone(), names(people, providers.len() > 1)]
        });
        let mut lines = vec![table(["SCOPE", "CHANGE", "PEOPLE"], rows, "")];
        if self.rows.values().any(|people| people.len() > MOST_NAMES_IN_A_ROW) {
            lines.push("--json gives the other names.".into());
        }
        if self.added >= MOST_ROWS {
            lines.push(format!("The list stops after {MOST_ROWS} changes, so it may lack scopes and roles."));
        }
        let unlisted = total.saturating_sub(self.count());
        if unlisted > 0 {
            lines.push(format!("People who are counted and not listed: {unlisted}."));
        }
        lines.retain(|line| !line.is_empty());
        lines.join("\n")
    }
}

fn names(people: &BTreeSet<Person<'_>>, with_provider: bool) -> String {
    let name = |&Person { user, provider }: &Person<'_>| {
        if with_provider { format!("{user} [{provider}]") } else { user.into() }
    };
    first_names(people.iter().map(name), people.len())
}

/// As many names as fit a row, and how many of `total` are left out.
pub(super) fn first_names(names: impl Iterator<Item = String>, total: usize) -> String {
    let first: Vec<_> = names.take(MOST_NAMES_IN_A_ROW).collect();
    match total.saturating_sub(first.len()) {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}
