//! One grant in each row: `group`, `role`, `scope` and `provider`. An import also takes an `.xlsx` workbook.

pub(super) mod cell;
mod header;
mod read;
mod rows;
mod unused_column;
mod values;
mod workbook;

use rolebridge_core::plan::{Export, Product, ProductRole, Reading, Remarks, RoleKind, WantedScope};
use rolebridge_core::{Level, Role, ScopeNode, Subject, SubjectKind, View};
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
        let rows = export.mappings.iter().map(|mapping| {
            let subject = &mapping.subject;
            [&mapping.place, subject.text(), &mapping.role.name, subject.provider().unwrap_or_default()]
        });
        let mut rows: Vec<_> = rows.collect();
        rows.sort_unstable();
        let rows = rows.into_iter().map(|[scope, group, role, provider]| cell::row(&[group, role, scope, provider]));
        std::iter::once(cell::row(&["group", "role", "scope", "provider"])).chain(rows).collect()
    }
}
