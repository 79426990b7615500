//! Groups lines into entries, and makes sure that the file is a whole export.

use std::io::Read;

use rolebridge_core::DirectoryEntry;

use super::Fault;
use super::lines::{Line, Lines};
use crate::range::Slice;
use crate::schema::Schema;

#[derive(Default)]
pub(super) struct Record {
    pub(super) entry: DirectoryEntry,
    pub(super) line: usize,
    /// A `changetype: modify` that adds values, as `ldifde -m` writes members.
    pub(super) is_addition: bool,
    added: Vec<(usize, String)>,
    urls: Vec<(usize, String)>,
    /// The latest slice of each attribute that came in slices.
    slices: Vec<(usize, Slice)>,
}

impl Record {
    fn start(&mut self, line: usize, dn: &[u8]) -> Result<(), String> {
        self.entry.reset(str::from_utf8(dn).map_err(|_| "the DN is not UTF-8")?);
        *self = Self { entry: std::mem::take(&mut self.entry), line, ..Self::default() };
        Ok(())
    }

    fn push(&mut self, line: usize, name: &str, value: &[u8]) -> Result<(), String> {
        const NOT_AN_EXPORT: &str = "the file changes entries, and is not an export of them";
        let is = |word: &str| name.eq_ignore_ascii_case(word);
        if is("changetype") {
            self.is_addition = value.eq_ignore_ascii_case(b"modify");
            if !self.is_addition && !value.eq_ignore_ascii_case(b"add") {
                return Err(NOT_AN_EXPORT.to_owned());
            }
        } else if self.is_addition && is("add") {
            self.added.push((line, String::from_utf8_lossy(value).into_owned()));
        } else if self.is_addition && (is("replace") || is("delete") || is("increment")) {
            return Err(NOT_AN_EXPORT.to_owned());
        } else {
            if let Some(slice) = Slice::of(name)? {
                self.slices.retain(|(_, earlier)| earlier.attribute != slice.attribute);
                self.slices.push((line, slice));
            }
            self.entry.push(name, value);
        }
        Ok(())
    }

    /// Refuses a record of which something that counts is missing.
    pub(super) fn check_against(&self, schema: &Schema<'_>) -> Result<(), Fault> {
        let counts = |name: &str| {
            let mut read = schema.user_attributes().into_iter().chain(schema.group_attributes()).chain(["objectClass"]);
            read.any(|known| name.split(';').next().is_some_and(|name| known.eq_ignore_ascii_case(name)))
        };
        if let Some((line, name)) = self.urls.iter().find(|(_, name)| counts(name)) {
            return Err(Fault::at(
                *line,
                format!("{name} is given as a URL, which is never fetched; put the value here"),
            ));
        }
        if let Some((line, _)) = self.added.iter().find(|(_, name)| !schema.lists_members(name) && counts(name)) {
            return Err(Fault::at(*line, "a modify record can add only members; put this value into the entry"));
        }
        match self.slices.iter().find(|(_, slice)| slice.next.is_some() && schema.lists_members(&slice.attribute)) {
            Some((line, _)) => Err(Fault::at(*line, "the export has only the first members of this group")),
            None => Ok(()),
        }
    }
}

pub(super) struct Records<'a>(Lines<'a>);

impl<'a> Records<'a> {
    pub(super) fn new(input: &'a mut dyn Read) -> Self {
        Self(Lines::new(input))
    }

    pub(super) fn for_each(mut self, mut visit: impl FnMut(&Record) -> Result<(), Fault>) -> Result<(), Fault> {
        // The root DSE has an empty DN, and is no entry of the directory.
        let mut visit = |record: &Record| if record.entry.dn().is_empty() { Ok(()) } else { visit(record) };
        let (mut record, mut is_open) = (Record::default(), false);
        let mut unfinished_search = None;
        while let Some((number, line)) = self.0.next()? {
            let at = |cause| Fault::at(number, cause);
            let starts_record = matches!(line, Line::Value(name, _) if name.eq_ignore_ascii_case("dn"));
            if (starts_record || matches!(line, Line::Blank)) && std::mem::replace(&mut is_open, starts_record) {
                visit(&record)?;
            }
            match line {
                Line::Comment(b"extended LDIF") => unfinished_search = Some(number),
                Line::Blank | Line::Comment(_) => {}
                Line::Value(_, dn) if starts_record => record.start(number, dn).map_err(at)?,
                Line::Value(name, value) if is_open => record.push(number, name, value).map_err(at)?,
                Line::Url(name) if is_open && !name.eq_ignore_ascii_case("dn") => {
                    record.urls.push((number, name.to_owned()))
                }
                Line::Dash if is_open && record.is_addition => {}
                Line::Value(name, value) => {
                    between_entries(name, value).map_err(at)?;
                    let promises_a_page = name == "pagedresults" && !value.ends_with(b"cookie=");
                    if name == "result" || promises_a_page {
                        unfinished_search = promises_a_page.then_some(number);
                    }
                }
                Line::Url(_) | Line::Dash => return Err(at("expected \"attribute: value\" in an entry".to_owned())),
            }
        }
        if let Some(line) = unfinished_search {
            let cause = "the ldapsearch output that starts here has no \"result:\" line, so it was cut short; \
                         export again, or delete this line if the file is whole";
            return Err(Fault::at(line, cause));
        }
        if is_open { visit(&record) } else { Ok(()) }
    }
}

/// The version, and what `ldapsearch` says about references and results.
fn between_entries(name: &str, value: &[u8]) -> Result<(), String> {
    match name.to_ascii_lowercase().as_str() {
        "version" if value != b"1" => Err("only LDIF version 1 exists".to_owned()),
        "result" if value.split(|byte| *byte == b' ').next() != Some(b"0") => {
            Err(format!("the export is not whole: its search ended in {:?}", String::from_utf8_lossy(value)))
        }
        "version" | "result" | "search" | "ref" | "control" | "pagedresults" | "text" | "matcheddn" => Ok(()),
        _ => Err("an entry must start with \"dn:\"; is there a stray blank line above?".to_owned()),
    }
}
