//! The removal guard: whether a new snapshot changes so much that an admin must see it first.
//!
//! It weighs the snapshot against what was in force when its window began, so that a mass change cannot pass in slices.

mod tally;
mod window;

use std::fmt;
use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use rolebridge_core::{RoleId, View};
use rolebridge_directory::{DirectoryConfig, RemovalGuard};
use serde::{Deserialize, Serialize};
use tally::{Counts, Movement, Tally};
use window::Window;

use super::comparison::PersonAccess;
use super::granted::Granted;

/// What the guard keeps from one sync to the next. Its JSON is a stored format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct GuardMemory {
    window: Arc<Window>,
    mass_changes: Vec<MassChange>,
}

/// A change that passed the thresholds, and was applied because nothing guards against it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct MassChange {
    pub(crate) at: Timestamp,
    pub(crate) direction: Direction,
    /// The role's name. Without one, it is many roles together.
    pub(crate) role: Option<String>,
    pub(crate) people: usize,
    /// How many held the role when the window began.
    pub(crate) holders: usize,
    /// The user names of a few of the people.
    pub(crate) examples: Vec<String>,
}

impl fmt::Display for MassChange {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { at, people, holders, examples, .. } = self;
        let (role, held) = match &self.role {
            Some(role) => (format!("the role {role:?}"), "it"),
            None => ("a role".into(), "any"),
        };
        let verb = match self.direction {
            Direction::Gain => "gained",
            Direction::Loss => "lost",
            Direction::Closure => "were disabled or expired, and so lost",
        };
        write!(
            formatter,
            "{people} people {verb} {role} by {at:.0}, where {holders} held {held}; among them {examples:?}"
        )
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Direction {
    Gain,
    Loss,
    /// A loss through disabled or expired accounts, in one sync.
    Closure,
}

impl GuardMemory {
    /// The next snapshot is weighed against the one that an admin has just accepted.
    pub(super) fn after_acceptance(&self) -> Self {
        Self { window: Arc::default(), mass_changes: self.mass_changes.clone() }
    }

    /// Without what has left the window. It names people, so it must not stay just because the directory is quiet.
    pub(super) fn slid_to(&self, config: &DirectoryConfig, now: Timestamp) -> Self {
        let window = Arc::new(self.window.slid_to(now, window_length(config)));
        Self { window, mass_changes: self.mass_changes(config, now) }
    }

    pub(super) fn mass_changes(&self, config: &DirectoryConfig, now: Timestamp) -> Vec<MassChange> {
        let is_recent = |change: &&MassChange| now.duration_since(change.at) < window_length(config);
        self.mass_changes.iter().filter(is_recent).cloned().collect()
    }
}

fn window_length(config: &DirectoryConfig) -> SignedDuration {
    config.removal_guard_window().try_into().unwrap_or(SignedDuration::MAX)
}

/// One new snapshot on the guard's scales.
pub(super) struct Weighing<'a> {
    config: &'a DirectoryConfig,
    thresholds: RemovalGuard,
    granted: &'a Granted,
    now: Timestamp,
    window: Window,
    earlier_mass_changes: Vec<MassChange>,
    tally: Tally,
}

