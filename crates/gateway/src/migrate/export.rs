//! Writing the grants in a format.

use rolebridge_core::plan::{Export, Plan};
use rolebridge_core::{Error as ModelError, View};
use serde::Serialize;

use super::catalogue::Way;
use super::{File, MigrateError, Options};
use crate::Permit;

#[derive(Clone, Debug, Serialize)]
pub struct Exported {
    pub content: String,
    /// Its first part is empty.
    #[serde(flatten)]
    pub plan: Plan,
}

impl Permit {
    /// Of the options, only the scope and the translations count.
    pub async fn export(&self, format: String, options: Options) -> Result<Exported, MigrateError> {
        self.require("rolebridge:read")?;
        self.migrating(move |permit| {
            let (view, scope) = (permit.view(), options.scope.as_deref());
            let format = permit.catalogue().format(&format)?;
            options.check_what_leaves(view)?;
            let sole_place = format.sole_place(scope).map_err(MigrateError::invalid)?;
            let course = permit.catalogue().course(&[format.name()], &options, Way::Out, sole_place);
            let export = Export::plan(course.lens(view, format.product()))?;
            let content = format.write(view, &export);
            // Access is compared by the file itself, as the product would read it.
            let written = format.read(File { text: &content, view, scope }).map_err(|faults| {
                let reason = faults.first().map_or("", |fault| &fault.message);
                MigrateError::invalid(format!("the export would not read back, so check the translations: {reason}"))
            })?;
            let access = export.compare(&written);
            Ok(Exported { content, plan: Plan { not_carried: export.not_carried, access, ..Plan::default() } })
        })
        .await
    }
}

impl Options {
    /// A slip in a flag must not pass for a role or a scope that has no grants.
    pub(super) fn check_what_leaves(&self, view: &View) -> Result<(), ModelError> {
        self.roles.iter().try_for_each(|(role, _)| view.role_as_typed(role).map(drop))?;
        let mut paths = self.scopes.iter().map(|(path, _)| path).chain(&self.scope);
        paths.try_for_each(|path| view.scope_at(path).map(drop))
    }
}
