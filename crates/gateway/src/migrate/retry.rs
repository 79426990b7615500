//! When to ask a target again.

use std::time::Duration;

use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;
use ureq::http::{HeaderMap, Method};

const LONGEST_WAIT: Duration = Duration::from_secs(300);

/// How long to wait before the next attempt, if there is to be one.
pub(super) fn wait(
    method: &Method,
    status: u16,
    headers: &HeaderMap,
    attempts: u32,
    now: Timestamp,
) -> Option<Duration> {
    let most_attempts = match status {
        429 => 8,
        // A write may have been made before the proxy gave up.
        502..=504 if method == Method::GET => 3,
        _ => return None,
    };
    let doubling = Duration::from_secs(1 << attempts.saturating_sub(1).min(6));
    let wait = retry_after(headers, now).unwrap_or(doubling);
    (attempts < most_attempts && wait <= LONGEST_WAIT).then_some(wait)
}

/// The wait that a reply asks for.
pub(super) fn retry_after(headers: &HeaderMap, now: Timestamp) -> Option<Duration> {
    asked_for(headers.get("retry-after")?.to_str().ok()?.trim(), now)
}

fn asked_for(header: &str, now: Timestamp) -> Option<Duration> {
    header.parse().map(Duration::from_secs).ok().or_else(|| {
        let until = DateTimeParser::new().parse_timestamp(header).ok()?;
        Some(until.duration_since(now).try_into().unwrap_or_default())
    })
}

#[cfg(test)]
mod tests {
    use super::{Duration, asked_for};

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        let now = "2026-01-05T10:00:00Z".parse().unwrap();
        assert_eq!(asked_for("7", now), Some(Duration::from_secs(7)));
        assert_eq!(asked_for("Mon, 05 Jan 2026 10:00:30 GMT", now), Some(Duration::from_secs(30)));
        assert_eq!(asked_for("Mon, 05 Jan 2026 09:00:00 GMT", now), Some(Duration::ZERO));
        assert_eq!(asked_for("soon", now), None);
    }
}
