//! What the cells for an end and for a reason mean.

use jiff::Timestamp;
use jiff::civil::Date;
use rolebridge_core::{Error, GrantTerms, parse_fixed_until};

use super::values::{self, STRUCK_THROUGH, UNSAVED_FORMULA};

/// What people write for a grant that does not end.
const NO_END: [&str; 6] = ["", "-", "never", "none", "n/a", "permanent"];
/// What a program writes after a date that has no time.
const MIDNIGHTS: [&str; 5] = [" 12:00:00 AM", " 00:00:00", " 0:00:00", " 00:00", " 0:00"];
/// The ways in which spreadsheets save a date. A text that two of them read differently is refused.
const DATE_FORMATS: [&str; 13] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d-%m-%Y",
    "%m-%d-%Y",
    "%d-%b-%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%B %d, %Y",
];

pub(super) fn read(until: &str, reason: &str) -> Result<GrantTerms, Error> {
    GrantTerms::new(end(until)?, Some(&one_line(reason)))
}

fn end(text: &str) -> Result<Option<Timestamp>, Error> {
    values::refuse_placeholder(text)?;
    if NO_END.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return Ok(None);
    }
    let day = MIDNIGHTS.iter().find_map(|midnight| text.strip_suffix(midnight)).unwrap_or(text);
    let readings = DATE_FORMATS.iter().filter_map(|format| Date::strptime(format, day).ok());
    // A year of two digits could be the day as well.
    let mut dates: Vec<Date> = readings.filter(|date| date.year() >= 1000).collect();
    dates.dedup();
    match dates[..] {
        [] => parse_fixed_until(text).map(Some),
        [date] => parse_fixed_until(&date.to_string()).map(Some),
        [one, other, ..] => {
            Err(Error::Invalid(format!("the end {text:?} could be {one} or {other}: write it as one of those")))
        }
    }
}

/// The lines of a cell become a list, as those of a workbook's cells do.
fn one_line(reason: &str) -> String {
    if [STRUCK_THROUGH, UNSAVED_FORMULA].contains(&reason) {
        return String::new();
    }
    let lines: Vec<_> = reason.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    lines.join("; ").replace('\t', " ")
}

#[cfg(test)]
mod tests {
    use rolebridge_core::format_until;

    use super::end;

    fn read(text: &str) -> Result<Option<String>, String> {
        end(text).map(|end| end.map(format_until)).map_err(|error| error.to_string())
    }

    #[test]
    fn a_date_is_read_as_spreadsheets_save_it() {
        for text in ["2027-03-31", "2027/3/31", "31.03.2027", "3/31/2027", "31/03/2027 00:00", "March 31, 2027"] {
            assert_eq!(read(text), Ok(Some("2027-03-31".into())), "{text}");
        }
        assert_eq!(read("4/4/2027"), Ok(Some("2027-04-04".into())));
        assert_eq!(read("2027-03-31 14:00:00+02:00"), Ok(Some("2027-03-31T12:00:00Z".into())));
        assert_eq!(read("Never"), Ok(None));
    }

    #[test]
    fn a_date_is_never_guessed() {
        assert!(read("3/4/2027").unwrap_err().contains("could be 2027-04-03 or 2027-03-04"));
        for text in ["31.03.27", "3/31/27", "46477", "2027-03-31 14:00", "Q2", "30d"] {
            assert!(read(text).unwrap_err().contains("write a date such as 2027-03-31"), "{text}");
        }
    }
}
