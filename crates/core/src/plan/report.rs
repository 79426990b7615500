//! A plan, as people and scripts read it.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::mapping::{Caveat, Gap, Mapping};
use crate::Subject;

/// What an import, an export or a push would do.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Plan {
    /// What is added, changed and removed.
    pub changes: Vec<PlannedChange>,
    /// What is left out, or changes its meaning.
    pub not_carried: Vec<NotCarried>,
    /// The people affected. A format without matching rules of its own has none.
    pub access: Option<AccessCheck>,
    /// Anything else that the admin should know.
    pub notes: Vec<String>,
}

impl Plan {
    /// Whether applying it takes the admin's consent.
    pub fn needs_acceptance(&self) -> bool {
        let is_clear = |check: &AccessCheck| check.differences.is_empty() && check.unchecked.is_empty();
        !self.changes.is_empty() && !self.access.as_ref().is_none_or(is_clear)
    }
}

/// One change to the side that is written to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct PlannedChange {
    /// What is done.
    pub action: Action,
    /// What it is done to.
    #[serde(flatten)]
    pub thing: Thing,
}

/// What a change does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    /// It is new.
    Add,
    /// It is there, and differs.
    Change,
    /// It goes.
    Remove,
}

/// What a change is about, in the words of the side that is written to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "what", rename_all = "lowercase")]
pub enum Thing {
    /// A scope, or a product's place.
    Scope {
        /// Its path.
        scope: String,
        /// What is special about it, in words. Often empty.
        detail: String,
    },
    /// A role.
    Role {
        /// Its name.
        role: String,
        /// What is special about it, in words. Often empty.
        detail: String,
    },
    /// A grant, or a product's mapping.
    Mapping {
        /// Where it holds.
        scope: String,
        /// Whom it is for.
        group: Subject,
        /// What it gives.
        role: String,
        /// In a change, the role that this takes the place of.
        was: Option<String>,
    },
}

impl Action {
    /// This action, done to a thing.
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

/// Something that the other side cannot say: a mapping, or without a group, a whole scope or a part of a file.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct NotCarried {
    /// Its scope.
    pub scope: Option<String>,
    /// Its group.
    pub group: Option<Subject>,
    /// Its role.
    pub role: Option<String>,
    /// Where a file has it.
    pub line: Option<usize>,
    /// False if it is carried all the same, with the difference that the reason gives.
    pub dropped: bool,
    /// Why.
    pub reason: String,
}

impl NotCarried {
    pub(super) fn about_scope(scope: &str, reason: String) -> Self {
        Self { scope: Some(scope.into()), reason, ..Self::default() }
    }

    pub(super) fn about_group(scope: &str, group: &Subject, role: &str, caveat: &Caveat) -> Self {
        let (Caveat::Dropped(reason) | Caveat::Altered(reason)) = caveat;
        Self {
            group: Some(group.clone()),
            role: Some(role.into()),
            dropped: matches!(caveat, Caveat::Dropped(_)),
            ..Self::about_scope(scope, reason.clone())
        }
    }

    pub(super) fn about_mapping(scope: &str, mapping: &Mapping, caveat: &Caveat) -> Self {
        Self { line: mapping.line, ..Self::about_group(scope, &mapping.subject, &mapping.role.name, caveat) }
    }
}

impl From<&Gap> for NotCarried {
    fn from(gap: &Gap) -> Self {
        Self { line: gap.line, dropped: true, reason: gap.reason.clone(), ..Self::default() }
    }
}

/// Whose access differs between the two sides.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct AccessCheck {
    /// Why the list of differences may not be complete.
    pub unchecked: Vec<String>,
    /// By person.
    pub differences: Vec<Difference>,
}

/// One person's role on the side that the mappings leave, and on the side where they arrive.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
pub struct Difference {
    /// Their user name, or their DN if others have that name too.
    pub user: String,
    /// The id of their directory.
    pub provider: String,
    /// Where the role holds. None for a role that holds in the whole product.
    pub scope: Option<String>,
    /// Whether they are better or worse off where the mappings arrive.
    pub effect: Effect,
    /// Their role where the mappings leave.
    pub before: Option<String>,
    /// Their role where the mappings arrive.
    pub after: Option<String>,
}

/// Which way someone's access changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Effect {
    /// They get a role, or a higher one.
    Gains,
    /// They lose a role, or get a lower one.
    Loses,
}

/// The first few items of a list, and how many more there are.
pub(crate) fn examples(items: &[String]) -> String {
    const MOST_EXAMPLES: usize = 3;
    match items.split_at_checked(MOST_EXAMPLES) {
        Some((first, rest)) if !rest.is_empty() => format!("{}; and {} more", first.join("; "), rest.len()),
        _ => items.join("; "),
    }
}
