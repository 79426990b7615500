//! One grant in each row: `group`, `role`, `scope`, `provider`, `until` and `reason`.
//!
//! An import also takes an `.xlsx` workbook.

pub(super) mod cell;
mod header;
mod read;
mod rows;
mod terms;
mod unused_column;
mod values;
mod workbook;

use rolebridge_core::plan::{Export, Mapping, Product, ProductRole, Reading, Remarks, RoleKind, WantedScope};
use rolebridge_core::{Level, Role, ScopeNode, Subject, SubjectKind, View, format_until};
use rolebridge_gateway::Surface;
use rolebridge_gateway::migrate::{Fault, File, Format};

pub(super) struct Csv;

impl Product for Csv {
    fn dialect(&self) -> &'static str {
        crate::Api::NAME
    }

    fn has_tree(&self) -> bool {
        true
    }

    fn keeps_terms(&self) -> bool {
        true
    }

    fn place_of(&self, _: &View, scope: &ScopeNode) -> Result<String, String> {
        Ok(scope.path().into())
    }

    fn scope_for(&self, _: &View, place: &str) -> Result<WantedScope, String> {
        WantedScope::at(place).map_err(|error| error.to_string())
    }

    fn role_of(&self, _: &View, _: &str, role: &Role) -> Result<ProductRole, String> {
        let loose = role.name.to_lowercase().replace(' ', "_");
        let passes_for_built_in = !role.is_built_in() && Level::ALL.iter().any(|level| level.role_name() == loose);
        if passes_for_built_in || !values::reads_back_as_a_role(&role.name) {
            return Err(format!("the role name {:?} would not read back as itself", role.name));
        }
        ProductRole::new(&role.name, RoleKind::Apart).unless_padded()
    }

    fn role_typed(&self, view: &View, place: &str, text: &str) -> Result<ProductRole, String> {
        self.role_of(view, place, view.role_as_typed(text).unwrap_or(&Role::named(text)))
    }

    fn role_for(&self, view: &View, _: &str, role: &ProductRole) -> Result<Role, String> {
        Ok(view.role_named(&role.name).cloned().unwrap_or_else(|_| Role::named(&role.name)))
    }

    fn spell(&self, view: &View, subject: &Subject) -> Result<Subject, String> {
        let text = match subject.kind() {
            SubjectKind::Filter if !subject.text().trim_start().starts_with('(') => format!("({})", subject.text()),
            _ => subject.text().into(),
        };
        let provider = subject.provider().map(str::trim);
        let read = values::subject(view, cell::read(&cell::write(&text)), provider);
        let same = read.ok().filter(|read| view.identify(read) == view.identify(subject));
        same.ok_or_else(|| "it would read back as another group, or as another kind of subject".into())
    }
}

impl Format for Csv {
    fn product(&self) -> &dyn Product {
        self
    }

    fn name(&self) -> &'static str {
        "csv"
    }

    fn recognises(&self, text: &str) -> bool {
        header::Header::find(text).is_some()
    }

    fn read(&self, file: File<'_>) -> Result<Reading, Vec<Fault>> {
        self.examine(file, &mut Remarks::default())
    }

    fn examine(&self, file: File<'_>, remarks: &mut Remarks) -> Result<Reading, Vec<Fault>> {
        read::read(file, remarks)
    }

    fn unpack(&self, bytes: &[u8], remarks: &mut Remarks) -> Option<Result<String, String>> {
        workbook::to_csv(bytes, remarks)
    }

    fn write(&self, _: &View, export: &Export<'_>) -> String {
        let mut mappings: Vec<_> = export.mappings_with_terms().collect();
        mappings.sort_unstable_by_key(|(Mapping { place, subject, role, .. }, _)| {
            (place, subject.text(), &role.name, subject.provider())
        });
        // The last two columns are there only if a grant needs them.
        let has_terms = mappings.iter().any(|(_, terms)| !terms.is_empty());
        let row = |grant: [&str; 4], terms: [&str; 2]| {
            if has_terms { cell::row(&[&grant[..], &terms].concat()) } else { cell::row(&grant) }
        };
        let mut text = row(["group", "role", "scope", "provider"], ["until", "reason"]);
        for (Mapping { place, subject, role, .. }, terms) in mappings {
            let until = terms.until.map(format_until).unwrap_or_default();
            let grant = [subject.text(), &role.name, place, subject.provider().unwrap_or_default()];
            text += &row(grant, [&until, terms.reason.as_deref().unwrap_or_default()]);
        }
        text
    }
}
