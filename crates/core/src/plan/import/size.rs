//! How large an import may be.

use crate::plan::mapping::Mapping;
use crate::{Error, GrantTerms, SubjectKind, limits};

/// A parsed filter takes many times the memory of its text.
const WEIGHT_OF_A_FILTER: usize = 4;

/// Counts what an import holds, as it is read. A short file can ask for much: one cell may list many roles, and one
/// path many new scopes.
#[derive(Debug, Default)]
pub struct ImportSize {
    rows: usize,
    bytes: usize,
}

impl ImportSize {
    /// Counts a mapping. Fails past [`limits::IMPORT_ROWS`] or [`limits::IMPORT_BYTES`].
    pub fn add(&mut self, mapping: &Mapping) -> Result<(), Error> {
        self.add_with_terms(mapping, &GrantTerms::default())
    }

    /// [`add`](Self::add), where the reason counts as a name does.
    pub fn add_with_terms(&mut self, mapping: &Mapping, terms: &GrantTerms) -> Result<(), Error> {
        let weight = if mapping.subject.kind() == SubjectKind::Filter { WEIGHT_OF_A_FILTER } else { 1 };
        let names = mapping.place.len() + mapping.subject.text().len() * weight + mapping.role.name.len();
        self.add_row("mappings", names + terms.reason.as_ref().map_or(0, String::len))
    }

    /// Whether an import may hold all of these.
    pub fn check(mappings: &[Mapping]) -> Result<(), Error> {
        let mut size = Self::default();
        mappings.iter().try_for_each(|mapping| size.add(mapping))
    }

    /// Whether a limit has been passed.
    pub fn is_too_large(&self) -> bool {
        self.rows > limits::IMPORT_ROWS || self.bytes > limits::IMPORT_BYTES
    }

    pub(super) fn add_row(&mut self, what: &str, bytes: usize) -> Result<(), Error> {
        self.rows += 1;
        self.bytes += bytes;
        if !self.is_too_large() {
            return Ok(());
        }
        let (rows, mebibytes) = (limits::IMPORT_ROWS, limits::IMPORT_BYTES >> 20);
        Err(Error::Invalid(format!(
            "an import takes at most {rows} {what}, with {mebibytes} MiB of names in all: import it in parts"
        )))
    }
}