impl<'a> Weighing<'a> {
    /// `None` if the guard is switched off.
    pub(super) fn of(
        people: &[PersonAccess<'_>],
        granted: &'a Granted,
        memory: &GuardMemory,
        config: &'a DirectoryConfig,
        now: Timestamp,
    ) -> Option<Self> {
        let thresholds = config.removal_guard()?;
        let window = memory.window.slid_to(now, window_length(config));
        let earlier_mass_changes = memory.mass_changes(config, now);
        let tally = Tally::of(people, &window, granted);
        Some(Self { config, thresholds, granted, now, window, earlier_mass_changes, tally })
    }

    /// Why the snapshot must be held, if it must.
    pub(super) fn objection(&self) -> Option<String> {
        let objection =
            self.against_losses().or_else(|| self.against_reopening()).or_else(|| self.for_guarded_roles())?;
        if self.window.is_empty() {
            return Some(objection);
        }
        let length = humantime::format_duration(self.config.removal_guard_window());
        Some(format!("with the other changes of the last {length}, {objection}"))
    }

    /// What to remember if the snapshot is applied.
    pub(super) fn into_memory(self) -> GuardMemory {
        let new = self.mass_changes();
        let Self { mut window, earlier_mass_changes: mut mass_changes, tally, granted, now, .. } = self;
        mass_changes.retain(|old| !new.iter().any(|new| (new.direction, &new.role) == (old.direction, &old.role)));
        mass_changes.extend(new);

        let mut changes = tally.take_backs;
        window.take_back(&mut changes, granted);
        changes.extend(tally.changes);
        window.record(now, changes, granted);
        GuardMemory { window: Arc::new(window), mass_changes }
    }

    fn against_losses(&self) -> Option<String> {
        let Counts { holders, losers, .. } = &self.tally.any_role;
        let losers = losers.growing().filter(|losers| self.thresholds.holds(*losers, *holders))?;
        Some(if self.window.is_empty() {
            losses_in_words(losers, *holders)
        } else {
            format!("it would take a role from {losers} of the {holders} people who held any before them")
        })
    }

    /// A bind account that may no longer read the mark of a disabled account sees them all come back at once.
    fn against_reopening(&self) -> Option<String> {
        let reopened = self.tally.any_role.reopened.growing()?;
        let floods_a_role = |counts: &Counts| self.is_many(&counts.reopened, counts.holders);
        let is_many = self.is_many(&self.tally.any_role.reopened, reopened + self.tally.still_closed)
            || self.tally.by_role.values().any(floods_a_role);
        is_many.then(|| format!("it would give roles back to {reopened} accounts that were disabled or had expired"))
    }

    fn for_guarded_roles(&self) -> Option<String> {
        let mut guarded = self.config.guarded_roles().iter().filter_map(|name| self.view().role_as_typed(name).ok());
        guarded.find_map(|role| {
            let Counts { holders, losers, gainers, .. } = self.tally.by_role.get(&role.id)?;
            let name = &role.name;
            if let Some(losers) = losers.growing().filter(|losers| self.thresholds.holds(*losers, *holders)) {
                return Some(format!("it would take the guarded role {name:?} from {losers} of its {holders} holders"));
            }
            let people = gainers.people;
            let reason =
                || format!("it would give the guarded role {name:?} to {people} people, where {holders} held it");
            self.is_many(gainers, *holders).then(reason)
        })
    }

    fn mass_changes(&self) -> Vec<MassChange> {
        let mut changes = Vec::new();
        for (role, Counts { holders, gainers, losers, .. }) in &self.tally.by_role {
            changes.extend(self.mass_change(Direction::Gain, Some(*role), gainers, *holders));
            changes.extend(self.mass_change(Direction::Loss, Some(*role), losers, *holders));
        }
        let Tally { any_role, closed, .. } = &self.tally;
        if changes.iter().all(|change| change.direction != Direction::Gain) {
            changes.extend(self.mass_change(Direction::Gain, None, &any_role.gainers, any_role.holders));
        }
        changes.extend(self.mass_change(Direction::Closure, None, closed, any_role.holders + closed.people));
        changes
    }

    fn mass_change(
        &self,
        direction: Direction,
        role: Option<RoleId>,
        movement: &Movement,
        holders: usize,
    ) -> Option<MassChange> {
        self.is_many(movement, holders).then(|| MassChange {
            at: self.now,
            direction,
            role: role.and_then(|id| self.view().role(id).ok()).map(|role| role.name.to_string()),
            people: movement.people,
            holders,
            examples: movement.moved_now.clone(),
        })
    }

    /// Whether the new snapshot adds to a movement that is past both thresholds.
    fn is_many(&self, movement: &Movement, among: usize) -> bool {
        movement.growing().is_some_and(|people| {
            people >= self.thresholds.people() && people * 100 > among * usize::from(self.thresholds.percent())
        })
    }

    fn view(&self) -> &View {
        self.granted.view()
    }
}

pub(super) fn losses_in_words(losers: usize, holders: usize) -> String {
    format!("it would take a role from {losers} of the {holders} people who hold any")
}
