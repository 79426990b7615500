//! Reading CSV as people and spreadsheets save it.

use std::collections::BTreeSet;

use foldhash::HashMap;
use rolebridge_core::plan::{ImportSize, Mapping, ProductRole, Reading, Remarks, StatedTerms, WantedScope};
use rolebridge_core::{Error, GrantTerms, SubjectKind};
use rolebridge_gateway::migrate::{Fault, File};

use super::header::{Columns, Header, LaterHeadings};
use super::rows::Row;
use super::unused_column::{UnusedColumn, is_refusal};
use super::{terms, values};
use crate::grant_spec::DEFAULT_SCOPE;

const MOST_LINES_NAMED: usize = 10;

pub(super) fn read(file: File<'_>, remarks: &mut Remarks) -> Result<Reading, Vec<Fault>> {
    let no_header = || vec![Fault::new(1, "there is no header row with the columns group and role")];
    let header = Header::find(file.text).ok_or_else(no_header)?;
    let columns = header.columns()?;
    let unused = header.headings.iter().take(header.width()).filter(|heading| !columns.reads(heading.position));

    let mut reader = RowReader {
        file,
        header: &header,
        unused: unused.map(UnusedColumn::new).collect(),
        columns,
        roles: HashMap::default(),
        reading: Reading::default(),
        terms: StatedTerms::default(),
        size: ImportSize::default(),
        faults: Vec::new(),
        lines_without_scope: Vec::new(),
        domain_notes: BTreeSet::new(),
    };
    for row in header.rows() {
        match row {
            Ok(row) if row.is_blank() => {}
            Ok(row) => reader.add(&row),
            Err(fault) => reader.faults.push(fault),
        }
        if reader.size.is_too_large() || reader.faults.len() > Fault::MOST {
            return Err(reader.faults);
        }
    }
    reader.finish(remarks)
}

struct RowReader<'a> {
    file: File<'a>,
    header: &'a Header<'a>,
    columns: Columns,
    unused: Vec<UnusedColumn<'a>>,
    /// What each text in the role column means, worked out once.
    roles: HashMap<String, Result<Vec<ProductRole>, Error>>,
    reading: Reading,
    terms: StatedTerms,
    size: ImportSize,
    faults: Vec<Fault>,
    lines_without_scope: Vec<usize>,
    domain_notes: BTreeSet<String>,
}

impl<'a> RowReader<'a> {
    fn add(&mut self, row: &Row) {
        // Files that were joined repeat their headings, and so do headings that are merged over two rows.
        match self.columns.headings_in(row) {
            LaterHeadings::None => {}
            LaterHeadings::Same => return,
            LaterHeadings::InAnotherOrder => {
                let reason = "these are headings again, in another order: make it one table, or two files";
                return self.faults.push(Fault::new(row.line, reason));
            }
        }
        if let Some(reason) = self.why_misaligned(row) {
            self.faults.push(Fault::new(row.line, reason));
            return;
        }
        let view = self.file.view;
        for column in &mut self.unused {
            column.check(view, &self.columns, row);
        }

        let given = |position: Option<usize>| Some(row.text(position?)).filter(|text| !text.is_empty());
        let group = row.text(self.columns.group);
        let subject = values::subject(view, group, given(self.columns.provider));
        let role = row.text(self.columns.role);
        let roles = self.roles.entry(role.into()).or_insert_with(|| values::roles(view, role)).clone();
        let path = given(self.columns.scope);
        if path.is_none() && self.columns.scope.is_some() {
            self.lines_without_scope.push(row.line);
        }
        let path = path.unwrap_or(self.default_scope());
        let scope = values::refuse_placeholder(path).and_then(|()| WantedScope::at(path));

        match (subject, roles, scope, self.terms_in(row)) {
            (Ok(subject), Ok(roles), Ok(scope), Ok(terms)) => {
                if subject.kind() == SubjectKind::Name && subject.text() != group {
                    self.domain_notes.insert(format!("{group} is read as the group {subject}."));
                }
                for role in roles {
                    let mapping = Mapping::new(&scope.path, subject.clone(), role).at_line(Some(row.line));
                    if let Err(error) = self.size.add_with_terms(&mapping, &terms) {
                        return self.faults.push(Fault::new(row.line, error));
                    }
                    self.terms.add(&mut self.reading, mapping, terms.clone());
                }
            }
            (subject, roles, scope, terms) => {
                let errors = [subject.err(), roles.err(), scope.err(), terms.err()].into_iter().flatten();
                self.faults.extend(errors.map(|error| Fault::new(row.line, error)));
            }
        }
    }

