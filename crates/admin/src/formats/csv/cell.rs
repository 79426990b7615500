//! Cells that stay text in a spreadsheet.

use std::borrow::Cow;

/// Looks past apostrophes, so that a name which starts with one is guarded too and reads back whole.
fn would_compute(text: &str) -> bool {
    text.trim_start_matches(|c: char| c == '\'' || c.is_whitespace()).starts_with(['=', '+', '-', '@'])
}

pub(super) fn write(text: &str) -> Cow<'_, str> {
    if would_compute(text) { format!("'{text}").into() } else { text.into() }
}

pub(super) fn read(cell: &str) -> &str {
    let cell = cell.trim_start();
    let mut end = cell.trim_end().len();
    // A DN can end in an escaped space.
    let backslashes = cell.trim_end().bytes().rev().take_while(|byte| *byte == b'\\').count();
    end += usize::from(backslashes % 2 == 1 && cell.as_bytes().get(end) == Some(&b' '));
    let cell = cell.get(..end).unwrap_or(cell);
    cell.strip_prefix('\'').filter(|rest| would_compute(rest)).unwrap_or(cell)
}

/// Quotes every separator that a spreadsheet may split on, and not only the comma.
pub(crate) fn row(texts: &[&str]) -> String {
    let cells = texts.iter().map(|text| match write(text) {
        cell if cell.contains([',', ';', '\t', '|', '"', '\r', '\n']) => format!("\"{}\"", cell.replace('"', "\"\"")),
        cell => cell.into_owned(),
    });
    Vec::from_iter(cells).join(",") + "\n"
}

#[cfg(test)]
mod tests {
    use super::{read, row, write};

    #[test]
    fn a_formula_is_guarded_and_reads_back() {
        assert_eq!(row(&["=1+1", "a;=b"]), "'=1+1,\"a;=b\"\n");
        for text in ["=1+1", "'=1+1", "''-x", "'plain", "@team", "cn=a\\ "] {
            assert_eq!(read(&write(text)), text);
        }
    }
}
