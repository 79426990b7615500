//! One configured directory, and the only way to change how it stands.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use arc_swap::{ArcSwap, ArcSwapOption};
use jiff::Timestamp;
use rolebridge_core::Directory;
use rolebridge_directory::DirectoryConfig;
use rolebridge_store::{Store, StoreError};

use super::slots::{Slots, Versioned};
use super::standing::Standing;

/// How often to start again when another server writes first.
const ATTEMPTS: usize = 20;

pub(super) struct Source {
    pub(super) id: Arc<str>,
    pub(super) config: DirectoryConfig,
    /// Why this server's latest read could not be stored, which the store cannot be told.
    pub(super) unsaved: ArcSwapOption<String>,
    slots: Slots,
    current: ArcSwap<Versioned>,
    turn: Mutex<()>,
}

impl Source {
    pub(super) fn open(config: DirectoryConfig, store: Arc<dyn Store>) -> Result<Self, StoreError> {
        let (id, slots) = (config.id().into(), Slots::new(store, config.id()));
        let source = Self {
            id,
            config,
            slots,
            unsaved: ArcSwapOption::empty(),
            current: ArcSwap::default(),
            turn: Mutex::default(),
        };
        source.refresh()?;
        Ok(source)
    }

    pub(super) fn standing(&self) -> Standing {
        self.current.load().standing.clone()
    }

    pub(super) fn directory(&self) -> Directory {
        let standing = &self.current.load().standing;
        let expired = standing.in_force.as_ref().is_some_and(|kept| self.is_too_old(kept.read_at));
        Directory { id: self.id.clone(), snapshot: standing.snapshot().cloned(), expired }
    }

    pub(super) fn is_too_old(&self, read_at: Timestamp) -> bool {
        self.config.max_age().is_some_and(|max_age| age(read_at) > max_age)
    }

    /// Takes over what other servers have stored.
    pub(super) fn refresh(&self) -> Result<(), StoreError> {
        self.update(|_| (None, ()))
    }

    /// Stores the standing that `decide` makes of the latest one, if any. It runs again if another server writes first.
    pub(super) fn update<T>(
        &self,
        mut decide: impl FnMut(&Standing) -> (Option<Standing>, T),
    ) -> Result<T, StoreError> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let mut attempt = || {
            if let Some(stored) = self.slots.load(&self.current.load_full())? {
                self.current.store(Arc::new(stored));
            }
            let known = self.current.load_full();
            let (next, value) = decide(&known.standing);
            if let Some(next) = next {
                self.current.store(Arc::new(self.slots.save(&known, next)?));
            }
            Ok(value)
        };
        let settled = (0..ATTEMPTS).map(|_| attempt()).find(|result| !matches!(result, Err(StoreError::Conflict)));
        settled.unwrap_or(Err(StoreError::Conflict))
    }
}

/// Zero for a time that is ahead of this server's clock.
pub(super) fn age(time: Timestamp) -> Duration {
    Timestamp::now().duration_since(time).try_into().unwrap_or_default()
}