    fn terms_in(&self, row: &Row) -> Result<GrantTerms, Error> {
        let [until, reason] = [self.columns.until, self.columns.reason].map(|at| at.map_or("", |at| row.text(at)));
        // An export has both columns, and must read back whatever its reasons are.
        if self.columns.until.is_none() && is_refusal(reason) {
            return Err(Error::Invalid(format!(
                "the reason is {reason:?}, and an import grants every row: delete the row"
            )));
        }
        terms::read(until, reason)
    }

    /// Without quotes, the commas of a DN push its parts into the next columns.
    fn why_misaligned(&self, row: &Row) -> Option<&'static str> {
        if row.cells.iter().skip(self.header.width()).any(|cell| !cell.trim().is_empty()) {
            return Some("the row has more cells than the header: put a DN in double quotes");
        }
        let group = row.text(self.columns.group);
        let (attribute, _) = row.text(self.columns.group + 1).split_once('=')?;
        let goes_on = ["cn", "ou", "o", "dc"].contains(&attribute.trim().to_lowercase().as_str());
        let is_split = self.header.separator == ',' && group.contains('=') && !group.contains(',') && goes_on;
        is_split.then_some("the group goes on in the next cell: put a DN in double quotes")
    }

    fn default_scope(&self) -> &'a str {
        self.file.scope.unwrap_or(DEFAULT_SCOPE)
    }

    fn finish(mut self, remarks: &mut Remarks) -> Result<Reading, Vec<Fault>> {
        remarks.warnings.extend(self.warning_on_empty_scopes());
        for column in self.unused {
            match column.finish() {
                Ok(warning) => remarks.warnings.extend(warning),
                Err(fault) => self.faults.push(fault),
            }
        }
        if has_text(self.header.title) {
            let line = self.header.line;
            remarks.notes.push(format!("The text above the headings, which are on line {line}, was passed over."));
        }
        remarks.notes.extend(self.domain_notes);
        remarks.terms = self.terms;
        remarks.terms.can_state_ends = self.columns.until.is_some();
        remarks.terms.can_state_reasons = self.columns.reason.is_some();
        if self.faults.is_empty() { Ok(self.reading) } else { Err(self.faults) }
    }

    /// Saving merged cells as CSV leaves all but the first of them empty.
    fn warning_on_empty_scopes(&self) -> Option<String> {
        let scope = self.default_scope();
        let named = self.lines_without_scope.iter().take(MOST_LINES_NAMED).map(usize::to_string);
        let lines = match self.lines_without_scope.len() {
            0 => return None,
            1 => format!("line {}", String::from_iter(named)),
            2..=MOST_LINES_NAMED => format!("lines {}", Vec::from_iter(named).join(", ")),
            count => format!("lines {} and {} more", Vec::from_iter(named).join(", "), count - MOST_LINES_NAMED),
        };
        Some(format!("The scope is empty on {lines}, and is taken to be {scope}. If cells were merged, fill in each."))
    }
}

/// Excel's `sep=;` and PowerShell's `#TYPE` line are not the admin's.
fn has_text(title: &str) -> bool {
    let mut lines = title.lines().filter(|line| !line.starts_with("sep=") && !line.starts_with("#TYPE"));
    lines.any(|line| line.contains(char::is_alphanumeric))
}
