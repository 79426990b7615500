//! RFC 4514, with the quotes, semicolons and blanks of older DNs.

use std::borrow::Cow;

use super::attribute::short_name;
use crate::SyntaxError;
use crate::folded::fold_into;
use crate::syntax::Cursor;

pub(super) const MAX_LENGTH: usize = 1024;

/// One `attribute=value`, unescaped.
type Component<'a> = (&'a str, Cow<'a, str>);

/// Appends the comparison key of the DN in `text`, and returns its leading `cn`.
pub(crate) fn write_key<'a>(text: &'a str, key: &mut String) -> Result<Option<Cow<'a, str>>, SyntaxError> {
    let mut cursor = Cursor::new("DN", text, MAX_LENGTH)?;
    let (mut leading_cn, mut is_first) = (None, true);
    loop {
        let first = component(&mut cursor)?;
        if cursor.peek() == Some(b'+') {
            write_multi_valued(first, &mut cursor, key)?;
        } else {
            write_component(&first, key);
            if is_first && first.0.eq_ignore_ascii_case("cn") {
                leading_cn = Some(first.1);
            }
        }
        if !(cursor.eat(b',') || cursor.eat(b';')) {
            return Ok(leading_cn);
        }
        key.push(',');
        is_first = false;
    }
}

/// The attributes and values of a DN, from the left, as far as it is valid.
pub(crate) fn components(text: &str) -> impl Iterator<Item = Component<'_>> {
    let mut cursor = Cursor::new("DN", text, MAX_LENGTH).ok();
    std::iter::from_fn(move || {
        let cursor = cursor.as_mut()?;
        let found = component(cursor).ok()?;
        cursor.at += 1;
        Some(found)
    })
}

fn write_multi_valued<'a>(first: Component<'a>, cursor: &mut Cursor<'a>, key: &mut String) -> Result<(), SyntaxError> {
    let mut parts = vec![first];
    while cursor.eat(b'+') {
        let next = component(cursor)?;
        if parts.iter().any(|(attribute, _)| attribute.eq_ignore_ascii_case(next.0)) {
            return Err(cursor.error("one RDN has the same attribute twice"));
        }
        parts.push(next);
    }
    parts.sort_by_key(|(attribute, _)| attribute.to_ascii_lowercase());
    for part in &parts {
        write_component(part, key);
        key.push('+');
    }
    key.pop();
    Ok(())
}

fn write_component((attribute, value): &Component<'_>, key: &mut String) {
    key.extend(attribute.chars().map(|letter| letter.to_ascii_lowercase()));
    key.push('=');
    if value.bytes().any(|byte| matches!(byte, b'\\' | b',' | b'+')) {
        let mut folded = String::new();
        fold_into(value, &mut folded);
        key.push_str(&folded.replace('\\', "\\5c").replace(',', "\\2c").replace('+', "\\2b"));
    } else {
        fold_into(value, key);
    }
}

/// Leaves the cursor at a separator or at the end.
fn component<'a>(cursor: &mut Cursor<'a>) -> Result<Component<'a>, SyntaxError> {
    const EXPECTED: &str = "expected attribute=value; a comma or plus inside a value needs a backslash before it";
    cursor.skip_blanks();
    let attribute = cursor.identifier().ok_or_else(|| cursor.error(EXPECTED))?;
    cursor.skip_blanks();
    if !cursor.eat(b'=') {
        return Err(cursor.error(EXPECTED));
    }
    cursor.skip_blanks();
    let value = match cursor.peek() {
        Some(b'#') => return Err(cursor.error("a # at the start of a value needs a backslash before it")),
        Some(b'"') => quoted_value(cursor)?,
        _ => value(cursor, |byte| matches!(byte, b',' | b';' | b'+' | b'"' | b'<' | b'>' | 0), str::trim_ascii_end)?,
    };
    match cursor.peek() {
        None | Some(b',' | b';' | b'+') if value.is_empty() => Err(cursor.error("a value is empty")),
        None | Some(b',' | b';' | b'+') => Ok((short_name(attribute), value)),
        Some(_) => Err(cursor.error("a quote, angle bracket or NUL inside a value must be escaped")),
    }
}

fn quoted_value<'a>(cursor: &mut Cursor<'a>) -> Result<Cow<'a, str>, SyntaxError> {
    cursor.eat(b'"');
    let value = value(cursor, |byte| matches!(byte, b'"' | 0), |text| text)?;
    if !cursor.eat(b'"') {
        return Err(cursor.error("a quote is not closed"));
    }
    cursor.skip_blanks();
    Ok(value)
}

/// `trim` applies to what follows the last escape.
fn value<'a>(
    cursor: &mut Cursor<'a>,
    ends: impl Fn(u8) -> bool,
    trim: impl Fn(&str) -> &str,
) -> Result<Cow<'a, str>, SyntaxError> {
    let mut bytes = Vec::new();
    loop {
        let plain = cursor.take_while(|byte| byte != b'\\' && !ends(byte));
        if cursor.eat(b'\\') {
            let escaped = cursor.escaped(b" \"#+,;<=>\\");
            bytes.extend(plain.bytes());
            bytes.push(escaped.ok_or_else(|| cursor.error("a backslash needs a special character or two hex digits"))?);
        } else if bytes.is_empty() {
            return Ok(Cow::Borrowed(trim(plain)));
        } else {
            bytes.extend(trim(plain).bytes());
            return String::from_utf8(bytes).map(Cow::Owned).map_err(|_| cursor.error("escaped bytes are not UTF-8"));
        }
    }
}
