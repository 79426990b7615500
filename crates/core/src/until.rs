//! The end of a grant, as people type and read it.

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use crate::{Error, limits};

/// No form of an end is longer, and an error quotes the text.
const LONGEST_TEXT: usize = 64;
const SECONDS_IN_UNIT: [(char, i64); 5] = [('s', 1), ('m', 60), ('h', 3_600), ('d', 86_400), ('w', 604_800)];

/// Reads an end that is still to come: a date (`2027-03-31`, the end of that day in UTC), a time in RFC 3339
/// (`2027-03-31T12:00:00Z`), or a time from now (`30d`; also `s`, `m`, `h` and `w`).
pub fn parse_until(text: &str, now: Timestamp) -> Result<Timestamp, Error> {
    let text = text.trim();
    limits::check_length("end", text, LONGEST_TEXT)?;
    let until = match from_now(text, now) {
        Some(until) => until?,
        None => date_or_time(text, ", or a time from now such as 30d")?,
    };
    require_future(until, now)?;
    Ok(until)
}

/// Reads an end in a file: a date or a time as for [`parse_until`]. It may have passed.
pub fn parse_fixed_until(text: &str) -> Result<Timestamp, Error> {
    let text = text.trim();
    limits::check_length("end", text, LONGEST_TEXT)?;
    date_or_time(text, "")
}

/// An end as it would be typed: the date if it is the end of a day in UTC, and otherwise RFC 3339.
pub fn format_until(until: Timestamp) -> String {
    let in_utc = Offset::UTC.to_datetime(until);
    match in_utc.date().yesterday() {
        Ok(last_day) if in_utc.time() == Time::midnight() => last_day.to_string(),
        _ => until.to_string(),
    }
}

pub(crate) fn require_future(until: Timestamp, now: Timestamp) -> Result<(), Error> {
    if until <= now {
        return Err(Error::Invalid(format!("the end {} is in the past: it is now {now:.0}", format_until(until))));
    }
    Ok(())
}

/// `None` if the text is not a number with a unit.
fn from_now(text: &str, now: Timestamp) -> Option<Result<Timestamp, Error>> {
    let (count, unit) = SECONDS_IN_UNIT.iter().find_map(|(letter, unit)| Some((text.strip_suffix(*letter)?, *unit)))?;
    if count.is_empty() || !count.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let seconds = count.parse::<i64>().ok().and_then(|count| count.checked_mul(unit)?.checked_add(now.as_second()));
    Some(seconds.and_then(|seconds| Timestamp::from_second(seconds).ok()).ok_or_else(|| too_far(text)))
}

fn date_or_time(text: &str, other_forms: &str) -> Result<Timestamp, Error> {
    let is_bare_date = text.len() == "2027-03-31".len() && text.split('-').map(str::len).eq([4, 2, 2]);
    if is_bare_date && let Ok(date) = text.parse::<Date>() {
        let start = Offset::UTC.to_timestamp(date.into());
        return start.and_then(|start| start.checked_add(SignedDuration::from_hours(24))).map_err(|_| too_far(text));
    }
    text.parse().map_err(|_| {
        Error::Invalid(format!(
            "the end {text:?} is not a valid date: write a date such as 2027-03-31, \
             or a time with its zone such as 2027-03-31T12:00:00Z{other_forms}"
        ))
    })
}

fn too_far(text: &str) -> Error {
    Error::Invalid(format!("the end {text:?} is too far away: leave it out for a grant that does not end"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Timestamp, String> {
        parse_until(text, "2027-01-10T08:00:00.25Z".parse().unwrap()).map_err(|error| error.to_string())
    }

    #[test]
    fn each_form_gives_its_instant_which_is_written_back_as_the_same() {
        for (text, instant, written) in [
            ("2027-03-31", "2027-04-01T00:00:00Z", "2027-03-31"),
            (" 2027-01-10 ", "2027-01-11T00:00:00Z", "2027-01-10"),
            ("2027-03-31T12:00:00+02:00", "2027-03-31T10:00:00Z", "2027-03-31T10:00:00Z"),
            ("2027-03-31T00:00:00Z", "2027-03-31T00:00:00Z", "2027-03-30"),
            ("30d", "2027-02-09T08:00:00Z", "2027-02-09T08:00:00Z"),
            ("2w", "2027-01-24T08:00:00Z", "2027-01-24T08:00:00Z"),
        ] {
            let until = parse(text).unwrap();
            assert_eq!((until.to_string().as_str(), format_until(until).as_str()), (instant, written));
            assert_eq!(parse_fixed_until(written), Ok(until));
        }
    }

    #[test]
    fn a_bad_or_past_end_is_refused_with_its_cause() {
        for text in ["", "soon", "2027-02-30", "31.03.2027", "20270331", "2027-03-31T12:00:00", "-3d", "d", "1.5d"] {
            assert!(parse(text).unwrap_err().contains("is not a valid date"), "{text}");
        }
        for text in ["9999-12-31", "99999999999999999999d", "9999999w"] {
            assert!(parse(text).unwrap_err().contains("too far away"), "{text}");
        }
        assert_eq!(
            parse("2027-01-09").unwrap_err(),
            "the end 2027-01-09 is in the past: it is now 2027-01-10T08:00:00Z"
        );
        assert!(parse("0d").unwrap_err().contains("in the past"));
        assert!(parse_fixed_until("30d").is_err());
    }
}
