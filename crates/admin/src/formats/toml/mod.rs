//! All scopes, roles and grants, as they are stored.

mod read;
mod write;

use rolebridge_core::plan::{Export, Product, ProductRole, Reading, Remarks, RoleKind, WantedScope};
use rolebridge_core::{Role, ScopeNode, Subject, View};
use rolebridge_gateway::migrate::{Fault, File, Format};

use super::csv::Csv;

pub(super) struct Toml;

impl Product for Toml {
    fn dialect(&self) -> &'static str {
        Csv.dialect()
    }

    fn has_tree(&self) -> bool {
        true
    }

    fn is_verbatim(&self) -> bool {
        true
    }

    fn keeps_terms(&self) -> bool {
        true
    }

    fn place_of(&self, view: &View, scope: &ScopeNode) -> Result<String, String> {
        Csv.place_of(view, scope)
    }

    fn scope_for(&self, view: &View, place: &str) -> Result<WantedScope, String> {
        Csv.scope_for(view, place)
    }

    fn role_of(&self, _: &View, _: &str, role: &Role) -> Result<ProductRole, String> {
        Ok(ProductRole::new(&role.name, RoleKind::Apart))
    }

    fn role_typed(&self, view: &View, _: &str, text: &str) -> Result<ProductRole, String> {
        Ok(ProductRole::new(view.role_as_typed(text).map_or(text, |role| &role.name), RoleKind::Apart))
    }

    fn role_for(&self, view: &View, place: &str, role: &ProductRole) -> Result<Role, String> {
        Csv.role_for(view, place, role)
    }

    fn spell(&self, _: &View, subject: &Subject) -> Result<Subject, String> {
        Ok(subject.clone())
    }
}

impl Format for Toml {
    fn product(&self) -> &dyn Product {
        self
    }

    fn name(&self) -> &'static str {
        "toml"
    }

    fn recognises(&self, text: &str) -> bool {
        let mut headings = text.lines().filter_map(|line| line.trim().strip_prefix("[[")?.split_once("]]"));
        headings.any(|(name, _)| matches!(name.trim(), "scope" | "role" | "grant"))
    }

    fn read(&self, file: File<'_>) -> Result<Reading, Vec<Fault>> {
        self.examine(file, &mut Remarks::default())
    }

    fn examine(&self, file: File<'_>, remarks: &mut Remarks) -> Result<Reading, Vec<Fault>> {
        read::read(file, remarks)
    }

    fn write(&self, view: &View, export: &Export<'_>) -> String {
        write::write(view, export)
    }
}
