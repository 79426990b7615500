//! Who still holds a role after a grant of it is revoked, and through which other grant.

use std::collections::BTreeMap;

use foldhash::HashSet;
use rolebridge_core::plan::MOST_ROWS;
use rolebridge_core::{Change, Edit, Grant, View};

use crate::holders;
use crate::types::{Kept, KeptThrough};

impl Kept {
    /// The members of the groups whose grants `changes` remove, who in `after` hold such a role in that scope anyway.
    pub(crate) fn after(after: &View, changes: &[Change]) -> Self {
        let revoked: Vec<&Grant> = changes.iter().filter_map(removed_grant).collect();
        let mut making_up = HashSet::default();
        for grant in &revoked {
            let Ok(scope) = after.scope(grant.scope) else { continue };
            making_up.extend(after.lineage(scope).map(|upper| (upper.id, grant.role)));
        }
        let mut people = after.people_reached(revoked);
        holders::sort(&mut people);

        let mut total = 0;
        let mut names_left = MOST_ROWS;
        let mut by_grant = BTreeMap::new();
        for person in people {
            // Several spellings of one group count as one way. So do all grants above a token's limit.
            let mut ways = HashSet::default();
            for holding in after.holdings(&person, None) {
                let group = after.reaches(holding.scope.id).then_some(&holding.grant.subject);
                let way = (holding.scope.id, holding.role.id, group.map(|group| after.identify(group)));
                if !making_up.contains(&(holding.scope.id, holding.role.id)) || !ways.insert(way) {
                    continue;
                }
                let order = (holding.access(), group.map(|_| holding.grant.id));
                let through = by_grant.entry(order).or_insert_with(|| KeptThrough {
                    scope: holding.scope.path().into(),
                    role: holding.role.name.clone(),
                    subject: group.cloned(),
                    total: 0,
                    people: Vec::new(),
                });
                through.total += 1;
                if names_left > 0 {
                    names_left -= 1;
                    through.people.push(after.unique_name(&person).unwrap_or(person.user().dn()).into());
                }
            }
            total += usize::from(!ways.is_empty());
        }
        Self { total, through: by_grant.into_values().collect() }
    }
}

pub(crate) fn removed_grant(change: &Change) -> Option<&Grant> {
    if let Change::Grant(Edit::Remove(grant)) = change { Some(grant) } else { None }
}
