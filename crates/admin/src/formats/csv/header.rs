//! Finding the row of headings, and which column holds what.

use rolebridge_gateway::migrate::Fault;

use super::rows::{Row, Rows};

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
/// How far down the headings are looked for.
const MOST_TITLE_LINES: usize = 50;
/// How much of the text one row of headings may take up.
const LONGEST_HEADER: usize = 16 << 10;
/// The headings of the column for ends, as [`letters_of`] gives them.
const UNTIL_HEADINGS: [&str; 3] = ["until", "validuntil", "accessuntil"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Group,
    Role,
    Scope,
    Provider,
}

impl Meaning {
    const ALL: [Self; 4] = [Self::Group, Self::Role, Self::Scope, Self::Provider];

    fn own_heading(self) -> &'static str {
        match self {
            Self::Group => "group",
            Self::Role => "role",
            Self::Scope => "scope",
            Self::Provider => "provider",
        }
    }

    /// As [`letters_of`] gives them.
    fn other_headings(self) -> &'static [&'static str] {
        match self {
            Self::Group => &[
                "groupname",
                "groupdn",
                "ldapgroup",
                "ldapgroupname",
                "ldapdn",
                "adgroup",
                "adgroupname",
                "activedirectorygroup",
                "securitygroup",
                "directorygroup",
                "externalgroup",
                "cn",
                "dn",
                "distinguishedname",
            ],
            Self::Role => {
                &["rolename", "accesslevel", "access", "groupaccess", "permissionlevel", "gitlabrole", "orgrole"]
            }
            Self::Scope => &["scopepath", "fullpath", "grouppath", "gitlabgroup", "namespace"],
            Self::Provider => &["providerid", "ldapprovider"],
        }
    }

    pub(super) fn is_meant_by(self, key: &str) -> bool {
        key == self.own_heading() || self.other_headings().contains(&key)
    }
}

/// A heading in lower case, without its spaces and punctuation.
fn letters_of(heading: &str) -> String {
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) struct Heading {
    pub(super) position: usize,
    /// As it is written.
    pub(super) text: String,
    /// As it is compared.
    pub(super) key: String,
}

pub(super) struct Header<'a> {
    pub(super) line: usize,
    pub(super) separator: char,
    pub(super) headings: Vec<Heading>,
    /// The text above the headings.
    pub(super) title: &'a str,
    /// The text from the headings on.
    table: &'a str,
}

/// The position of each column that is read.
pub(super) struct Columns {
    pub(super) group: usize,
    pub(super) role: usize,
    pub(super) scope: Option<usize>,
    pub(super) provider: Option<usize>,
    pub(super) until: Option<usize>,
    pub(super) reason: Option<usize>,
}

/// Whether a row below the headings is headings too.
pub(super) enum LaterHeadings {
    None,
    Same,
    InAnotherOrder,
}

impl Columns {
    /// In the order of [`Meaning::ALL`].
    fn positions(&self) -> [Option<usize>; 4] {
        [Some(self.group), Some(self.role), self.scope, self.provider]
    }

    pub(super) fn reads(&self, position: usize) -> bool {
        self.positions().contains(&Some(position)) || [self.until, self.reason].contains(&Some(position))
    }

    /// A group may be called `group`, so a row counts as headings only if every cell that is read is one.
    pub(super) fn headings_in(&self, row: &Row) -> LaterHeadings {
        let mut found = LaterHeadings::Same;
        for (meaning, position) in Meaning::ALL.into_iter().zip(self.positions()) {
            let Some(key) = position.map(|position| letters_of(row.text(position))) else { continue };
            if !Meaning::ALL.iter().any(|any| any.is_meant_by(&key)) {
                return LaterHeadings::None;
            }
            if !meaning.is_meant_by(&key) {
                found = LaterHeadings::InAnotherOrder;
            }
        }
        found
    }
}

impl<'a> Header<'a> {
    /// The first row with headings for a group and a role, or else the first with any two.
    pub(super) fn find(text: &'a str) -> Option<Self> {
        if text.trim_start().starts_with(['[', '{']) {
            return None;
        }
        let is_complete = |header: &Self| header.has(Meaning::Group) && header.has(Meaning::Role);
        let has_two = |header: &Self| Meaning::ALL.into_iter().filter(|meaning| header.has(*meaning)).count() >= 2;
        Self::candidates(text).find(is_complete).or_else(|| Self::candidates(text).find(has_two))
    }

