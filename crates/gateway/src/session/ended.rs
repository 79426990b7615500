//! The sessions that were signed out. One slot lists them for all servers, until they would have ended anyway.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jiff::Timestamp;
use rolebridge_store::{SlotWrite, Store, StoreError};
use serde::{Deserialize, Serialize};

use crate::token::SessionId;

const SLOT: &str = "sessions/ended";
const MOST_LISTED: usize = 10_000;
/// How often to write again after losing a race with another server.
const TRIES: usize = 5;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct List {
    /// Every session whose end is no later than this counts as listed.
    all_up_to: i64,
    /// The oldest first.
    sessions: BTreeSet<SessionId>,
}

impl List {
    fn contains(&self, session: &SessionId) -> bool {
        session.end <= self.all_up_to || self.sessions.contains(session)
    }

    fn merge(&mut self, other: &Self) {
        self.all_up_to = self.all_up_to.max(other.all_up_to);
        self.sessions.extend(other.sessions.iter().cloned());
    }

    /// Drops the sessions that are over. A list that is still too long gets shorter by ending more, never fewer.
    fn trim(&mut self, now: Timestamp) {
        if let Some(newest_to_drop) = self.sessions.iter().rev().nth(MOST_LISTED) {
            self.all_up_to = self.all_up_to.max(newest_to_drop.end);
        }
        let over = self.all_up_to.max(now.as_second());
        self.sessions.retain(|session| session.end > over);
    }

    fn covers(&self, other: &Self) -> bool {
        other.all_up_to <= self.all_up_to && other.sessions.iter().all(|session| self.contains(session))
    }
}

pub(super) struct EndedSessions {
    store: Arc<dyn Store>,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    list: List,
    /// A version of the slot whose sessions are all in `list`.
    version: Option<u64>,
    /// Whether `list` has sessions that this version lacks.
    has_news: bool,
}

impl Known {
    fn saw(&mut self, stored: &List, version: Option<u64>) {
        self.version = version;
        self.has_news = !stored.covers(&self.list);
    }
}

impl EndedSessions {
    pub(super) fn new(store: Arc<dyn Store>) -> Self {
        Self { store, known: Mutex::default() }
    }

    pub(super) fn contains(&self, session: &SessionId) -> bool {
        self.known().list.contains(session)
    }

    pub(super) fn add(&self, session: SessionId) {
        let mut known = self.known();
        known.list.sessions.insert(session);
        known.has_news = true;
    }

    /// Learns what the slot has. It only reads, so it waits for no writer. Blocks.
    pub(super) fn learn(&self, now: Timestamp) -> Result<(), StoreError> {
        let version = self.store.slot_versions(SLOT)?.first().map(|(_, version)| *version);
        if self.known().version == version {
            return Ok(());
        }
        let slot = self.store.slot(SLOT)?;
        let version = slot.as_ref().map(|slot| slot.version);
        let stored = slot.map(|slot| serde_json::from_slice(&slot.bytes)).transpose();
        let stored: List =
            stored.map_err(|error| StoreError::Corrupt(format!("slot {SLOT:?}: {error}")))?.unwrap_or_default();
        let mut known = self.known();
        known.list.merge(&stored);
        known.list.trim(now);
        known.saw(&stored, version);
        Ok(())
    }

    /// Learns what the slot has, and adds to it what it lacks. That also mends it after a fail-over. Blocks.
    pub(super) fn share(&self, now: Timestamp) -> Result<(), StoreError> {
        let mut outcomes = (0..TRIES).map(|_| self.learn(now).and_then(|()| self.store_news(now)));
        outcomes.find(|outcome| !matches!(outcome, Err(StoreError::Conflict))).unwrap_or(Err(StoreError::Conflict))
    }

    fn store_news(&self, now: Timestamp) -> Result<(), StoreError> {
        let (list, expected) = {
            let mut known = self.known();
            if !known.has_news {
                return Ok(());
            }
            known.list.trim(now);
            (known.list.clone(), known.version)
        };
        let bytes = Some(serde_json::json!(list).to_string().into_bytes());
        let version = self.store.swap_slots(&[SlotWrite { key: SLOT.into(), expected, bytes }])?;
        self.known().saw(&list, Some(version));
        Ok(())
    }

    /// Never hold this while the store is asked: request workers take it too.
    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use rolebridge_store::Location;

    use super::*;

    fn session(end: usize) -> SessionId {
        SessionId { end: end as i64, nonce: "n".into() }
    }

    #[test]
    fn servers_add_to_one_list_and_mend_it_if_it_is_lost() {
        let folder = tempfile::tempdir().unwrap();
        let store = rolebridge_store::open(&Location::Sqlite(folder.path().join("store.db"))).unwrap();
        let [one, two, late] = [(); 3].map(|()| EndedSessions::new(store.clone()));
        one.add(session(1));
        two.add(session(2));
        for server in [&one, &two, &one] {
            server.share(Timestamp::UNIX_EPOCH).unwrap();
        }
        assert!(one.contains(&session(2)) && two.contains(&session(1)));

        let expected = Some(store.slot(SLOT).unwrap().unwrap().version);
        store.swap_slots(&[SlotWrite { key: SLOT.into(), expected, bytes: None }]).unwrap();
        for server in [&one, &late] {
            server.share(Timestamp::UNIX_EPOCH).unwrap();
        }
        assert_eq!([1, 2, 3].map(|end| late.contains(&session(end))), [true, true, false]);
    }

    #[test]
    fn learning_writes_nothing_and_sharing_drops_the_sessions_that_are_over() {
        let folder = tempfile::tempdir().unwrap();
        let store = rolebridge_store::open(&Location::Sqlite(folder.path().join("store.db"))).unwrap();
        let stored = || serde_json::from_slice::<List>(&store.slot(SLOT).unwrap().unwrap().bytes).unwrap().sessions;
        let [one, two] = [(); 2].map(|()| EndedSessions::new(store.clone()));
        one.add(session(1));
        one.share(Timestamp::UNIX_EPOCH).unwrap();
        two.add(session(2));

        two.learn(Timestamp::UNIX_EPOCH).unwrap();
        assert!(two.contains(&session(1)));
        assert_eq!(stored(), [session(1)].into());

        two.share(Timestamp::from_second(1).unwrap()).unwrap();
        assert_eq!(stored(), [session(2)].into());
    }

    #[test]
    fn a_full_list_ends_the_oldest_sessions_and_forgets_none() {
        let all = List { all_up_to: 0, sessions: (1..=MOST_LISTED + 5).map(session).collect() };
        let mut list = all.clone();
        list.trim(Timestamp::UNIX_EPOCH);
        assert_eq!((list.sessions.len(), list.all_up_to), (MOST_LISTED, 5));
        assert!(list.covers(&all));

        list.trim(Timestamp::from_second(MOST_LISTED as i64).unwrap());
        assert_eq!(list.sessions.len(), 5);
    }
}
