//! Reading TOML key by key, so that every fault is found, each with its line.

use std::cell::RefCell;
use std::fmt::Display;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::Fault;
use super::json::Lines;
use super::toml_size::{self, TomlPart};

/// Each token can be a fault. In a text with more than this, parsing stops at the first.
const MOST_TOKENS_FOR_ALL_FAULTS: usize = 300_000;

/// A TOML text, and the faults that were noted while reading its keys.
pub struct TomlFile<'a> {
    root: DeTable<'a>,
    lines: Lines,
    faults: RefCell<Vec<Fault>>,
}

/// One table of a [`TomlFile`]. A value of the wrong type is noted as a fault, and reads as absent.
#[derive(Clone, Copy)]
pub struct TomlTable<'a> {
    file: &'a TomlFile<'a>,
    table: &'a DeTable<'a>,
    /// The line on which it starts.
    pub line: usize,
}

impl<'a> TomlFile<'a> {
    /// Fails with every fault of syntax. None of them quotes the file, which may hold a password.
    pub fn parse(text: &'a str) -> Result<Self, Vec<Fault>> {
        Self::parse_part(TomlPart { text, lines_before: 0 })
    }

    /// [`parse`](Self::parse) for a part of a file. Its lines keep their numbers.
    pub fn parse_part(TomlPart { text, lines_before }: TomlPart<'a>) -> Result<Self, Vec<Fault>> {
        let lines = Lines::of(text, lines_before);
        let tokens = toml_size::count_tokens(text).map_err(|reason| vec![Fault::new(lines.at(0), reason)])?;
        let (root, errors) = if tokens <= MOST_TOKENS_FOR_ALL_FAULTS {
            let (root, errors) = DeTable::parse_recoverable(text);
            (root.into_inner(), errors)
        } else {
            DeTable::parse(text)
                .map_or_else(|error| (DeTable::new(), vec![error]), |root| (root.into_inner(), Vec::new()))
        };
        let mut faults = Vec::new();
        for error in errors {
            let offset = error.span().map_or(0, |span| span.start);
            faults.push(Fault::new(lines.at(offset), error.message()));
        }
        faults.dedup_by_key(|fault| fault.line);
        if faults.is_empty() { Ok(Self { root, lines, faults: RefCell::default() }) } else { Err(faults) }
    }

    /// The top-level table.
    pub fn root(&'a self) -> TomlTable<'a> {
        TomlTable { file: self, table: &self.root, line: 1 }
    }

    /// What was read, unless a fault was noted on the way.
    pub fn finish<T>(&self, read: T) -> Result<T, Vec<Fault>> {
        let faults = self.faults.take();
        if faults.is_empty() { Ok(read) } else { Err(faults) }
    }
}

impl<'a> TomlTable<'a> {
    /// Notes a fault at a key, or at the table if it has no such key.
    pub fn fault(&self, key: &str, message: impl Display) {
        let line = self.table.get(key).map_or(self.line, |value| self.file.lines.at(value.span().start));
        let mut faults = self.file.faults.borrow_mut();
        if faults.len() <= Fault::MOST {
            faults.push(Fault::new(line, message));
        }
    }

    /// The value, or else a fault at the key.
    pub fn check<T>(&self, key: &str, result: Result<T, impl Display>) -> Option<T> {
        result.map_err(|error| self.fault(key, error)).ok()
    }

    /// Whether the key is there, with a value of any type.
    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    /// Whether the key's value is one table.
    pub fn is_table(&self, key: &str) -> bool {
        self.table.get(key).is_some_and(|value| value.get_ref().is_table())
    }

    /// All its keys.
    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.table.keys().map(|key| key.get_ref().as_ref())
    }

    fn typed<T>(&self, key: &str, kind: &str, read: impl FnOnce(&'a Spanned<DeValue<'a>>) -> Option<T>) -> Option<T> {
        let value = read(self.table.get(key)?);
        if value.is_none() {
            self.fault(key, format!("{key} must be {kind}"));
        }
        value
    }

    /// A text.
    pub fn text(&self, key: &str) -> Option<&'a str> {
        self.typed(key, "text in quotes", |value| value.get_ref().as_str())
    }

    /// A text. A missing key is a fault too.
    pub fn required_text(&self, key: &str) -> Option<&'a str> {
        if !self.has(key) {
            self.fault(key, format!("{key} is missing"));
        }
        self.text(key)
    }

    /// The value as it was written, if it is text or a whole number. This notes no fault.
    pub fn written(&self, key: &str) -> Option<&'a str> {
        let value = self.table.get(key)?.get_ref();
        value.as_str().or_else(|| Some(value.as_integer()?.as_str()))
    }

    /// A whole number that is not negative, with or without quotes.
    pub fn number(&self, key: &str) -> Option<u64> {
        self.typed(key, "a whole number, not below 0", |value| match value.get_ref() {
            DeValue::Integer(number) => u64::from_str_radix(number.as_str(), number.radix()).ok(),
            other => other.as_str()?.trim().parse().ok(),
        })
    }

    /// A date or a time as it was written, with or without quotes.
    pub fn date(&self, key: &str) -> Option<String> {
        self.typed(key, "a date", |value| match value.get_ref() {
            DeValue::Datetime(date) => Some(date.to_string()),
            other => other.as_str().map(String::from),
        })
    }

    /// `true` or `false`.
    pub fn flag(&self, key: &str) -> Option<bool> {
        self.typed(key, "true or false", |value| value.get_ref().as_bool())
    }

    /// The texts in a list, for a key that is not worth a fault.
    pub fn texts(&self, key: &str) -> Vec<&'a str> {
        let list = self.table.get(key).and_then(|value| value.get_ref().as_array());
        list.into_iter().flatten().filter_map(|item| item.get_ref().as_str()).collect()
    }

    /// One table.
    pub fn table(&self, key: &str) -> Option<Self> {
        self.typed(key, "a table", |value| self.inner(value))
    }

    /// A list of tables. Empty if the key is absent.
    pub fn tables(&self, key: &str) -> Vec<Self> {
        let all = |list: &'a Spanned<DeValue<'a>>| list.get_ref().as_array()?.iter().map(|t| self.inner(t)).collect();
        self.typed(key, "a list of tables, each headed in double brackets", all).unwrap_or_default()
    }

    fn inner(&self, value: &'a Spanned<DeValue<'a>>) -> Option<Self> {
        Some(Self { file: self.file, table: value.get_ref().as_table()?, line: self.file.lines.at(value.span().start) })
    }
}

/// Text in quotes, on one line.
pub fn toml_string(text: &str) -> String {
    // Every escape of JSON is one of TOML, which also wants DEL escaped.
    serde_json::Value::from(text).to_string().replace('\x7f', "\\u007f")
}