    fn candidates(text: &'a str) -> impl Iterator<Item = Self> {
        let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(end, _)| end + 1));
        let lines = (1..).zip(starts).take(MOST_TITLE_LINES);
        lines.flat_map(move |(line, start)| {
            SEPARATORS.into_iter().filter_map(move |separator| Self::at(text, start, line, separator))
        })
    }

    fn at(text: &'a str, start: usize, line: usize, separator: char) -> Option<Self> {
        let (title, table) = text.split_at_checked(start)?;
        let beginning = table.get(..table.floor_char_boundary(LONGEST_HEADER))?;
        let row = Rows::new(beginning, separator, line).next()?.ok()?;
        let headings = row.cells.iter().enumerate().map(|(position, cell)| Heading {
            position,
            text: cell.trim().into(),
            key: letters_of(cell),
        });
        Some(Self { line, separator, headings: headings.collect(), title, table })
    }

    fn has(&self, meaning: Meaning) -> bool {
        self.headings.iter().any(|heading| meaning.is_meant_by(&heading.key))
    }

    /// The rows below the headings.
    pub(super) fn rows(&self) -> impl Iterator<Item = Result<Row, Fault>> + use<'a> {
        Rows::new(self.table, self.separator, self.line).skip(1)
    }

    /// The number of columns, up to the last that has a heading.
    pub(super) fn width(&self) -> usize {
        self.headings.iter().rposition(|heading| !heading.text.is_empty()).map_or(0, |last| last + 1)
    }

    pub(super) fn columns(&self) -> Result<Columns, Vec<Fault>> {
        let mut faults = Vec::new();
        let mut or_fault = |column: Result<Option<usize>, String>| {
            column.unwrap_or_else(|reason| {
                faults.push(Fault::new(self.line, reason));
                None
            })
        };
        let [group, role, scope, provider] = Meaning::ALL.map(|meaning| or_fault(self.column_for(meaning)));
        let until = or_fault(self.column_called("until", &UNTIL_HEADINGS));
        let reason = or_fault(self.column_called("reason", &["reason"]));
        match (group, role) {
            (Some(group), Some(role)) if faults.is_empty() => {
                Ok(Columns { group, role, scope, provider, until, reason })
            }
            _ => Err(faults),
        }
    }

    /// A column that a file need not have.
    fn column_called(&self, name: &str, keys: &[&str]) -> Result<Option<usize>, String> {
        let mut fitting = self.headings.iter().filter(|heading| keys.contains(&heading.key.as_str()));
        match (fitting.next(), fitting.next()) {
            (only, None) => Ok(only.map(|heading| heading.position)),
            _ => Err(format!("the column {name} is there twice")),
        }
    }

    fn column_for(&self, meaning: Meaning) -> Result<Option<usize>, String> {
        let name = meaning.own_heading();
        let fitting = self.headings.iter().filter(|heading| meaning.is_meant_by(&heading.key));
        let (own, others): (Vec<_>, Vec<_>) = fitting.partition(|heading| heading.key == name);
        let either = |one: &Heading, other: &Heading| {
            format!(
                "{:?} and {:?} could both be the {name}: rename or delete the one that is not",
                one.text, other.text
            )
        };
        // Beside "LDAP Group", a plain "Group" is as likely to be GitLab's, and so a scope.
        let rival = others
            .iter()
            .find(|other| meaning == Meaning::Group && other.key.trim_end_matches("name").ends_with("group"));

        match (own.as_slice(), others.as_slice(), rival) {
            ([_, _, ..], ..) => Err(format!("the column {name} is there twice")),
            ([own], _, Some(rival)) => Err(either(rival, own)),
            ([], [one, other, ..], _) => Err(either(one, other)),
            ([only], ..) | ([], [only], _) => Ok(Some(only.position)),
            ([], [], _) => self.check_absent(meaning).map(|()| None),
        }
    }

    /// A column that is passed over must not be a slip for one that counts: its grants would land in `main`.
    fn check_absent(&self, meaning: Meaning) -> Result<(), String> {
        let name = meaning.own_heading();
        let mut unknown =
            self.headings.iter().filter(|heading| !Meaning::ALL.iter().any(|other| other.is_meant_by(&heading.key)));
        let is_near =
            |heading: &&Heading| strsim::damerau_levenshtein(&heading.key, name) <= 1 || heading.key.contains(name);
        if let Some(slip) = unknown.find(is_near) {
            return Err(format!("there is no column {:?}: call it {name}, or leave it out", slip.text));
        }
        match meaning {
            Meaning::Group | Meaning::Role => Err(format!("the column {name} is missing")),
            Meaning::Scope | Meaning::Provider => Ok(()),
        }
    }
}
