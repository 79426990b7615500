//! Whom the entries of `ldap.toml` reach: for each org the first that matches, on the first server that takes the person.

use std::collections::HashSet;

use rolebridge_core::Dn;
use rolebridge_core::plan::{Comparison, Mapping, Matching, People, PersonKey};

pub(super) struct Server {
    pub(super) comparison: Comparison,
    /// Where it looks for people. Anywhere, if there is none.
    pub(super) bases: Vec<Dn>,
    pub(super) doubt: Option<String>,
    /// How many of the mappings, which come in the order of the servers, are this one's.
    pub(super) mappings: usize,
}

pub(super) struct FirstMatch(pub(super) Vec<Server>);

impl Matching for FirstMatch {
    fn reached(&self, people: &mut People<'_>, mappings: &[Mapping]) -> Vec<Vec<PersonKey>> {
        let (mut reached, mut taken) = (Vec::<Vec<PersonKey>>::new(), HashSet::new());
        for server in &self.0 {
            server.doubt.iter().for_each(|doubt| people.doubt(doubt.clone()));
            let mut candidates = people.within(&server.bases);
            candidates.retain(|person| !taken.contains(person));
            let mut used_up = HashSet::new();
            for Mapping { place, subject, role, .. } in mappings.iter().skip(reached.len()).take(server.mappings) {
                let mut matched = people.matched(subject, server.comparison);
                matched
                    .retain(|person| candidates.binary_search(person).is_ok() && !used_up.contains(&(place, *person)));
                if role.rank().is_some() {
                    used_up.extend(matched.iter().map(|person| (place, *person)));
                }
                taken.extend(matched.iter().copied());
                reached.push(matched);
            }
        }
        reached
    }
}
