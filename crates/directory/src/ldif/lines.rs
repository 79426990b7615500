//! Joins folded lines and decodes each `name: value` (RFC 2849).

use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::Fault;
use super::text::Text;

pub(super) enum Line<'a> {
    Blank,
    Comment(&'a [u8]),
    /// Ends one part of a `changetype: modify` record.
    Dash,
    Value(&'a str, &'a [u8]),
    /// `name:< url`, which is never fetched.
    Url(&'a str),
}

pub(super) struct Lines<'a> {
    text: Text<'a>,
    /// How many lines of the file have been taken, `ahead` included.
    taken: usize,
    ahead: Vec<u8>,
    has_ahead: bool,
    joined: Vec<u8>,
    decoded: Vec<u8>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(input: &'a mut dyn Read) -> Self {
        // Starts as if a blank line 0 came first.
        Self {
            text: Text::new(input),
            taken: 0,
            ahead: Vec::new(),
            has_ahead: true,
            joined: Vec::new(),
            decoded: Vec::new(),
        }
    }

    /// The next line and the number that it starts on.
    pub(super) fn next(&mut self) -> Result<Option<(usize, Line<'_>)>, Fault> {
        if !self.has_ahead {
            return Ok(None);
        }
        let number = self.taken;
        let follows_padded_value = has_padded_value(&self.joined);
        std::mem::swap(&mut self.joined, &mut self.ahead);
        loop {
            self.taken += 1;
            self.has_ahead =
                self.text.next_line(&mut self.ahead).map_err(|error| Fault::at(self.taken, error.to_string()))?;
            match self.ahead.strip_prefix(b" ").filter(|_| !self.joined.is_empty()) {
                Some(rest)
                    if follows_padded_value && has_padded_value(&self.joined) && !rest.trim_ascii().is_empty() =>
                {
                    let cause = "this folded line ends in blanks, like the line above, and they may or may not be part \
                                 of its value; remove the blanks that were added to the ends of lines";
                    return Err(Fault::at(self.taken - 1, cause));
                }
                Some(rest) => self.joined.extend_from_slice(rest),
                None => break,
            }
        }
        parse(&self.joined, &mut self.decoded)
            .map(|line| Some((number, line)))
            .map_err(|cause| Fault::at(number, cause))
    }
}

/// No export ends a whole value in a blank, so an editor or a terminal has added it.
fn has_padded_value(line: &[u8]) -> bool {
    let content = line.trim_ascii_end();
    content.len() < line.len() && !content.starts_with(b"#") && content.last().is_some_and(|last| *last != b':')
}

/// No message repeats a value, which may be a password hash.
fn parse<'a>(line: &'a [u8], decoded: &'a mut Vec<u8>) -> Result<Line<'a>, &'static str> {
    // Files that were joined have a byte-order mark in the middle too.
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    match line.trim_ascii_end() {
        b"" | b"\x1a" => return Ok(Line::Blank),
        b"-" => return Ok(Line::Dash),
        [b'#', comment @ ..] => return Ok(Line::Comment(comment.trim_ascii())),
        [b' ' | b'\t', ..] => {
            return Err("the line is indented, but continues no line; a folded line starts with one space");
        }
        _ => {}
    }
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.;=*".contains(byte);
    let (name, rest) = line.split_at(line.iter().take_while(|byte| is_in_name(byte)).count());
    let name = str::from_utf8(name).unwrap_or_default();
    match rest.trim_ascii_start() {
        [b':', b'<', ..] if !name.is_empty() => Ok(Line::Url(name)),
        [b':', b':', encoded @ ..] if !name.is_empty() => {
            decoded.clear();
            let encoded: Vec<u8> = encoded.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
            STANDARD.decode_vec(encoded, decoded).map_err(|_| "the value after \"::\" is not base64")?;
            Ok(Line::Value(name, decoded))
        }
        [b':', value @ ..] if !name.is_empty() => match str::from_utf8(value) {
            Ok(_) if value.ends_with(b"\\ ") => Ok(Line::Value(name, value.trim_ascii_start())),
            Ok(_) => Ok(Line::Value(name, value.trim_ascii())),
            Err(_) => Err("the value is not UTF-8; save the file as UTF-8 or UTF-16 (ldifde needs -u)"),
        },
        _ => Err("expected \"attribute: value\""),
    }
}
