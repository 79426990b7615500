//! Reading a file or a target, planning its import, and committing exactly what was planned.

use std::borrow::Cow;

use jiff::Timestamp;
use rolebridge_core::plan::{Edits, Import, PlanOptions, Product, Reading, Remarks, Selection};
use rolebridge_core::{Transaction, View, decode_text, limits};

use super::error::{Fault, MigrateError};
use super::format::{File, Format};
use super::http::Http;
use super::places::WantedPlaces;
use super::planning::{Migration, filter_subjects};
use super::registry::{PlanSettings, Registry};
use super::request::{Direction, MigrationOptions, MigrationReport, Outcome, Progress};
use crate::error::Error;
use crate::permit::Permit;

const LONGEST_FILE_NAME: usize = 255;
/// Readers keep something for each line, even for an empty one.
const MOST_LINES: usize = 2_000_000;

/// A file or a target, once it has been read.
struct ReadSource<'a> {
    /// The name of the format, or the kind of the target.
    kind: &'static str,
    product: &'a dyn Product,
    settings: PlanSettings,
    plan_options: PlanOptions,
    reading: Reading,
    remarks: Remarks,
    /// What the history will say.
    note: String,
    /// Whether the directory may be searched for its filters.
    may_evaluate_filters: bool,
}

pub(super) fn import_file(
    migration: Migration<'_>,
    bytes: &[u8],
    format: Option<&str>,
    name: &str,
) -> Result<MigrationReport, MigrateError> {
    let Migration { registry, options, permit, .. } = migration;
    let mut remarks = Remarks::default();
    let (format, text) = format_and_text(registry, bytes, format, &mut remarks)?;
    let kind = format.name();
    let scope = options.scope.as_deref();
    let sole_place = format.sole_place(scope).map_err(MigrateError::invalid)?;
    let file = File { text: &text, view: permit.view(), scope };
    let reading = format.examine(file, &mut remarks).map_err(|mut faults| {
        faults.sort_by_key(|fault| fault.line);
        if let Some(first_unlisted) = faults.get(Fault::MOST).map(|fault| fault.line) {
            faults.truncate(Fault::MOST);
            faults.push(Fault::new(first_unlisted, "the faults from here on are not listed"));
        }
        MigrateError::File { format: kind, faults }
    })?;

    let may_search = migration.may_search_for_a_file();
    let mut plan_options = migration.plan_options(&[kind], may_search)?;
    plan_options.exact_flag = Some("--exact");
    plan_options.terms = std::mem::take(&mut remarks.terms);
    plan_options.now = Timestamp::now();
    let name: String = name.chars().take(LONGEST_FILE_NAME).collect();
    let source = ReadSource {
        kind,
        product: format.product(),
        settings: registry.plan_settings(&[kind], options, Direction::Import, sole_place),
        plan_options,
        reading,
        remarks,
        note: format!("import of {name} ({kind})"),
        may_evaluate_filters: may_search,
    };
    plan_and_apply(migration, source)
}

pub(super) fn import_target(
    migration: Migration<'_>,
    name: &str,
    progress: &Progress,
) -> Result<MigrationReport, MigrateError> {
    let Migration { registry, options, permit, .. } = migration;
    permit.view().require_unlimited("importing from a target")?;
    options.refuse_exact()?;
    let target = registry.target(name)?;
    let mut remote = registry.new_remote(target)?;
    let kind = remote.kind();
    let settings = registry.plan_settings(&[name, kind], options, Direction::Import, remote.sole_place());
    let places = WantedPlaces::of_import(settings.context(permit.view(), remote.product()));

    let unreadable = |error| MigrateError::Target { target: name.into(), error };
    let http = Http::new(target, remote.token_header(), progress).map_err(unreadable)?;
    let reading = remote.read(&http, &places).map_err(unreadable)?;

    let source = ReadSource {
        kind,
        product: remote.product(),
        settings,
        plan_options: migration.plan_options(&[name, kind], true)?,
        reading,
        remarks: remote.remarks(),
        note: format!("import from the target {name} ({kind})"),
        may_evaluate_filters: true,
    };
    // Reading may have taken minutes.
    plan_and_apply(Migration { permit: &permit.refreshed(), ..migration }, source)
}

