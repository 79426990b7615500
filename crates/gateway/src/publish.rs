//! Handing each new view to readers, who never wait for a writer.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arc_swap::ArcSwap;
use rolebridge_core::{Change, Directories, View};

/// A view as it was published.
#[derive(Clone)]
pub struct Publication {
    pub view: View,
    /// The revision that led to it. Empty for the first view, and when a directory changed.
    pub changes: Arc<[Change]>,
}

pub(crate) struct Publisher {
    current: ArcSwap<View>,
    /// Held while publishing, so that a revision and a directory read never overwrite each other.
    turn: Mutex<Turn>,
}

#[derive(Default)]
struct Turn {
    directories: Arc<Directories>,
    subscribers: Vec<(Sender<Publication>, Interest)>,
}

/// Which publications to wake a subscriber for.
type Interest = fn(&Publication) -> bool;

impl Publisher {
    pub(crate) fn new(view: View) -> Self {
        Self { current: ArcSwap::from_pointee(view), turn: Mutex::default() }
    }

    pub(crate) fn current(&self) -> View {
        View::clone(&self.current.load())
    }

    pub(crate) fn subscribe(&self, interest: Interest) -> Receiver<Publication> {
        let mut turn = self.turn();
        let (sender, receiver) = channel();
        // The receiver is at hand, so this cannot fail.
        let _ = sender.send(Publication { view: self.current(), changes: Arc::default() });
        turn.subscribers.push((sender, interest));
        receiver
    }

    pub(crate) fn publish_revision(&self, view: &View, changes: Vec<Change>) {
        let mut turn = self.turn();
        let view = view.with_directories(turn.directories.clone());
        self.publish(&mut turn, Publication { view, changes: changes.into() });
    }

    pub(crate) fn publish_directories(&self, directories: Arc<Directories>) {
        let mut turn = self.turn();
        turn.directories = directories.clone();
        let view = self.current().with_directories(directories);
        self.publish(&mut turn, Publication { view, changes: Arc::default() });
    }

    fn publish(&self, turn: &mut Turn, publication: Publication) {
        self.current.store(Arc::new(publication.view.clone()));
        turn.subscribers
            .retain(|(subscriber, wants)| !wants(&publication) || subscriber.send(publication.clone()).is_ok());
    }

    fn turn(&self) -> MutexGuard<'_, Turn> {
        self.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
