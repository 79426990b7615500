//! Handing each new view to readers, who never wait for a writer.
//!
//! No view leaves here with a grant that has ended, whether or not the store has taken its removal.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arc_swap::ArcSwap;
use jiff::Timestamp;
use rolebridge_core::{Change, Directories, View};

/// A view as it was published.
#[derive(Clone)]
pub struct Publication {
    /// The view, without a scope limit.
    pub view: View,
    /// The changes of the revision that led to it. Empty for the first view, when a directory changed, and when a
    /// grant reached its end. The revision that removes such a grant follows.
    pub changes: Arc<[Change]>,
}

pub(super) struct Publisher {
    current: ArcSwap<View>,
    /// Locked while publishing, so that a new revision and a new snapshot never overwrite each other.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    directories: Arc<Directories>,
    subscribers: Vec<Subscriber>,
    /// While the stored view has grants that have ended: by when. A clock that is set back does not revive them.
    ended_by: Option<Timestamp>,
}

impl State {
    fn ended_by(&self, now: Timestamp) -> Timestamp {
        self.ended_by.map_or(now, |earlier| earlier.max(now))
    }

    fn in_force(&mut self, view: &View, now: Timestamp) -> View {
        let time = self.ended_by(now);
        let stored = view.as_stored();
        self.ended_by = stored.ending_grants().map(|(_, end)| end).take_while(|end| *end <= time).last();
        stored.as_of(time)
    }
}

struct Subscriber {
    sender: Sender<Publication>,
    is_wanted: fn(&Publication) -> bool,
}

impl Publisher {
    pub(super) fn new(view: View) -> Self {
        let mut state = State::default();
        let view = state.in_force(&view, Timestamp::now());
        Self { current: ArcSwap::from_pointee(view), state: Mutex::new(state) }
    }

    /// What is in force now. It reads the clock only if some grant has an end.
    pub(super) fn current(&self) -> View {
        self.publish_ends();
        self.last_published()
    }

    /// The latest revision as the log has it.
    pub(super) fn stored(&self) -> View {
        self.current.load().as_stored()
    }

    /// The time by which grants count as ended, when the clock says `now`.
    pub(super) fn ended_by(&self, now: Timestamp) -> Timestamp {
        self.lock().ended_by(now)
    }

    pub(super) fn subscribe(&self, is_wanted: fn(&Publication) -> bool) -> Receiver<Publication> {
        self.publish_ends();
        let mut state = self.lock();
        let (sender, receiver) = channel();
        // The receiver is still here, so this cannot fail.
        let _ = sender.send(Publication { view: self.last_published(), changes: Arc::default() });
        state.subscribers.push(Subscriber { sender, is_wanted });
        receiver
    }

    pub(super) fn publish_revision(&self, view: &View, changes: Vec<Change>) {
        let mut state = self.lock();
        let view = view.with_directories(state.directories.clone());
        self.publish(&mut state, &view, changes.into());
    }

    pub(super) fn publish_directories(&self, directories: Arc<Directories>) {
        let mut state = self.lock();
        state.directories = directories.clone();
        let view = self.last_published().with_directories(directories);
        self.publish(&mut state, &view, Arc::default());
    }

    /// Publishes the same revision again if a grant has reached its end.
    pub(super) fn publish_ends(&self) {
        let is_due = || self.current.load().next_end().is_some_and(|end| end <= Timestamp::now());
        if is_due() {
            let mut state = self.lock();
            // Another thread may have been first.
            if is_due() {
                self.publish(&mut state, &self.last_published(), Arc::default());
            }
        }
    }

    fn last_published(&self) -> View {
        View::clone(&self.current.load())
    }

    fn publish(&self, state: &mut State, view: &View, changes: Arc<[Change]>) {
        let publication = Publication { view: state.in_force(view, Timestamp::now()), changes };
        self.current.store(Arc::new(publication.view.clone()));
        state.subscribers.retain(|subscriber| {
            let has_left = (subscriber.is_wanted)(&publication) && subscriber.sender.send(publication.clone()).is_err();
            !has_left
        });
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use jiff::SignedDuration;
    use rolebridge_core::{GrantTerms, ScopeId, Subject, Transaction};

    use super::*;

    fn hour(number: i64) -> Timestamp {
        Timestamp::UNIX_EPOCH + SignedDuration::from_hours(number)
    }

    fn with_grant_until(end: Timestamp) -> View {
        let mut tx = Transaction::begin(View::default(), "test", hour(0));
        tx.seed().unwrap();
        let (devs, guest) = (Subject::parse("devs").unwrap(), tx.role_named("guest").unwrap().id);
        tx.grant(ScopeId::MAIN, &devs, &[guest]).unwrap();
        tx.set_terms_for(ScopeId::MAIN, &devs, guest, &GrantTerms::new(Some(end), None).unwrap()).unwrap();
        tx.finish().view
    }

    #[test]
    fn a_clock_that_is_set_back_revives_no_grant_and_ends_no_later_one() {
        let (mut state, view) = (State::default(), with_grant_until(hour(5)));
        let counts = [4, 9, 1].map(|now| state.in_force(&view, hour(now)).grants().count());
        assert_eq!((counts, state.ended_by(hour(1))), ([1, 0, 0], hour(5)));

        // The removal is committed, and then another grant is made.
        state.in_force(&View::default(), hour(1));
        assert_eq!(state.in_force(&with_grant_until(hour(3)), hour(1)).grants().count(), 1);
    }

    #[test]
    fn a_reader_needs_no_timer_to_see_an_end_and_subscribers_hear_of_it_once() {
        let publisher = Publisher::new(View::default());
        let publications = publisher.subscribe(|_| true);
        publisher.current.store(Arc::new(with_grant_until(hour(5))));

        assert_eq!([(); 2].map(|()| publisher.current().grants().count()), [0, 0]);
        assert_eq!(publisher.stored().grants().count(), 1);
        assert_eq!(Vec::from_iter(publications.try_iter().map(|new| new.view.revision())), [0, 1]);
    }
}
