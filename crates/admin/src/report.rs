//! The access report: a CSV row for each person and each grant that they hold.

use std::io::{self, Write};

use foldhash::HashMap;
use rolebridge_core::{Error, GrantId, Holding, RoleId, View, format_until};

use crate::formats::csv_row;
use crate::holders;

const HEADINGS: [&str; 8] = ["user", "name", "email", "scope", "role", "group", "until", "reason"];

/// A report that is checked, and ready to be written.
pub(crate) struct Report {
    /// With the caller's limit.
    view: View,
    /// Limited to the scope that was asked for.
    of_scope: View,
    role: Option<RoleId>,
}

impl Report {
    /// With `scope`, it has what holds there or below, inherited roles included.
    pub(crate) fn new(view: &View, scope: Option<&str>, role: Option<&str>) -> Result<Self, Error> {
        let scope = scope.map(|path| view.scope_at(path)).transpose()?;
        let role = role.map(|text| view.role_as_typed(text)).transpose()?;
        view.require_loaded(None)?;
        let of_scope = view.limited_to(scope.map(|scope| scope.id).or(view.limit()));
        Ok(Self { view: view.clone(), of_scope, role: role.map(|role| role.id) })
    }

    /// Sorted by user, scope and role. It holds one person's rows at a time. Blocks.
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(csv_row(&HEADINGS).as_bytes())?;
        let mut people: Vec<_> = self.view.people().collect();
        holders::sort(&mut people);
        let mut cells_of_grant: HashMap<GrantId, String> = HashMap::default();
        for person in people {
            let mut holdings = self.of_scope.holdings(&person, None);
            holdings.retain(|holding| self.role.is_none_or(|role| holding.role.id == role));
            holdings.sort_unstable_by_key(|holding| (holding.access(), holding.grant.id));
            // Even the number of grants above the limit is not the caller's to know.
            holdings.dedup_by(|one, other| !self.is_visible(one) && one.access() == other.access());

            let user = person.user();
            let row =
                csv_row(&[user.name(), user.display_name().unwrap_or_default(), user.email().unwrap_or_default()]);
            let start = format!("{},", row.strip_suffix('\n').unwrap_or(&row));
            for holding in &holdings {
                let rest = cells_of_grant.entry(holding.grant.id).or_insert_with(|| self.cells_of(holding));
                out.write_all(start.as_bytes())?;
                out.write_all(rest.as_bytes())?;
            }
        }
        Ok(())
    }

    fn is_visible(&self, holding: &Holding<'_>) -> bool {
        self.view.reaches(holding.scope.id)
    }

    /// The end of a row.
    fn cells_of(&self, holding: &Holding<'_>) -> String {
        let grant = Some(holding.grant).filter(|_| self.is_visible(holding));
        let group = grant.map_or("", |grant| grant.subject.text());
        let terms = grant.and_then(|grant| self.view.terms_of(grant));
        let until = terms.and_then(|terms| terms.until).map(format_until).unwrap_or_default();
        let reason = terms.and_then(|terms| terms.reason.as_deref()).unwrap_or_default();
        csv_row(&[holding.scope.path(), &holding.role.name, group, &until, reason])
    }
}
