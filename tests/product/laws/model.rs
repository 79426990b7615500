//! The naive model: a list of grants, and what the design says each dialect makes of it.

use std::collections::{BTreeMap, BTreeSet};

use super::world::{Kind, Meaning, Spelling, World};

/// A scope's place here is one less than its GitLab number and its Grafana org. The first is Concord's.
pub(super) const SCOPES: [&str; 3] = ["main", "main/sub", "other"];
/// The role that stands for membership of a Grafana team in org 1.
pub(super) const TEAM: &str = "(the team)";

pub(super) fn level(role: &str) -> Option<u64> {
    [("no_access", 0), ("guest", 10), ("developer", 30), ("deployer", 30), ("owner", 50)]
        .into_iter()
        .find_map(|(name, level)| (name == role).then_some(level))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Face {
    GitLab,
    Concord,
    GroupSync,
    TeamSync,
}

impl Face {
    pub(super) fn dialect(self) -> &'static str {
        match self {
            Self::GitLab => "gitlab",
            Self::Concord => "concord",
            Self::GroupSync | Self::TeamSync => "grafana",
        }
    }

    /// Every list that the tests read.
    pub(super) fn lists() -> Vec<(Self, usize)> {
        let everywhere = (0..SCOPES.len()).flat_map(|scope| [(Self::GitLab, scope), (Self::GroupSync, scope)]);
        everywhere.chain([(Self::Concord, 0), (Self::TeamSync, 0)]).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Grant {
    pub(super) scope: usize,
    pub(super) role: String,
    pub(super) spelling: Spelling,
    pub(super) dialect: String,
}

pub(super) struct Model {
    pub(super) world: World,
    pub(super) grants: Vec<Grant>,
}

impl Model {
    /// What the entry that shows a grant means to the dialect's clients, if there is such an entry.
    pub(super) fn address(&self, face: Face, grant: &Grant) -> Option<Meaning> {
        let has_role = match face {
            Face::GitLab => return level(&grant.role).and_then(|_| self.link_address(grant)),
            Face::Concord => grant.scope == 0,
            Face::GroupSync => grant.role != TEAM,
            Face::TeamSync => grant.role == TEAM && grant.scope == 0,
        };
        let meaning = self.world.meaning(&grant.spelling);
        let reads_back = self.world.meaning(&Spelling::plain(&grant.spelling.text)) == meaning;
        let sayable = reads_back || self.world.confirmed(&meaning).is_some();
        (has_role && grant.role != "no_access" && sayable).then_some(meaning)
    }

    fn link_address(&self, grant: &Grant) -> Option<Meaning> {
        let meaning = self.world.meaning(&grant.spelling);
        match grant.spelling.kind {
            Kind::Name | Kind::Filter => return Some(meaning),
            Kind::Everyone => return None,
            Kind::Dn => {}
        }
        let name = grant.spelling.leading_cn()?;
        let as_name = self.world.meaning(&Spelling::new(Kind::Name, &name, Some(&meaning.provider)));
        let has_it_too = |other: &Grant| {
            let others = self.world.meaning(&other.spelling);
            let called = if other.spelling.kind == Kind::Dn {
                other.spelling.leading_cn()
            } else {
                Some(other.spelling.folded())
            };
            other.scope == grant.scope
                && others != meaning
                && others.provider == meaning.provider
                && called == Some(name.clone())
        };
        let is_free = self.world.named(&meaning.provider, &name).is_empty() && !self.grants.iter().any(has_it_too);
        (as_name == meaning || is_free).then_some(as_name)
    }

    /// The grants behind each entry of a list.
    pub(super) fn list(&self, face: Face, scope: usize) -> BTreeMap<Meaning, Vec<&Grant>> {
        let mut list = BTreeMap::<_, Vec<_>>::new();
        for grant in self.grants.iter().filter(|grant| grant.scope == scope) {
            if let Some(address) = self.address(face, grant) {
                list.entry(address).or_default().push(grant);
            }
        }
        list
    }

    pub(super) fn add(&mut self, scope: usize, spelling: &Spelling, role: &str, dialect: &str) {
        let slot = |grant: &Grant| {
            let Grant { scope, role, spelling, dialect } = grant.clone();
            (scope, role, dialect, spelling.kind, spelling.folded(), spelling.provider)
        };
        let new = Grant { scope, role: role.into(), spelling: spelling.clone(), dialect: dialect.into() };
        self.grants.retain(|old| slot(old) != slot(&new));
        self.grants.push(new);
    }

    /// Removes the grants that a face shows in a scope and that `doomed` picks by address and role.
    pub(super) fn remove(&mut self, face: Face, scope: usize, doomed: impl Fn(&Meaning, &str) -> bool) {
        let is_doomed = |grant: &Grant| self.address(face, grant).is_some_and(|address| doomed(&address, &grant.role));
        self.grants = self.grants.iter().filter(|grant| grant.scope != scope || !is_doomed(grant)).cloned().collect();
    }

    /// The scopes and roles that a person holds, each where it was granted.
    pub(super) fn access(&self, person: &str) -> BTreeSet<(String, String)> {
        let held = self.grants.iter().filter(|grant| {
            grant.role != "no_access" && self.world.members(&self.world.meaning(&grant.spelling)).contains(person)
        });
        held.map(|grant| (SCOPES[grant.scope].into(), grant.role.clone())).collect()
    }

    /// What of that holds in a scope.
    pub(super) fn access_at(&self, person: &str, scope: usize) -> BTreeSet<(String, String)> {
        let mut access = self.access(person);
        access.retain(|(granted, _)| format!("{}/", SCOPES[scope]).starts_with(&format!("{granted}/")));
        access
    }
}
