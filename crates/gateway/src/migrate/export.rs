//! Writing the grants in a format.

use rolebridge_core::plan::{Export, FullPlan, Reading, Remarks};
use schemars::JsonSchema;
use serde::Serialize;

use super::error::MigrateError;
use super::format::File;
use super::planning::Migration;
use super::request::Direction;

/// A file, with what it leaves out and whose access would differ under it.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct ExportReport {
    /// The text of the file.
    pub content: String,
    /// It has no changes and no impact, as an export changes nothing.
    #[serde(flatten)]
    pub plan: FullPlan,
}

pub(super) fn export(migration: Migration<'_>, format: &str) -> Result<ExportReport, MigrateError> {
    let Migration { registry, options, .. } = migration;
    let view = migration.permit.view();
    let format = registry.format(format)?;
    options.check_our_names(view)?;
    let scope = options.scope.as_deref();
    let sole_place = format.sole_place(scope).map_err(MigrateError::invalid)?;
    let settings = registry.plan_settings(&[format.name()], options, Direction::Export, sole_place);
    // The text is our own, so its searches are none that the caller chose.
    let plan_options = migration.plan_options(&[format.name()], true)?;

    let export = Export::plan_with(settings.context(view, format.product()), &plan_options)?;
    let content = format.write(view, &export);

    let mut remarks = Remarks::default();
    if let Err(error) = export.check_size() {
        remarks.unchecked.push(format!("the file is too large to be read back, as {error}"));
        return Ok(ExportReport { plan: export.finish(&Reading::default(), remarks), content });
    }

    // Compare access under the file itself, as the product would read it.
    let read_back = format.examine(File { text: &content, view, scope }, &mut remarks).map_err(|faults| {
        let reason = faults.first().map_or("", |fault| &fault.message);
        MigrateError::invalid(format!("the export would not read back, so check the translations: {reason}"))
    })?;
    // Warnings are about what an admin wrote, and this text is our own.
    remarks.warnings.clear();
    Ok(ExportReport { plan: export.finish(&read_back, remarks), content })
}
