//! The limits that single routes have by default.

use std::collections::HashMap;
use std::time::Instant;

use crate::migration::script::answer;

#[derive(Clone, Debug)]
pub(crate) struct RateLimits {
    /// GitLab's is 60. Here a minute is a second, so that a test can wait for it.
    pub(crate) period_in_seconds: u64,
    /// For each group.
    pub(crate) removals: usize,
    /// When each limit's period began, and the requests since.
    used: HashMap<String, (Instant, usize)>,
}

impl Default for RateLimits {
    fn default() -> Self {
        Self { period_in_seconds: 1, removals: 60, used: HashMap::new() }
    }
}

impl RateLimits {
    /// Counts a request. One that is too many is told to wait for a whole period.
    pub(super) fn refusal(&mut self, method: &str, segments: &[&str]) -> Option<String> {
        let (key, limit) = match (method, segments) {
            ("DELETE", ["groups", group, "members", _]) => (format!("removals from {group}"), self.removals),
            ("GET", ["groups", _, "members", "all"]) => ("all members".into(), 200),
            ("GET", ["groups"]) => ("groups".into(), 200),
            _ => return None,
        };
        let (start, count) = self.used.entry(key).or_insert((Instant::now(), 0));
        if start.elapsed().as_secs() >= self.period_in_seconds {
            (*start, *count) = (Instant::now(), 0);
        }
        *count += 1;
        (*count > limit).then(|| answer(429, &format!("retry-after: {}\r\n", self.period_in_seconds), "Retry later"))
    }
}
