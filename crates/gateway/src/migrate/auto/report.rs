//! What a push did and left undone, in words that fit every kind of target.

use std::fmt;

use rolebridge_core::plan::{Action, Caveat, Difference, Impact, Mapping, PlannedChange, Thing};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What one push did, and what it left undone.
#[derive(Clone, Debug, Default)]
pub(crate) struct RoundReport {
    /// Whether it read all that is managed in the target. If not, the lists are only about what it looked at.
    pub(crate) is_whole: bool,
    /// How many changes the target took.
    pub(crate) written: usize,
    /// What is wanted and was not made, such as a write that the target refused. Held changes are not in here.
    pub(crate) drift: Vec<Drift>,
    /// Who has no account there yet.
    pub(crate) waiting: Vec<WaitingPerson>,
    /// The changes that were not made because they need a decision.
    pub(crate) held: Option<HeldPlan>,
    /// What it left out or could not check, and what else an admin should know. Each is a clause.
    pub(crate) notes: Vec<String>,
    /// Why it stopped part of the way. It holds no token.
    pub(crate) failure: Option<String>,
}

/// One change to a target, in the target's own words.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct TargetChange {
    /// What is done.
    pub action: Action,
    /// The group, org or team. None for a role that is made.
    pub place: Option<String>,
    /// The person, or the group of a mapping. None for a place or a role that is made.
    pub who: Option<String>,
    /// The role that is given or taken. None for a place that is made.
    pub role: Option<String>,
    /// In a change, the role that this takes the place of.
    pub was: Option<String>,
}

impl TargetChange {
    /// Gives, changes or takes a role. `who` must tell apart all whom the target tells apart.
    pub fn of_role(action: Action, place: &str, who: &str, role: &str, was: Option<&str>) -> Self {
        let [place, who, role] = [place, who, role].map(|text| Some(text.to_owned()));
        Self { action, place, who, role, was: was.map(String::from) }
    }

    /// Makes a group, an org or a team.
    pub fn new_place(place: &str) -> Self {
        Self { action: Action::Add, place: Some(place.into()), who: None, role: None, was: None }
    }

    /// Its action, as a word.
    pub fn verb(&self) -> &'static str {
        match self.action {
            Action::Add => "add",
            Action::Change => "change",
            Action::Remove => "remove",
        }
    }
}

impl From<&PlannedChange> for TargetChange {
    fn from(change: &PlannedChange) -> Self {
        let action = change.action;
        match &change.thing {
            Thing::Scope { scope, .. } => Self { action, ..Self::new_place(scope) },
            Thing::Role { role, .. } => Self { action, place: None, who: None, role: Some(role.clone()), was: None },
            Thing::Mapping { scope, group, role, was } => {
                let who = match group.provider() {
                    Some(provider) => format!("{} ({provider})", group.text()),
                    None => group.text().to_owned(),
                };
                Self::of_role(action, scope, &who, role, was.as_deref())
            }
        }
    }
}

impl fmt::Display for TargetChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.verb())?;
        match (&self.who, &self.role, &self.place, &self.was) {
            (Some(who), Some(role), Some(place), Some(was)) => write!(f, " {who} from {was} to {role} in {place}"),
            (Some(who), Some(role), Some(place), None) => write!(f, " {who} as {role} in {place}"),
            (_, Some(role), ..) => write!(f, " the role {role}"),
            (_, None, place, _) => write!(f, " {}", place.as_deref().unwrap_or_default()),
        }
    }
}

/// A change that the target needs in order to match, and that was not made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Drift {
    /// The change.
    pub change: TargetChange,
    /// Why it was not made. It holds no token.
    pub cause: String,
}

impl Drift {
    pub(in crate::migrate) const NOT_SHOWN: &str = "the target accepted it, and does not show it";

    /// A change, and why it was not made.
    pub fn new(change: TargetChange, cause: impl Into<String>) -> Self {
        Self { change, cause: cause.into() }
    }

    /// A mapping that has lost its grant, and that a plan does not remove.
    pub(super) fn of_leftover(mapping: &Mapping) -> Self {
        let Mapping { place, subject, role, caveat, .. } = mapping;
        let thing = Thing::Mapping { scope: place.clone(), group: subject.clone(), role: role.name.clone(), was: None };
        let cause = match caveat {
            Some(Caveat::Dropped(reason) | Caveat::Altered(reason)) => reason,
            None => "nothing is removed while one of the target's mappings cannot be read",
        };
        Self::new(TargetChange::from(&Action::Remove.on(thing)), cause)
    }
}

/// Someone who is to hold a role in a target, and has no account there yet.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct WaitingPerson {
    /// Their user name.
    pub user: String,
    /// The id of their directory.
    pub provider: String,
}

impl WaitingPerson {
    /// A person, by their user name and the id of their directory.
    pub fn new(user: &str, provider: &str) -> Self {
        Self { user: user.into(), provider: provider.into() }
    }
}

/// Changes that wait for an admin's decision.
#[derive(Clone, Debug, Default)]
pub(crate) struct HeldPlan {
    /// Why, each as a clause such as "it would take a role from 8 of the 9 people who hold any".
    pub(crate) reasons: Vec<String>,
    /// All of them. An acceptance covers these and no others.
    pub(crate) changes: Vec<TargetChange>,
    /// Who gains and who loses by them.
    pub(crate) impact: Option<Impact>,
    /// Who would then have other access in the target than rolebridge gives.
    pub(crate) differences: Vec<Difference>,
}
