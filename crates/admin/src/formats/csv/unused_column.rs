//! A column that is not read. It gets a warning, or stops the import if passing it over could give the wrong access.

use rolebridge_core::View;
use rolebridge_core::plan::WantedScope;
use rolebridge_gateway::migrate::Fault;

use super::header::{Columns, Heading, Meaning};
use super::rows::Row;
use super::values;

// Each list has its words in lower case, with spaces between.

/// A cell that is one of these says, in any column, that its row is not to be granted.
const REFUSALS: &str =
    "remove removed delete deleted revoke revoked deny denied reject rejected disabled inactive expired absent";
/// A heading that contains one of these is about whether a row counts.
const DECISION_HEADINGS: &str = "action operation change status state decision approv enabled active keep review";
/// In such a column, a cell that has one of these words holds its row back.
const DOUBTS: &str = "no not false pending open requested draft hold revocation removal drop";
const ACTION_HEADINGS: &str = "action operation";
const GRANTING_ACTIONS: &str = "add grant keep create allow present";
/// A row counts only if its cell in one of these columns says yes.
const YES_HEADINGS: &str = "enabled active approved keep isenabled isactive isapproved";
const YES: &str = "yes y true x 1 ok enabled active approved keep";
const NO: &str = "no n false 0";
/// A heading with one of these words may be the scope, unless it has one of the next list too.
const SCOPE_WORDS: &str = "project projects path subgroup org orgid organization organisation repo repository";
const PERSON_WORDS: &str = "manager owner lead contact unit";
const DIRECTORY_HEADINGS: &str = "domain directory forest";
const END_HEADINGS: &str = "expir until enddate validto";

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

pub(super) fn is_refusal(cell: &str) -> bool {
    is_in(REFUSALS, &cell.to_lowercase())
}

fn has_word_in(list: &str, text: &str) -> bool {
    text.to_lowercase().split(|c: char| !c.is_alphanumeric()).any(|word| is_in(list, word))
}

fn has_part_in(list: &str, key: &str) -> bool {
    list.split(' ').any(|part| key.contains(part))
}

pub(super) struct UnusedColumn<'a> {
    heading: &'a Heading,
    /// The first cell that has any text.
    first_value: Option<String>,
    /// Why the import must stop, from the first cell that gives a reason.
    fault: Option<Fault>,
}

impl<'a> UnusedColumn<'a> {
    pub(super) fn new(heading: &'a Heading) -> Self {
        Self { heading, first_value: None, fault: None }
    }

    pub(super) fn check(&mut self, view: &View, columns: &Columns, row: &Row) {
        let cell = row.text(self.heading.position);
        if self.fault.is_none()
            && let Some(danger) = self.danger(view, columns, row, cell)
        {
            self.fault = Some(Fault::new(row.line, format!("the column {} {danger}", self.name())));
        }
        if self.first_value.is_none() && !cell.is_empty() {
            self.first_value = Some(cell.into());
        }
    }

    /// The warning for this column, unless it is empty.
    pub(super) fn finish(self) -> Result<Option<String>, Fault> {
        let name = self.name();
        if let Some(fault) = self.fault {
            return Err(fault);
        }
        let is_an_end = has_part_in(END_HEADINGS, &self.heading.key);
        let effect =
            if is_an_end { ", so these grants will not end by themselves: call it until if they should" } else { "" };
        Ok(self.first_value.map(|_| format!("The column {name} was passed over{effect}.")))
    }

    fn danger(&self, view: &View, columns: &Columns, row: &Row, cell: &str) -> Option<String> {
        if self.holds_row_back(&cell.to_lowercase()) {
            let remedy = "delete that column, and the rows that are not to be granted";
            return Some(format!("says {cell:?}, and an import grants every row: {remedy}"));
        }
        if cell.is_empty() {
            return None;
        }
        if self.names_another_scope(view, columns, row, cell) {
            return Some(format!("may be the scope, as it has {cell:?}: call it scope, or delete it"));
        }
        if self.names_another_role(view, row.text(columns.role), cell) {
            return Some(format!("has another role, {cell:?}: delete the column that is not the role"));
        }
        if columns.provider.is_none() && self.names_another_directory(view, row.text(columns.group), cell) {
            return Some(format!("names another directory, {cell:?}: call it provider, and give the directories' ids"));
        }
        None
    }

    fn holds_row_back(&self, cell: &str) -> bool {
        let key = self.heading.key.as_str();
        if is_in(YES_HEADINGS, key) {
            return !is_in(YES, cell);
        }
        if cell.is_empty() {
            return false;
        }
        if is_in(REFUSALS, key) {
            return !is_in(NO, cell);
        }
        let is_other_action = is_in(ACTION_HEADINGS, key) && !has_word_in(GRANTING_ACTIONS, cell);
        let is_doubt =
            has_part_in(DECISION_HEADINGS, key) && (has_word_in(DOUBTS, cell) || has_word_in(REFUSALS, cell));
        is_refusal(cell) || is_other_action || is_doubt
    }

    fn names_another_scope(&self, view: &View, columns: &Columns, row: &Row, cell: &str) -> bool {
        if let Some(scope) = columns.scope {
            return Meaning::Scope.is_meant_by(&self.heading.key) && !row.text(scope).eq_ignore_ascii_case(cell);
        }
        let Heading { text, key, .. } = self.heading;
        let sounds_like_one = has_word_in(SCOPE_WORDS, text) || key.contains("project");
        (sounds_like_one && !has_part_in(PERSON_WORDS, key)) || looks_like_a_scope(view, cell)
    }

    fn names_another_role(&self, view: &View, role: &str, cell: &str) -> bool {
        if !Meaning::Role.is_meant_by(&self.heading.key) {
            return false;
        }
        let level_or_name = |text| view.role_as_typed(text).map(|role| role.level.ok_or(&role.name));
        level_or_name(cell).is_ok_and(|other| level_or_name(role).is_ok_and(|role| role != other))
    }

    fn names_another_directory(&self, view: &View, group: &str, cell: &str) -> bool {
        if !is_in(DIRECTORY_HEADINGS, &self.heading.key) {
            return false;
        }
        let differs_from_first = self.first_value.as_ref().is_some_and(|first| !first.eq_ignore_ascii_case(cell));
        differs_from_first
            || values::is_in_domain(view, view.directories().default_provider(), group, cell) == Some(false)
    }

    fn name(&self) -> String {
        match self.heading.text.as_str() {
            "" => format!("number {}", self.heading.position + 1),
            text => format!("{text:?}"),
        }
    }
}

/// A path that starts with a scope, or one such as `acme/payments`. A date, `n/a` and `IT/Security` are neither.
fn looks_like_a_scope(view: &View, cell: &str) -> bool {
    let is_word = |segment: &str| segment.len() > 1 && segment.contains(char::is_alphabetic);
    let is_usual_path = cell.contains('/') && !cell.contains(char::is_uppercase) && cell.split('/').all(is_word);
    let starts_with_a_scope = cell.split('/').next().is_some_and(|top| view.scope_at(top).is_ok());
    (is_usual_path || starts_with_a_scope || view.scope_at(cell).is_ok()) && WantedScope::at(cell).is_ok()
}
