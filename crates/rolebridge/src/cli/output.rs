//! Writing for a terminal or a pipe.

use std::io::{ErrorKind, IsTerminal, Write};

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use crate::failure::{Exit, Failure};

/// Prints a line. A reader that has had enough, such as `head`, is no failure.
pub(super) fn print(text: &str) -> Result<Exit, Failure> {
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(Exit::Done),
    }
}

pub(super) fn print_error(reason: &str) {
    let reason = Vec::from_iter(reason.lines().map(printable)).join("\n");
    eprintln!("{} {reason}", styled("1;31", "error:", &std::io::stderr()));
}

fn styled(code: &str, text: &str, stream: &impl IsTerminal) -> String {
    let wants_colour = stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if wants_colour { format!("\x1b[{code}m{text}\x1b[0m") } else { text.into() }
}

/// Escapes what a terminal would act on, so that a group's name cannot redraw the screen or forge a row.
fn printable(text: &str) -> String {
    let acts = |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if acts(c) { c.escape_default().to_string() } else { c.into() }).collect()
}

/// The part of a reply at a JSON pointer, as printable text. A list is joined with commas, and null is empty.
pub(super) fn text(reply: &Value, pointer: &str) -> String {
    match reply.pointer(pointer) {
        None | Some(Value::Null) => String::new(),
        Some(Value::String(text)) => printable(text),
        Some(Value::Array(items)) => Vec::from_iter(items.iter().map(|item| text(item, ""))).join(", "),
        Some(other) => other.to_string(),
    }
}

/// The items of the list at a JSON pointer.
pub(super) fn items<'a>(reply: &'a Value, pointer: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    reply.pointer(pointer).and_then(Value::as_array).into_iter().flatten()
}

/// Aligns rows under their headings, or gives `when_empty` if there are none.
pub(super) fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
    when_empty: &str,
) -> String {
    let rows = Vec::from_iter(rows);
    if rows.is_empty() {
        return when_empty.into();
    }
    let mut widths = headings.map(UnicodeWidthStr::width);
    for row in &rows {
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
    }
    let line = |cells: &[String; N]| {
        let padded =
            cells.iter().zip(widths).map(|(cell, width)| format!("{cell}{}", " ".repeat(width - cell.width() + 2)));
        String::from_iter(padded).trim_end().to_owned()
    };
    let heading = styled("1", &line(&headings.map(String::from)), &std::io::stdout());
    Vec::from_iter(std::iter::once(heading).chain(rows.iter().map(line))).join("\n")
}
