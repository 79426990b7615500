//! Times as people type them in a question about the past.

use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;

use crate::problem::Problem;

const ALMOST_A_DAY: Duration = Duration::from_millis(24 * 3_600_000 - 1);

/// Takes a time with an offset, a date or a time in UTC, or how long ago. A date means the start of that day.
///
/// `name` is that of the parameter, for the error.
pub(crate) fn parse_since(name: &str, text: &str) -> Result<Timestamp, Problem> {
    if let Ok(time) = text.parse() {
        return Ok(time);
    }
    if let Ok(without_offset) = text.parse::<DateTime>()
        && let Ok(time) = Offset::UTC.to_timestamp(without_offset)
    {
        return Ok(time);
    }
    if let Ok(age) = humantime::parse_duration(text)
        && let Ok(time) = Timestamp::now().checked_sub(age)
    {
        return Ok(time);
    }
    let has_lost_its_plus = text.replace(' ', "+").parse::<Timestamp>().is_ok();
    let hint = if has_lost_its_plus { "; in a URL, write + as %2B" } else { "" };
    Err(Problem::invalid(format!("{name} must be like 2026-03-01, 2026-03-01T09:30:00Z or 7d, not {text:?}{hint}")))
}

/// The same, but a date means the last moment of that day, and today's date means now.
pub(crate) fn parse_at(name: &str, text: &str) -> Result<Timestamp, Problem> {
    let time = parse_since(name, text)?;
    let is_a_date = text.parse::<Date>().is_ok() && !text.contains(['T', 't', ' ']);
    if !is_a_date {
        return Ok(time);
    }
    let (end, now) = (time.saturating_add(ALMOST_A_DAY).unwrap_or(time), Timestamp::now());
    Ok(if time <= now { end.min(now) } else { end })
}

#[cfg(test)]
mod tests {
    use super::{parse_at, parse_since};

    #[test]
    fn a_date_is_the_whole_of_that_day_and_a_time_is_itself() {
        assert_eq!(parse_since("since", "2026-03-01").unwrap().to_string(), "2026-03-01T00:00:00Z");
        assert_eq!(parse_at("at", "2026-03-01").unwrap().to_string(), "2026-03-01T23:59:59.999Z");
        for text in ["2026-03-01T00:00:00Z", "2026-03-01 00:00", "2026-03-01T02:00:00+02:00"] {
            assert_eq!(parse_at("at", text).unwrap().to_string(), "2026-03-01T00:00:00Z");
        }
    }

    #[test]
    fn an_error_names_the_parameter_and_a_plus_that_a_url_has_lost() {
        let detail = parse_at("at", "2026-03-01T02:00:00 02:00").unwrap_err().detail;
        assert!(detail.starts_with("at must be like") && detail.ends_with("write + as %2B"), "{detail}");
        assert!(parse_at("at", "2026-02-30").unwrap_err().detail.ends_with(r#"not "2026-02-30""#));
    }
}
