//! Splitting CSV into rows. The `csv` crate takes a quote after a space for text, and an open quote for a long cell:
//! either would turn a slip into a grant for the wrong group.

use rolebridge_gateway::migrate::Fault;

pub(super) struct Rows<'a> {
    rest: &'a str,
    separator: char,
    line: usize,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, separator: char, line: usize) -> Self {
        Self { rest: text, separator, line }
    }

    fn up_to_separator(&mut self) -> &'a str {
        let (text, rest) = self.rest.split_at(self.rest.find([self.separator, '\n']).unwrap_or(self.rest.len()));
        self.rest = rest;
        text
    }

    fn cell(&mut self) -> Result<String, &'static str> {
        let start = self.rest.trim_start_matches(|c: char| c.is_whitespace() && c != self.separator && c != '\n');
        let Some(mut inside) = start.strip_prefix('"') else { return Ok(self.up_to_separator().into()) };
        let mut cell = String::new();
        loop {
            let (text, after) = inside.split_once('"').ok_or("a double quote is never closed")?;
            cell.push_str(text);
            let Some(more) = after.strip_prefix('"') else {
                self.rest = after;
                break;
            };
            cell.push('"');
            inside = more;
        }
        if self.up_to_separator().trim().is_empty() { Ok(cell) } else { Err("text follows a closing double quote") }
    }
}

impl Iterator for Rows<'_> {
    /// The row's first line, and its cells.
    type Item = Result<(usize, Vec<String>), Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let (start, line, mut cells) = (Some(self.rest).filter(|rest| !rest.is_empty())?, self.line, Vec::new());
        self.line += 1;
        loop {
            match self.cell() {
                Ok(cell) => cells.push(cell),
                Err(reason) => {
                    self.rest = start.split_once('\n').map_or("", |(_, next)| next);
                    return Some(Err(Fault::new(line, reason)));
                }
            }
            let Some(rest) = self.rest.strip_prefix(self.separator) else { break };
            self.rest = rest;
        }
        self.rest = self.rest.strip_prefix('\n').unwrap_or(self.rest);
        self.line += cells.iter().map(|cell| cell.matches('\n').count()).sum::<usize>();
        Some(Ok((line, cells)))
    }
}
