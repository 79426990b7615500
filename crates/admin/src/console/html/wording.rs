//! Numbers, times and messages as people read them.

use jiff::Timestamp;
use maud::{Markup, html};
use rolebridge_core::format_until;

/// With commas between the thousands.
pub(crate) fn number(count: usize) -> String {
    if count < 1_000 { count.to_string() } else { format!("{},{:03}", number(count / 1_000), count % 1_000) }
}

pub(crate) fn count(count: usize, one: &str, several: &str) -> String {
    format!("{} {}", number(count), if count == 1 { one } else { several })
}

pub(crate) fn people(how_many: usize) -> String {
    count(how_many, "person", "people")
}

pub(crate) fn time(time: Timestamp) -> Markup {
    let for_machines = format!("{time:.0}");
    html! { time datetime=(for_machines) { (time_as_text(time)) } }
}

pub(crate) fn time_as_text(time: Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M UTC").to_string()
}

/// The end of a grant: its last day, if it lasts to the end of one in UTC, and otherwise the time.
pub(crate) fn end(until: Timestamp) -> Markup {
    let as_typed = format_until(until);
    if as_typed.contains('T') {
        time(until)
    } else {
        html! { time title="To the end of this day, in UTC" { (as_typed) } }
    }
}

pub(crate) fn end_or_never(until: Option<Timestamp>) -> Markup {
    until.map_or_else(|| html! { "Never" }, end)
}

/// An age in its largest whole unit.
pub(crate) fn ago(seconds: u64) -> String {
    let units = [(86_400, "day", "days"), (3_600, "hour", "hours"), (60, "minute", "minutes")];
    for (length, one, several) in units {
        if seconds >= length {
            return format!("{} ago", count((seconds / length) as usize, one, several));
        }
    }
    "Under a minute ago".into()
}

/// Makes a sentence of one of the gateway's messages, which start in lower case and have no full stop.
pub(crate) fn sentence(message: &str) -> String {
    let mut letters = message.chars();
    let first = letters.next().unwrap_or(' ').to_ascii_uppercase();
    let stop = if message.ends_with(['.', '?']) { "" } else { "." };
    format!("{first}{}{stop}", letters.as_str())
}

/// [`sentence`], with what stands between backticks set as code.
pub(crate) fn with_commands(message: &str) -> Markup {
    html! {
        @for (index, part) in sentence(message).split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

/// A dialect's name as its product writes it.
pub(crate) fn dialect(name: &str) -> &str {
    match name {
        "gitlab" => "GitLab",
        "concord" => "Concord",
        "grafana" => "Grafana",
        "native" => "the native API",
        "console" => "the console",
        other => other,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn thousands_are_set_apart() {
        let numbers = [0, 999, 1_000, 100_000, 1_234_567].map(super::number);
        assert_eq!(numbers, ["0", "999", "1,000", "100,000", "1,234,567"]);
    }
}
