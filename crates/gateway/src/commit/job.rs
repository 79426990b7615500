//! One queued write, with its types hidden from the writer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use jiff::Timestamp;
use rolebridge_core::{Outcome, View};
use tokio::sync::oneshot;

use crate::Error;

/// A revision that is ready to commit.
pub(crate) struct Draft {
    pub(crate) outcome: Outcome,
    pub(crate) author: String,
    pub(crate) dialect: &'static str,
}

pub(super) trait Job: Send {
    /// Works out the change from the latest view, and keeps its answer. It may be asked again.
    fn attempt(&mut self, latest: &View, now: Timestamp) -> Option<Draft>;

    /// Sends the answer that it kept, or the failure to commit.
    fn finish(self: Box<Self>, committed: Result<(), Error>);
}

pub(super) struct Write<T, E, F> {
    work: F,
    answer: Option<Result<T, E>>,
    reply: oneshot::Sender<Result<T, E>>,
}

impl<T, E, F> Write<T, E, F> {
    pub(super) fn new(work: F, reply: oneshot::Sender<Result<T, E>>) -> Self {
        Self { work, answer: None, reply }
    }
}

impl<T, E, F> Job for Write<T, E, F>
where
    F: FnMut(&View, Timestamp) -> Result<(T, Option<Draft>), E> + Send,
    T: Send,
    E: From<Error> + Send,
{
    fn attempt(&mut self, latest: &View, now: Timestamp) -> Option<Draft> {
        // A fault in one handler must not take the only writer with it.
        let result = catch_unwind(AssertUnwindSafe(|| (self.work)(latest, now)))
            .unwrap_or_else(|_| Err(Error::Unavailable("the write failed, and nothing was changed".into()).into()));
        let (answer, draft) = match result {
            Ok((value, draft)) => (Ok(value), draft),
            Err(error) => (Err(error), None),
        };
        self.answer = Some(answer);
        draft.filter(|draft| !draft.outcome.changes.is_empty())
    }

    fn finish(self: Box<Self>, committed: Result<(), Error>) {
        if let Some(answer) = committed.err().map(|error| Err(error.into())).or(self.answer) {
            // The client may have gone.
            let _ = self.reply.send(answer);
        }
    }
}
