//! Finding the items: in a JSON array or a plain list, by itself or as the setting's line in `grafana.ini`.

use rolebridge_gateway::migrate::{Fault, JsonFile};

/// The value of each line that sets `org_mapping`, or its environment variable, with the line's number.
fn settings(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter_map(|(number, line)| {
        let (key, value) = line.split_once('=')?;
        let (key, value) = (key.trim(), value.trim());
        let quoted = ["\"\"\"", "`"].iter().find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote));
        let is_variable = key.starts_with("GF_") && key.ends_with("_ORG_MAPPING");
        (key == "org_mapping" || is_variable).then_some((number, quoted.unwrap_or(value)))
    })
}

pub(super) fn looks_right(text: &str) -> bool {
    let start = text.trim_start();
    if settings(text).next().is_some() || start.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('"'))
    {
        return true;
    }
    let is_item = |item: &str| matches!(parts(item).as_slice(), [_, org] | [_, org, _] if !org.is_empty());
    let Some(first) = text.lines().find(|line| is_content(line)).filter(|_| !start.starts_with(['[', '{'])) else {
        return false;
    };
    let words = words(first).unwrap_or_default();
    words.iter().filter(|word| is_item(word)).count() * 2 > words.len()
}

fn is_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with(['#', ';'])
}

/// Each item, with its line.
pub(super) fn of(text: &str) -> Result<Vec<(usize, String)>, Vec<Fault>> {
    match Vec::from_iter(settings(text).filter(|(_, value)| !value.is_empty())).as_slice() {
        [] if settings(text).next().is_some() => Ok(Vec::new()),
        [] => list(text),
        [(line, value)] => list(&format!("{}{value}", "\n".repeat(line - 1))),
        [_, (line, _), ..] => Err(vec![Fault::new(*line, "org_mapping is set again: import one section at a time")]),
    }
}

fn list(text: &str) -> Result<Vec<(usize, String)>, Vec<Fault>> {
    let (mut items, mut faults) = (Vec::new(), Vec::new());
    if text.trim_start().starts_with('[') {
        let json = JsonFile::new(text);
        json.each(&json.parse::<Vec<_>>()?, |line, item| {
            items.push((line, item));
            Ok(())
        })?;
        return Ok(items);
    }
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| is_content(line)) {
        match words(line) {
            Some(words) => items.extend(words.into_iter().map(|word| (number, word.into()))),
            None => faults.push(Fault::new(number, "double quotes must go around a whole item")),
        }
    }
    if faults.is_empty() { Ok(items) } else { Err(faults) }
}

/// Splits on commas and white space, outside double quotes.
fn words(line: &str) -> Option<Vec<&str>> {
    let is_gap = |c: char| c == ',' || c.is_whitespace();
    let (mut words, mut rest) = (Vec::new(), line.trim_start_matches(is_gap));
    while !rest.is_empty() {
        let (word, after) = match rest.strip_prefix('"') {
            Some(quoted) => {
                quoted.split_once('"').filter(|(_, after)| after.is_empty() || after.starts_with(is_gap))?
            }
            None => rest.split_once(is_gap).unwrap_or((rest, "")),
        };
        words.push(word);
        rest = after.trim_start_matches(is_gap);
    }
    Some(words)
}

/// Splits on the colons that no backslash escapes.
pub(super) fn parts(item: &str) -> Vec<String> {
    let mut parts: Vec<String> = Vec::new();
    let mut is_escaped = false;
    for piece in item.split(':') {
        match parts.last_mut().filter(|_| is_escaped) {
            Some(last) => {
                last.pop();
                last.extend([":", piece]);
            }
            None => parts.push(piece.into()),
        }
        is_escaped = piece.ends_with('\\');
    }
    parts
}
