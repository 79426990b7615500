//! Writing for a terminal or a pipe.
//!
//! Text from the server must pass through [`printable`] or [`table`] before it is printed.

use std::io::{ErrorKind, IsTerminal, Write};

use rolebridge_core::{Subject, SubjectKind};
use unicode_width::UnicodeWidthStr;

use crate::failure::Failure;

const BOLD: &str = "1";
const BOLD_RED: &str = "1;31";
const COLUMN_GAP: usize = 2;
/// Few grants have an end or a reason, so a table leaves out these columns where they are empty.
const OPTIONAL_COLUMNS: [&str; 3] = ["UNTIL", "REASON", "NOTE"];

/// Prints a line. It is no failure if the reader has stopped reading, as `head` does.
pub(super) fn print(text: &str) -> Result<(), Failure> {
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

pub(super) fn print_error(reason: &str) {
    let lines: Vec<_> = reason.lines().map(printable).collect();
    eprintln!("{} {}", styled(BOLD_RED, "error:", &std::io::stderr()), lines.join("\n"));
}

pub(super) fn print_warning(text: &str) {
    eprintln!("{} {}", styled(BOLD, "warning:", &std::io::stderr()), printable(text));
}

fn styled(style: &str, text: &str, stream: &impl IsTerminal) -> String {
    let allows_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if stream.is_terminal() && allows_colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.into() }
}

/// Escapes what a terminal would act on, line breaks included, so that a name cannot redraw the screen or forge a row.
pub(super) fn printable(text: impl AsRef<str>) -> String {
    let mut escaped = String::new();
    for character in text.as_ref().chars() {
        let changes_direction = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || changes_direction {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// A grant's group, with its directory if it names one.
pub(super) fn group_name(subject: &Subject) -> String {
    let name = if subject.kind() == SubjectKind::Everyone { "* (everyone)" } else { subject.text() };
    match subject.provider() {
        Some(provider) => format!("{name} [{provider}]"),
        None => name.into(),
    }
}

/// Aligns rows under their headings, or gives `when_empty` if there are none. Escapes all of it.
pub(super) fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
    when_empty: &str,
) -> String {
    let rows: Vec<_> = rows.into_iter().map(|row| row.map(printable)).collect();
    if rows.is_empty() {
        return printable(when_empty);
    }
    let mut widths = [0; N];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().max(*width);
        }
    }
    for (width, heading) in widths.iter_mut().zip(headings) {
        if *width > 0 || !OPTIONAL_COLUMNS.contains(&heading) {
            *width = heading.width().max(*width);
        }
    }
    let heading = align(&headings.map(String::from), &widths);
    let mut lines = vec![styled(BOLD, &heading, &std::io::stdout())];
    lines.extend(rows.iter().map(|row| align(row, &widths)));
    lines.join("\n")
}

/// Pads by the width on screen. `format!` would count characters, and some take two columns.
/// A column of no width is left out.
fn align(cells: &[String], widths: &[usize]) -> String {
    let mut line = String::new();
    for (cell, width) in cells.iter().zip(widths).filter(|(_, width)| **width > 0) {
        line += cell;
        line += &" ".repeat(width - cell.width() + COLUMN_GAP);
    }
    line.trim_end().into()
}
