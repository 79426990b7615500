//! Evaluates a filter where there is no server to do it. `None` is LDAP's "undefined", which negation leaves alone.

use std::cmp::Ordering;

use super::entry::{DirectoryEntry, describes};
use super::tree::{Node, Test};
use crate::{Dn, Folded, dn};

pub(super) fn evaluate(node: &Node, entry: &DirectoryEntry) -> Option<bool> {
    match node {
        Node::And(nodes) => any(nodes.iter().map(|node| evaluate(node, entry).map(|is| !is))).map(|is| !is),
        Node::Or(nodes) => any(nodes.iter().map(|node| evaluate(node, entry))),
        Node::Not(node) => evaluate(node, entry).map(|is| !is),
        Node::Term { attribute, test } => term(attribute, test, entry),
    }
}

pub(super) fn unknown_rule(node: &Node) -> Option<&str> {
    match node {
        Node::And(nodes) | Node::Or(nodes) => nodes.iter().find_map(unknown_rule),
        Node::Not(node) => unknown_rule(node),
        Node::Term { test: Test::Extensible { rule: Some(rule), .. }, .. } if known_rule(rule).is_none() => Some(rule),
        Node::Term { .. } => None,
    }
}

fn any(verdicts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut otherwise = Some(false);
    for verdict in verdicts {
        match verdict {
            Some(true) => return verdict,
            Some(false) => {}
            None => otherwise = None,
        }
    }
    otherwise
}

fn term(attribute: &str, test: &Test, entry: &DirectoryEntry) -> Option<bool> {
    let mut values = entry.values(attribute);
    match test {
        Test::Present => Some(values.next().is_some()),
        Test::Equal(wanted) | Test::Approximate(wanted) => Some(match (attribute, str::from_utf8(wanted)) {
            ("objectclass", Ok(class)) => entry.has_class(class),
            ("objectcategory", Ok(category)) if !category.contains('=') => is_of_category(entry, category),
            _ => values.any(|held| equal(held, wanted) == Some(true)),
        }),
        Test::AtLeast(bound) => any(values.map(|held| order(held, bound).map(Ordering::is_ge))),
        Test::AtMost(bound) => any(values.map(|held| order(held, bound).map(Ordering::is_le))),
        Test::Substrings(parts) => Some(values.any(|held| has_parts(held, parts).is_some())),
        Test::Extensible { in_dn, rule, value } => {
            let rule = rule.as_deref().map_or(Some(equal as Rule), known_rule)?;
            let in_dn = dn::components(if *in_dn { entry.dn() } else { "" })
                .filter(|(name, _)| describes(attribute, name))
                .map(|(_, held)| rule(held.as_bytes(), value));
            any(values.map(|held| rule(held, value)).chain(in_dn))
        }
    }
}

type Rule = fn(held: &[u8], wanted: &[u8]) -> Option<bool>;

fn known_rule(name: &str) -> Option<Rule> {
    Some(match name {
        "2.5.13.1" | "distinguishednamematch" | "2.5.13.2" | "caseignorematch" | "caseignoreia5match" => equal,
        "2.5.13.5" | "caseexactmatch" | "caseexactia5match" => |held, wanted| Some(held == wanted),
        "2.5.13.14" | "integermatch" => |held, wanted| Some(integer(held)? == integer(wanted)?),
        "1.2.840.113556.1.4.803" | "integerbitandmatch" => |held, bits| Some(!integer(held)? & integer(bits)? == 0),
        "1.2.840.113556.1.4.804" | "integerbitormatch" => |held, bits| Some(integer(held)? & integer(bits)? != 0),
        _ => return None,
    })
}

fn equal(held: &[u8], wanted: &[u8]) -> Option<bool> {
    let (Ok(held), Ok(wanted)) = (str::from_utf8(held), str::from_utf8(wanted)) else { return Some(held == wanted) };
    if wanted.contains('=')
        && let (Ok(held), Ok(wanted)) = (Dn::parse(held), Dn::parse(wanted))
    {
        return Some(held.key() == wanted.key());
    }
    let is_plain = |text: &str| text.is_ascii() && !text.contains(' ');
    Some(if is_plain(held) && is_plain(wanted) {
        held.eq_ignore_ascii_case(wanted)
    } else {
        Folded::new(held) == Folded::new(wanted)
    })
}

/// Active Directory stores a category as a DN, and lets a filter give its name.
fn is_of_category(entry: &DirectoryEntry, category: &str) -> bool {
    let wanted = if category.eq_ignore_ascii_case("user") { "person" } else { category };
    entry
        .texts("objectCategory")
        .any(|held| dn::components(held).next().map_or(held.into(), |(_, name)| name).eq_ignore_ascii_case(wanted))
}

fn order(held: &[u8], bound: &[u8]) -> Option<Ordering> {
    match (integer(held), integer(bound)) {
        (Some(held), Some(bound)) => Some(held.cmp(&bound)),
        (None, None) => Some(folded(held)?.cmp(&folded(bound)?)),
        _ => None,
    }
}

fn has_parts(held: &[u8], parts: &[Vec<u8>]) -> Option<()> {
    let [first, middle @ .., last] = parts else { return None };
    // Padding every word with spaces lets `Ana *` match "Ana Lee" and not "Anabel" (RFC 4518, 2.6.1).
    let held = format!(" {} ", folded(held)?.as_str().replace(' ', "  "));
    let padded = |part: &[u8], starts: bool, ends: bool| {
        let words = folded(part)?.as_str().replace(' ', "  ");
        let pad = |wanted: bool| if wanted { " " } else { "" };
        Some(match words.is_empty() {
            true => pad(!part.is_empty()).to_owned(),
            false => [pad(starts || part.starts_with(b" ")), &words, pad(ends || part.ends_with(b" "))].concat(),
        })
    };
    let mut rest = held.strip_prefix(&padded(first, true, false)?)?;
    for part in middle {
        rest = rest.split_once(&padded(part, false, false)?)?.1;
    }
    rest.ends_with(&padded(last, false, true)?).then_some(())
}

fn folded(value: &[u8]) -> Option<Folded> {
    str::from_utf8(value).ok().map(Folded::new)
}

fn integer(value: &[u8]) -> Option<i128> {
    str::from_utf8(value).ok()?.trim().parse().ok()
}
