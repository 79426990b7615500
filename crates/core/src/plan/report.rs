//! A plan, as people and scripts read it.

use std::fmt;

use serde::Serialize;

use super::{Caveat, Gap, Mapping};
use crate::Subject;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Plan {
    /// Part 1: what is added, changed and removed.
    pub changes: Vec<PlannedChange>,
    /// Part 2: what cannot be carried.
    pub not_carried: Vec<NotCarried>,
    /// Part 3: whose access differs. A format without matching rules of its own has none.
    pub access: Option<AccessCheck>,
    pub notes: Vec<String>,
}

impl Plan {
    /// Whether applying it takes the admin's consent.
    pub fn needs_acceptance(&self) -> bool {
        let is_clear = |check: &AccessCheck| check.differences.is_empty() && check.unchecked.is_empty();
        !self.changes.is_empty() && !self.access.as_ref().is_none_or(is_clear)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct PlannedChange {
    pub action: Action,
    #[serde(flatten)]
    pub thing: Thing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Add,
    Change,
    Remove,
}

/// What a change is about, in the words of the side that is written to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "what", rename_all = "lowercase")]
pub enum Thing {
    Scope { scope: String, detail: String },
    Role { role: String, detail: String },
    Mapping { scope: String, group: Subject, role: String, was: Option<String> },
}

impl Action {
    pub fn on(self, thing: Thing) -> PlannedChange {
        PlannedChange { action: self, thing }
    }
}

impl fmt::Display for PlannedChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let action = match self.action {
            Action::Add => "add",
            Action::Change => "change",
            Action::Remove => "remove",
        };
        match &self.thing {
            Thing::Scope { scope, .. } => write!(f, "{action} the scope {scope}"),
            Thing::Role { role, .. } => write!(f, "{action} the role {role:?}"),
            Thing::Mapping { scope, group, role, .. } => {
                write!(f, "{action} {:?} as {role:?} in {scope}", group.text())
            }
        }
    }
}

/// A mapping, or without a group something of a whole scope or source, that the other side cannot say.
#[derive(Clone, Debug, Default, Serialize)]
pub struct NotCarried {
    pub scope: Option<String>,
    pub group: Option<Subject>,
    pub role: Option<String>,
    pub line: Option<usize>,
    /// False if it is carried all the same, with the difference that the reason gives.
    pub dropped: bool,
    pub reason: String,
}

impl NotCarried {
    pub(super) fn of(mapping: &Mapping, scope: &str, caveat: &Caveat) -> Self {
        let (Caveat::Dropped(reason) | Caveat::Altered(reason)) = caveat;
        Self {
            scope: Some(scope.into()),
            group: Some(mapping.subject.clone()),
            role: Some(mapping.role.name.clone()),
            line: mapping.line,
            dropped: matches!(caveat, Caveat::Dropped(_)),
            reason: reason.clone(),
        }
    }
}

impl From<&Gap> for NotCarried {
    fn from(gap: &Gap) -> Self {
        Self { line: gap.line, dropped: true, reason: gap.reason.clone(), ..Self::default() }
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct AccessCheck {
    /// Why the differences may not be all.
    pub unchecked: Vec<String>,
    pub differences: Vec<Difference>,
}

/// One person's role on the side that the mappings leave, and on the side where they arrive.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Difference {
    pub user: String,
    pub provider: String,
    /// None for a role that holds in the whole product.
    pub scope: Option<String>,
    pub effect: Effect,
    pub before: Option<String>,
    pub after: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Effect {
    Gains,
    Loses,
}
