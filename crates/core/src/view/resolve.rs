//! From a person, or a login's groups, to the grants that they hold.

use serde::Serialize;

use super::{Person, View};
use crate::state::GrantSet;
use crate::{Error, Grant, GroupIx, GroupKey, Role, ScopeId, ScopeNode, Subject};

/// A grant that is in force for someone.
#[derive(Clone, Copy, Debug)]
pub struct Holding<'a> {
    pub grant: &'a Grant,
    /// Where it was granted.
    pub scope: &'a ScopeNode,
    pub role: &'a Role,
    /// The directory group that the grant names. [`Person::chain`] gives the way there.
    pub group: Option<GroupIx>,
}

/// A role and the path of the scope where it was granted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Access<'a> {
    pub scope: &'a str,
    pub role: &'a str,
}

impl<'a> Access<'a> {
    /// What some holdings amount to: sorted, and each once.
    pub fn of(holdings: &[Holding<'a>]) -> Vec<Self> {
        let mut access: Vec<_> = holdings.iter().map(Holding::access).collect();
        access.sort_unstable();
        access.dedup();
        access
    }
}

impl<'a> Holding<'a> {
    pub fn access(&self) -> Access<'a> {
        Access { scope: self.scope.path(), role: &self.role.name }
    }
}

impl View {
    /// The grants that a person holds. With `at`, those that hold in that scope, inherited ones included.
    pub fn holdings(&self, person: &Person<'_>, at: Option<&ScopeNode>) -> Vec<Holding<'_>> {
        let mut found = Found { view: self, at: at.map(|scope| (scope.id, scope.is_active())), holdings: Vec::new() };
        if person.can_hold() {
            let (provider, index) = (person.provider(), &self.state.grants);
            let groups = person.snapshot.groups_of(person.ix);
            // In separate passes, so that the processor waits for many groups' memory at once and not for each in turn.
            let mut names = Vec::with_capacity(groups.len());
            for &ix in &groups {
                names.extend(person.snapshot.group(ix).unique_names().iter().map(|name| (ix, name.clone())));
            }
            let by_name = Vec::from_iter(names.iter().map(|(ix, name)| (*ix, index.by_name.get(name))));
            found.holdings.reserve(by_name.len() * 2);
            for (ix, set) in by_name {
                found.add(set, Some(ix), |subject| self.belongs_to(subject, provider));
            }
            for ix in groups {
                let (set, key) = (index.by_dn.get(person.snapshot.group(ix).dn_key()), GroupKey::Known(provider, ix));
                found.add(set, Some(ix), |subject| self.identify(subject) == key);
            }
            for filter in person.snapshot.filters_of(person.ix) {
                found.add(index.by_filter.get(filter), None, |subject| self.belongs_to(subject, provider));
            }
            found.add_everyone(provider);
        }
        found.holdings
    }

    /// The grants that a member of these groups holds, as a login's group claim gives them: names or DNs, of `provider`
    /// or the default directory. Groups that the directory knows bring the groups around them. No filter applies.
    pub fn claim_holdings(
        &self,
        groups: &[impl AsRef<str>],
        provider: Option<&str>,
        at: Option<&ScopeNode>,
    ) -> Result<Vec<Holding<'_>>, Error> {
        let directories = self.directories();
        let claimed = groups.iter().map(|text| Subject::name_or_dn(text.as_ref())?.with_provider(provider));
        let claimed = claimed.collect::<Result<Vec<_>, _>>()?;
        let home = provider.unwrap_or(directories.default_provider());
        // With no directory at all, claims are the only source of membership, and the default provider is theirs.
        let grants_anything = |id: &str| match directories.get(id) {
            Some(directory) => !directory.expired,
            None => directories.all().is_empty() && id == directories.default_provider(),
        };
        if provider.is_some() && directories.get(home).is_none() && !grants_anything(home) {
            return Err(Error::UnknownProvider(home.into()));
        }
        self.require_loaded(provider)?;

        let mut keys = foldhash::HashSet::default();
        for subject in &claimed {
            match self.identify(subject) {
                GroupKey::Known(id, ix) => {
                    let around = directories.snapshot(id).map(|snapshot| snapshot.with_enclosing(&[ix]));
                    keys.extend(around.into_iter().flatten().map(|ix| GroupKey::Known(id, ix)));
                }
                GroupKey::Name(id, name)
                    if directories.snapshot(id).is_some_and(|s| s.groups_named(name).len() > 1) => {}
                unknown => drop(keys.insert(unknown)),
            }
        }
        let mut found = Found { view: self, at: at.map(|scope| (scope.id, scope.is_active())), holdings: Vec::new() };
        for key in keys.iter().filter(|key| key.provider().is_some_and(grants_anything)) {
            let group = if let GroupKey::Known(_, ix) = key { Some(*ix) } else { None };
            for set in self.sets_for(key) {
                found.add(Some(set), group, |subject| self.identify(subject) == *key);
            }
        }
        if grants_anything(home) {
            found.add_everyone(home);
        }
        found.holdings.sort_by_key(|holding| holding.grant.id);
        Ok(found.holdings)
    }

    /// The grant as it is in force, unless its role gives nothing or its scope is suspended.
    pub(super) fn in_force<'a>(&'a self, grant: &'a Grant, group: Option<GroupIx>) -> Option<Holding<'a>> {
        let scope = self.state.scopes.get(grant.scope).filter(|scope| scope.is_active())?;
        let role = self.state.roles.get(grant.role).filter(|role| role.gives_access())?;
        Some(Holding { grant, scope, role, group })
    }

    fn belongs_to(&self, subject: &Subject, provider: &str) -> bool {
        subject.provider().unwrap_or(self.directories().default_provider()) == provider
    }
}

/// Collects the holdings that a question asks for.
struct Found<'a> {
    view: &'a View,
    /// The scope asked about, and whether it is active.
    at: Option<(ScopeId, bool)>,
    holdings: Vec<Holding<'a>>,
}

impl<'a> Found<'a> {
    fn add(&mut self, set: Option<&'a GrantSet>, group: Option<GroupIx>, means: impl Fn(&Subject) -> bool) {
        let (Some(set), view) = (set, self.view) else { return };
        let mut keep = |grant: &'a Grant| {
            if means(&grant.subject) {
                self.holdings.extend(view.in_force(grant, group));
            }
        };
        match self.at {
            None => set.iter().filter(|grant| view.reaches(grant.scope)).for_each(|grant| keep(grant)),
            Some((scope, true)) => {
                view.state.scopes.lineage(scope).flat_map(|node| set.in_scope(node.id)).for_each(|grant| keep(grant));
            }
            Some((_, false)) => {}
        }
    }

    fn add_everyone(&mut self, provider: &str) {
        let everyone = &self.view.state.grants.for_everyone;
        self.add(Some(everyone), None, |subject| subject.provider().is_none_or(|id| id == provider));
    }
}
