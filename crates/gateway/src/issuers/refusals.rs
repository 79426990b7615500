//! Telling the admin why tokens are refused. Some dialects have no room for the cause in their replies.

use std::fmt::Display;
use std::sync::{Mutex, PoisonError};

use jiff::Timestamp;

/// Anyone can send bad tokens, and must not be able to fill the log with them.
const MOST_LINES_A_MINUTE: u32 = 60;

#[derive(Default)]
pub(super) struct RefusalLog(Mutex<Minute>);

#[derive(Default)]
struct Minute {
    number: i64,
    refusals: u32,
}

impl RefusalLog {
    pub(super) fn note(&self, what: impl Display, cause: impl Display) {
        let count = self.count_at(Timestamp::now());
        if count <= MOST_LINES_A_MINUTE {
            log::warn!("refused {what}: {cause}");
        }
        if count == MOST_LINES_A_MINUTE {
            log::warn!("no more refusals of issuers' tokens are logged in this minute");
        }
    }

    /// Which refusal of its minute this is.
    fn count_at(&self, now: Timestamp) -> u32 {
        let number = now.as_second() / 60;
        let mut minute = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if minute.number != number {
            *minute = Minute { number, refusals: 0 };
        }
        minute.refusals = minute.refusals.saturating_add(1);
        minute.refusals
    }
}
