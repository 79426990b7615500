//! Distinguished names.

pub(crate) mod attribute;
mod parser;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

pub(crate) use parser::{components, write_key};

use crate::{Folded, SyntaxError, limits};

/// A valid DN. It keeps the spelling it was written in; [`Dn::key`] compares it.
#[derive(Clone)]
pub struct Dn {
    text: Arc<str>,
    key: Folded,
    leading_cn: LeadingCn,
}

/// The value of the DN's first part, if that is a `cn`.
#[derive(Clone)]
enum LeadingCn {
    Absent,
    /// A byte range of the DN's text. Most values have no escapes, and so need no copy.
    InText {
        start: u16,
        end: u16,
    },
    Unescaped(Arc<str>),
}

impl LeadingCn {
    fn new(dn: &str, value: &str) -> Self {
        if let Some(offset) = dn.find(value)
            && let Ok(start) = u16::try_from(offset)
            && let Ok(end) = u16::try_from(offset + value.len())
        {
            return Self::InText { start, end };
        }
        Self::Unescaped(value.into())
    }
}

impl Dn {
    /// Parses a DN of at most [`limits::DN`] characters.
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        let mut key = String::with_capacity(text.len().min(limits::DN));
        let leading_cn = match write_key(text, &mut key)? {
            Some(value) => LeadingCn::new(text, &value),
            None => LeadingCn::Absent,
        };
        let text: Arc<str> = text.into();
        // A DN that is its own key is held once.
        let key = if key == *text { Folded::verbatim(Arc::clone(&text)) } else { Folded::verbatim(key) };
        Ok(Self { text, key, leading_cn })
    }

    /// The DN byte for byte as it was written.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Equal for two spellings of one DN.
    pub fn key(&self) -> &Folded {
        &self.key
    }

    /// For people to read: the `cn` that a text starts with if it is a DN, or else the whole text.
    pub fn shorten(text: &str) -> String {
        let parsed = Self::parse(text).ok();
        parsed.as_ref().and_then(Self::leading_cn).unwrap_or(text).into()
    }

    /// The unescaped value of the first RDN, if that is a single `cn`.
    pub fn leading_cn(&self) -> Option<&str> {
        match &self.leading_cn {
            LeadingCn::Absent => None,
            LeadingCn::InText { start, end } => self.text.get(usize::from(*start)..usize::from(*end)),
            LeadingCn::Unescaped(value) => Some(value),
        }
    }

    /// Whether this is `base` or lies below it.
    pub fn is_within(&self, base: &Dn) -> bool {
        base.encloses(self.key.as_str())
    }

    /// Whether the DN with this key is this one or lies below it.
    pub(crate) fn encloses(&self, key: &str) -> bool {
        // A key spells a comma inside a value in hex, so every comma in it is a separator.
        key.strip_suffix(self.key.as_str()).is_some_and(|rest| rest.is_empty() || rest.ends_with(','))
    }
}

impl fmt::Display for Dn {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl fmt::Debug for Dn {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Dn").field(&self.text).finish()
    }
}
