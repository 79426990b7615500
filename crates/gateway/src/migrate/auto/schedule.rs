//! When the next round of a target is due.

use std::time::{Duration, Instant};

/// A burst of changes has ended once none has come for this long.
const QUIET: Duration = Duration::from_millis(300);
/// A burst that goes on is pushed in parts of this length.
const LONGEST_BURST: Duration = Duration::from_secs(2);
const FIRST_BACKOFF: Duration = Duration::from_secs(1);
const LONGEST_BACKOFF: Duration = Duration::from_mins(2);

/// How much a round looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    Changes,
    Everything,
}

pub(super) struct Schedule {
    interval: Duration,
    next_check: Instant,
    /// The changes that no round has begun on.
    burst: Option<Burst>,
    /// The wait after the latest of the failures in a row.
    backoff: Option<Duration>,
    /// Whether changes wait for the end of that.
    is_target_failing: bool,
    /// The target has asked to be left alone until then.
    quiet_until: Instant,
}

#[derive(Clone, Copy)]
struct Burst {
    first: Instant,
    last: Instant,
}

impl Schedule {
    /// Everything is checked first, after the `wait` that the target has asked another server for.
    pub(super) fn new(interval: Duration, wait: Duration, now: Instant) -> Self {
        Self {
            interval,
            next_check: now,
            burst: None,
            backoff: None,
            is_target_failing: false,
            quiet_until: now + wait,
        }
    }

    pub(super) fn note_change(&mut self, now: Instant) {
        self.burst = Some(Burst { first: self.burst.map_or(now, |burst| burst.first), last: now });
    }

    /// An admin has done something. That ends a back-off, but not the wait that the target has asked for.
    pub(super) fn check_soon(&mut self, now: Instant) {
        self.next_check = self.next_check.min(now);
    }

    pub(super) fn due(&self, now: Instant) -> Option<Extent> {
        let has_ended = |burst: Burst| now >= burst.last + QUIET || now >= burst.first + LONGEST_BURST;
        if now < self.quiet_until {
            None
        } else if now >= self.next_check {
            Some(Extent::Everything)
        } else {
            (!self.is_target_failing && self.burst.is_some_and(has_ended)).then_some(Extent::Changes)
        }
    }

    pub(super) fn begin_round(&mut self) {
        self.burst = None;
    }

    pub(super) fn note_success(&mut self, has_checked_everything: bool, now: Instant) {
        self.backoff = None;
        self.is_target_failing = false;
        if has_checked_everything {
            self.next_check = now + self.interval;
        }
    }

    /// Gives the wait until the next try.
    pub(super) fn note_failure(&mut self, retry_after: Option<Duration>, now: Instant) -> Duration {
        let backoff = self.backoff.map_or(FIRST_BACKOFF, |last| LONGEST_BACKOFF.min(last * 2));
        let asked = retry_after.unwrap_or_default();
        self.backoff = Some(backoff);
        self.is_target_failing = true;
        self.next_check = now + backoff;
        self.quiet_until = now + asked;
        backoff.max(asked)
    }

    /// The latest failure was not the target's. A sync may mend it, as when a directory had not been read.
    pub(super) fn retry_after_a_change(&mut self) {
        self.is_target_failing = false;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INTERVAL: Duration = Duration::from_mins(5);

    fn after_the_first_check() -> (Schedule, impl Fn(u64) -> Instant) {
        let start = Instant::now();
        let mut schedule = Schedule::new(INTERVAL, Duration::ZERO, start);
        assert_eq!(schedule.due(start), Some(Extent::Everything));
        schedule.note_success(true, start);
        (schedule, move |milliseconds| start + Duration::from_millis(milliseconds))
    }

    #[test]
    fn a_burst_is_one_round_and_one_without_end_is_still_pushed() {
        let (mut schedule, at) = after_the_first_check();
        schedule.note_change(at(0));
        schedule.note_change(at(200));
        assert_eq!([schedule.due(at(400)), schedule.due(at(500))], [None, Some(Extent::Changes)]);

        schedule.note_change(at(1_900));
        assert_eq!([schedule.due(at(1_950)), schedule.due(at(2_000))], [None, Some(Extent::Changes)]);
        schedule.begin_round();
        schedule.note_success(false, at(2_000));
        assert_eq!([schedule.due(at(299_999)), schedule.due(at(300_000))], [None, Some(Extent::Everything)]);
    }

    #[test]
    fn failures_double_the_wait_and_changes_do_not_shorten_it_while_the_target_is_at_fault() {
        let (mut schedule, at) = after_the_first_check();
        let waits = [(); 9].map(|()| schedule.note_failure(None, at(0)).as_secs());
        assert_eq!(waits, [1, 2, 4, 8, 16, 32, 64, 120, 120]);
        schedule.note_change(at(0));
        assert_eq!([schedule.due(at(119_000)), schedule.due(at(120_000))], [None, Some(Extent::Everything)]);
        schedule.retry_after_a_change();
        assert_eq!(schedule.due(at(1_000)), Some(Extent::Changes));

        schedule.note_success(true, at(120_000));
        assert_eq!(schedule.note_failure(None, at(130_000)), FIRST_BACKOFF);
    }

    #[test]
    fn an_admin_ends_a_backoff_but_not_the_wait_that_the_target_asked_for() {
        let (mut schedule, at) = after_the_first_check();
        schedule.note_failure(None, at(0));
        schedule.check_soon(at(10));
        assert_eq!(schedule.due(at(10)), Some(Extent::Everything));

        assert_eq!(schedule.note_failure(Some(Duration::from_secs(600)), at(0)), Duration::from_secs(600));
        schedule.check_soon(at(10));
        assert_eq!([schedule.due(at(599_000)), schedule.due(at(600_000))], [None, Some(Extent::Everything)]);
    }
}
