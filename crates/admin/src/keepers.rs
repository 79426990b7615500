//! Who still holds a role after a grant of it is revoked, and through which other grant.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use rolebridge_core::plan::MOST_ROWS;
use rolebridge_core::{Change, Edit, Grant, Person, RoleId, ScopeId, UserIx, View};

use crate::holders;
use crate::types::{Kept, KeptThrough};

impl Kept {
    /// The members of the groups whose grants `changes` remove, who in `after` hold such a role in that scope anyway.
    pub(crate) fn after(after: &View, changes: &[Change]) -> Self {
        let revoked: Vec<&Grant> = changes.iter().filter_map(removed_grant).collect();
        let at_stake = RolesAtStake::of(after, &revoked);
        let mut people = after.people_reached(revoked);
        holders::sort(&mut people);

        let mut total = 0;
        let mut names_left = MOST_ROWS;
        let mut by_grant = BTreeMap::new();
        for person in people {
            let making_up = at_stake.for_person(&person);
            // Several spellings of one group count as one way. So do all grants above a token's limit.
            let mut ways = HashSet::default();
            for holding in after.holdings(&person, None) {
                let group = after.reaches(holding.scope.id).then_some(&holding.grant.subject);
                let way = (holding.scope.id, holding.role.id, group.map(|group| after.identify(group)));
                if !making_up.iter().any(|places| places.contains(&(holding.scope.id, holding.role.id)))
                    || !ways.insert(way)
                {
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

/// Roles in scopes.
type Places = HashSet<(ScopeId, RoleId)>;

/// What would make up for the revoked grants. It differs by person, as the grants may be those of several groups.
struct RolesAtStake<'a> {
    /// For each group: its revoked roles, in their scopes and in those above them.
    places: Vec<Places>,
    /// Positions in `places`.
    groups_of_person: HashMap<(&'a str, UserIx), Vec<usize>>,
}

impl<'a> RolesAtStake<'a> {
    fn of(view: &'a View, revoked: &[&Grant]) -> Self {
        let mut by_group = HashMap::default();
        for grant in revoked {
            let Ok(scope) = view.scope(grant.scope) else { continue };
            let (_, places) =
                by_group.entry(view.identify(&grant.subject)).or_insert((&grant.subject, Places::default()));
            places.extend(view.lineage(scope).map(|upper| (upper.id, grant.role)));
        }
        let mut at_stake = Self { places: Vec::new(), groups_of_person: HashMap::default() };
        for (position, (subject, places)) in by_group.into_values().enumerate() {
            at_stake.places.push(places);
            for person in view.members(subject) {
                at_stake.groups_of_person.entry((person.provider(), person.ix)).or_default().push(position);
            }
        }
        at_stake
    }

    fn for_person(&self, person: &Person<'a>) -> Vec<&Places> {
        let positions = self.groups_of_person.get(&(person.provider(), person.ix)).into_iter().flatten();
        positions.filter_map(|position| self.places.get(*position)).collect()
    }
}

pub(crate) fn removed_grant(change: &Change) -> Option<&Grant> {
    if let Change::Grant(Edit::Remove(grant)) = change { Some(grant) } else { None }
}
