//! One entry of a directory, while it is being read.

use std::ops::Range;

use super::secrets::is_secret;
use crate::dn::attribute::short_name;

/// A DN with attribute values. A reader fills one of these again and again, so that it allocates next to nothing.
#[derive(Clone, Default)]
pub struct DirectoryEntry {
    dn: String,
    names: String,
    bytes: Vec<u8>,
    attributes: Vec<Attribute>,
    values: Vec<Range<usize>>,
}

/// A run of values that came under one name.
#[derive(Clone)]
struct Attribute {
    name: Range<usize>,
    values: Range<usize>,
}

impl DirectoryEntry {
    /// Empties the entry and gives it a new DN.
    pub fn reset(&mut self, dn: &str) {
        dn.clone_into(&mut self.dn);
        self.names.clear();
        self.bytes.clear();
        self.attributes.clear();
        self.values.clear();
    }

    /// Adds a value. The attribute may carry options, as in `cn;lang-en`.
    pub fn push(&mut self, attribute: &str, value: &[u8]) {
        self.values.push(self.bytes.len()..self.bytes.len() + value.len());
        self.bytes.extend_from_slice(value);
        let end = self.values.len();
        match self.attributes.last_mut() {
            Some(last) if self.names.get(last.name.clone()) == Some(attribute) => last.values.end = end,
            _ => {
                let name = self.names.len()..self.names.len() + attribute.len();
                self.names.push_str(attribute);
                self.attributes.push(Attribute { name, values: end - 1..end });
            }
        }
    }

    pub fn dn(&self) -> &str {
        &self.dn
    }

    /// The values of an attribute, under any of its spellings and with any further options.
    pub fn values<'a>(&'a self, attribute: &'a str) -> impl Iterator<Item = &'a [u8]> {
        self.attributes
            .iter()
            .filter(move |held| self.names.get(held.name.clone()).is_some_and(|name| describes(attribute, name)))
            .flat_map(|held| self.values.get(held.values.clone()).unwrap_or_default())
            .filter_map(|value| self.bytes.get(value.clone()))
    }

    /// Those of [`DirectoryEntry::values`] that are text and not blank.
    pub fn texts<'a>(&'a self, attribute: &'a str) -> impl Iterator<Item = &'a str> {
        self.values(attribute).filter_map(|value| str::from_utf8(value).ok()).filter(|text| !text.trim().is_empty())
    }

    /// Whether the entry has this class, or a standard class that is derived from it.
    pub fn has_class(&self, class: &str) -> bool {
        self.texts("objectClass").any(|held| {
            std::iter::successors(Some(held.trim()), |held| superclass(held))
                .any(|held| held.eq_ignore_ascii_case(class))
        })
    }
}

/// Whether `wanted` covers `held`. An empty `wanted` covers every attribute that is no secret.
pub(super) fn describes(wanted: &str, held: &str) -> bool {
    let (mut wanted, mut held) = (wanted.split(';'), held.split(';'));
    let (wanted_name, held_name) = (wanted.next().unwrap_or_default(), held.next().unwrap_or_default());
    ((wanted_name.is_empty() && !is_secret(held_name))
        || short_name(wanted_name).eq_ignore_ascii_case(short_name(held_name)))
        && wanted.all(|option| held.clone().any(|other| other.eq_ignore_ascii_case(option)))
}

/// A server knows these from its schema, and a file need not list them.
fn superclass(class: &str) -> Option<&'static str> {
    const DERIVED: [(&str, &str); 5] = [
        ("computer", "user"),
        ("user", "organizationalPerson"),
        ("inetOrgPerson", "organizationalPerson"),
        ("organizationalPerson", "person"),
        ("residentialPerson", "person"),
    ];
    let parent = DERIVED.iter().find(|(derived, _)| derived.eq_ignore_ascii_case(class));
    parent.map(|(_, parent)| *parent).or((!class.eq_ignore_ascii_case("top")).then_some("top"))
}