fn plan_and_apply(migration: Migration<'_>, source: ReadSource<'_>) -> Result<MigrationReport, MigrateError> {
    let Migration { options, permit, sync, .. } = migration;
    let ReadSource { kind, product, settings, plan_options, mut reading, remarks, note, may_evaluate_filters } = source;
    let view = permit.view();
    reading.notes.extend(unused_translations(options, view, product, &reading));
    let filters = if may_evaluate_filters { filter_subjects(&reading, &plan_options) } else { Vec::new() };

    let import = Import::plan_with(settings.context(view, product), reading, &plan_options)?;
    let ((), preview) = permit.preview(|tx| apply_edits(permit, import.edits(), tx))?;
    let after = sync.with_filter_results(&preview.view, &Vec::from_iter(&filters));
    let (plan, edits) = import.finish_with(&after, &preview.changes, remarks);

    options.report_or_apply(kind, Direction::Import, plan, || commit(permit, edits, note))
}

fn format_and_text<'r, 'b>(
    registry: &'r Registry,
    bytes: &'b [u8],
    chosen: Option<&str>,
    remarks: &mut Remarks,
) -> Result<(&'r dyn Format, Cow<'b, str>), MigrateError> {
    if let Some((format, text)) = registry.unpack(bytes, chosen, remarks)? {
        check_size(&text)?;
        return Ok((format, text.into()));
    }
    let text = decode(bytes)?;
    check_size(&text)?;
    let format = match chosen {
        Some(name) => registry.format(name)?,
        None => registry.detect_format(&text)?,
    };
    Ok((format, text))
}

fn check_size(text: &str) -> Result<(), MigrateError> {
    let limit = if text.len() > limits::IMPORT_BYTES {
        format!("{} MiB of text", limits::IMPORT_BYTES >> 20)
    } else if text.lines().nth(MOST_LINES).is_some() {
        format!("{MOST_LINES} lines")
    } else {
        return Ok(());
    };
    Err(MigrateError::invalid(format!("an import takes at most {limit}: import the file in parts")))
}

fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, MigrateError> {
    let text = decode_text(bytes)?;
    // Some programs on a Mac still end their lines with a carriage return alone.
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n").into() })
}

/// Refuses if what the plan was made from has changed since.
fn commit(permit: &Permit, edits: Edits, note: String) -> Result<Outcome, MigrateError> {
    let planner = permit.clone();
    permit.write_blocking(move |tx| {
        if !edits.still_hold(planner.view(), tx) {
            return Err(MigrateError::Outdated);
        }
        tx.set_note(note.clone());
        apply_edits(&planner, &edits, tx)?;
        let revision = if tx.changes().is_empty() { tx.revision() } else { tx.revision() + 1 };
        Ok(Outcome::Imported { revision })
    })
}

fn apply_edits(permit: &Permit, edits: &Edits, tx: &mut Transaction) -> Result<(), Error> {
    edits.apply(tx)?;
    for dialect in permit.dialects() {
        dialect.complete_import(tx)?;
    }
    Ok(())
}

/// A note for each requested translation that renames nothing, as it may be a slip.
fn unused_translations(
    options: &MigrationOptions,
    view: &View,
    product: &dyn Product,
    reading: &Reading,
) -> Vec<String> {
    let mut notes = Vec::new();
    for (from, _) in &options.roles {
        let is_used = reading
            .mappings
            .iter()
            .any(|mapping| product.role_typed(view, &mapping.place, from).as_ref() == Ok(&mapping.role));
        if !is_used {
            notes.push(format!("The source has no role {from:?} to translate."));
        }
    }
    for (from, _) in &options.scopes {
        let subtree = Selection::Subtree(from.clone());
        let mut places = reading.places.iter().chain(reading.mappings.iter().map(|mapping| &mapping.place));
        if !places.any(|place| subtree.covers(place)) {
            notes.push(format!("The source has no scope {from:?} to translate."));
        }
    }
    notes
}
