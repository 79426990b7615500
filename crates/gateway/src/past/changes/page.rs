//! Filling one page, and saying where the next begins.

use std::fmt;

use jiff::Timestamp;

use super::types::{AccessChange, ChangesQuery};
use crate::error::Error;

const DEFAULT_LENGTH: usize = 100;
const LONGEST: usize = 10_000;

/// A place in the list: after the first few changes of one instant. Later changes do not move it.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub(super) time: Timestamp,
    passed: usize,
}

impl Cursor {
    fn parse(text: &str) -> Option<Self> {
        let (nanoseconds, passed) = text.split_once('.')?;
        let time = Timestamp::from_nanosecond(nanoseconds.parse::<i64>().ok()?.into()).ok()?;
        Some(Self { time, passed: passed.parse().ok()? })
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}.{}", self.time.as_nanosecond(), self.passed)
    }
}

pub(super) struct Page {
    pub(super) changes: Vec<AccessChange>,
    pub(super) begins: Option<Cursor>,
    /// Set once the page has ended.
    pub(super) next: Option<Cursor>,
    length: usize,
    position: Cursor,
}

impl Page {
    pub(super) fn of(query: &ChangesQuery) -> Result<Self, Error> {
        let length = query.limit.unwrap_or(DEFAULT_LENGTH);
        if !(1..=LONGEST).contains(&length) {
            return Err(Error::invalid(format!("limit must be from 1 to {LONGEST}, not {length}")));
        }
        let parse = |text: &String| {
            Cursor::parse(text).ok_or_else(|| Error::invalid(format!("after must be a page's next, not {text:?}")))
        };
        let begins = query.after.as_ref().map(parse).transpose()?;
        let position = Cursor { time: Timestamp::MAX, passed: 0 };
        Ok(Self { changes: Vec::new(), begins, next: None, length, position })
    }

    /// Offers the next change, which is made only if it belongs on this page.
    pub(super) fn offer(&mut self, time: Timestamp, change: impl FnOnce() -> AccessChange) {
        if self.position.time != time {
            self.position = Cursor { time, passed: 0 };
        }
        if self.changes.len() == self.length {
            self.next.get_or_insert(self.position);
        } else if self.begins.is_none_or(|begins| begins.time != time || self.position.passed >= begins.passed) {
            self.changes.push(change());
        }
        self.position.passed += 1;
    }

    /// Ends the page before the first change at `time`.
    pub(super) fn end_before(&mut self, time: Timestamp) {
        self.next = Some(Cursor { time, passed: 0 });
    }
}
