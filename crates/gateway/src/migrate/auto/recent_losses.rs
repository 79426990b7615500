//! What `auto` has taken away lately, so that a mass removal cannot pass the removal guard in slices.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use rolebridge_directory::{DirectoryConfig, RemovalGuard};

/// A directory's removal guard, and how far back it looks.
#[derive(Clone, Copy)]
pub(crate) struct Thresholds {
    pub(crate) guard: RemovalGuard,
    window: Duration,
}

impl Thresholds {
    /// `None` if the guard is switched off. Without a directory, they are the usual ones.
    pub(crate) fn of(directory: Option<&DirectoryConfig>) -> Option<Self> {
        match directory {
            Some(config) => Some(Self { guard: config.removal_guard()?, window: config.removal_guard_window() }),
            None => Some(Self { guard: RemovalGuard::default(), window: Duration::from_hours(1) }),
        }
    }
}

/// The losses of one target. Those that are counted together, such as the people of one directory, share a `pool`.
#[derive(Default)]
pub(crate) struct RecentLosses(RefCell<HashMap<String, HashMap<String, Loss>>>);

struct Loss {
    at: Instant,
    /// How many its pool had just before.
    among: usize,
}

impl RecentLosses {
    /// Notes losses that are about to be written, out of `among`. One that is noted twice counts once.
    pub(crate) fn note(&self, pool: &str, lost: impl IntoIterator<Item = String>, among: usize) {
        let at = Instant::now();
        let mut pools = self.0.borrow_mut();
        pools.entry(pool.into()).or_default().extend(lost.into_iter().map(|name| (name, Loss { at, among })));
    }

    /// If these losses and the recent ones are too many together: how many they are, and out of how many.
    pub(crate) fn too_many_with<'a>(
        &self,
        pool: &str,
        lost: impl IntoIterator<Item = &'a str>,
        among: usize,
        Thresholds { guard, window }: Thresholds,
    ) -> Option<(usize, usize)> {
        let lost = HashSet::from_iter(lost);
        let mut pools = self.0.borrow_mut();
        let recent = pools.get_mut(pool).filter(|_| !lost.is_empty())?;
        recent.retain(|_, loss| loss.at.elapsed() < window);

        let among = recent.values().map(|loss| loss.among).max()?.max(among);
        let count = lost.len() + recent.keys().filter(|name| !lost.contains(name.as_str())).count();
        (count >= guard.people() && guard.holds(count, among)).then_some((count, among))
    }

    /// Begins a new window.
    pub(super) fn forget(&self) {
        self.0.borrow_mut().clear();
    }
}
