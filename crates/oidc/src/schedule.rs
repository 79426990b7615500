//! When an issuer's keys are fetched. Anyone can send a token with an unknown key, so those fetches are rationed.

use std::time::{Duration, Instant};

/// The least time between two fetches for unknown keys, and the most before a failed fetch is tried again.
const REST: Duration = Duration::from_secs(10);

/// Fetches are numbered from 1.
#[derive(Default)]
pub(crate) struct Schedule {
    started: u64,
    /// When the next regular fetch is due. Before the first, it is at once.
    due_at: Option<Instant>,
    /// Whether a token has named an unknown key since the latest fetch started.
    is_key_missed: bool,
    /// When the latest fetch for an unknown key started.
    looked_for_key_at: Option<Instant>,
    is_probed: bool,
}

impl Schedule {
    /// Asks for a fetch on behalf of a token. Gives the number of the one to wait for, which may be over already.
    pub(crate) fn miss_key(&mut self, now: Instant) -> u64 {
        let is_starting = self.due_at.is_none();
        if is_starting {
            return 1;
        }
        self.is_key_missed = true;
        self.started + u64::from(self.has_rested(now))
    }

    /// Asks for a fetch on behalf of an admin, and gives its number.
    pub(crate) fn probe(&mut self) -> u64 {
        self.is_probed = true;
        self.started + 1
    }

    /// Starts a fetch if one is due, and gives its number.
    pub(crate) fn start(&mut self, now: Instant) -> Option<u64> {
        let is_regular = self.is_probed || self.due_at.is_none_or(|due| due <= now);
        if !is_regular {
            if !(self.is_key_missed && self.has_rested(now)) {
                return None;
            }
            self.looked_for_key_at = Some(now);
        }
        (self.is_key_missed, self.is_probed) = (false, false);
        self.started += 1;
        Some(self.started)
    }

    pub(crate) fn finish(&mut self, now: Instant, interval: Duration, has_failed: bool) {
        self.due_at = Some(now + if has_failed { interval.min(REST) } else { interval });
    }

    fn has_rested(&self, now: Instant) -> bool {
        self.looked_for_key_at.is_none_or(|latest| now.duration_since(latest) >= REST)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds of the first two minutes at which a fetch starts, with an interval of one minute.
    fn fetches(misses_key: impl Fn(u64) -> bool, has_failed: bool) -> Vec<u64> {
        let (mut schedule, start) = (Schedule::default(), Instant::now());
        let fetches_at = |second: &u64| {
            let now = start + Duration::from_secs(*second);
            if misses_key(*second) {
                schedule.miss_key(now);
            }
            schedule.start(now).inspect(|_| schedule.finish(now, Duration::from_mins(1), has_failed)).is_some()
        };
        (0..=120).filter(fetches_at).collect()
    }

    #[test]
    fn keys_are_fetched_on_the_interval_and_sooner_after_a_failure() {
        assert_eq!(fetches(|_| false, false), [0, 60, 120]);
        assert_eq!(fetches(|_| false, true)[..3], [0, 10, 20]);
    }

    #[test]
    fn unknown_keys_cause_one_fetch_in_ten_seconds_and_none_is_forgotten() {
        assert_eq!(fetches(|second| second < 25, false), [0, 1, 11, 21, 31, 91]);
    }

    #[test]
    fn a_token_waits_only_for_a_fetch_that_starts_at_once_or_has_started() {
        let (mut schedule, now) = (Schedule::default(), Instant::now());
        schedule.start(now);
        schedule.finish(now, REST, false);
        assert_eq!((schedule.miss_key(now), schedule.start(now)), (2, Some(2)));
        assert_eq!((schedule.miss_key(now), schedule.start(now)), (2, None));
    }
}
