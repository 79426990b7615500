//! Planning an import, and committing exactly what was planned.

use rolebridge_core::plan::{Edits, Import, Product, Reading, Selection};
use rolebridge_core::{Transaction, View, decode_text};

use super::catalogue::{Course, Way};
use super::{File, Http, Interest, MigrateError, Options, Outcome, Progress, Report, Source};
use crate::{Error, Permit};

/// A source that has been read.
struct Arrival<'a> {
    kind: &'static str,
    product: &'a dyn Product,
    course: Course,
    reading: Reading,
    note: String,
    /// Whether its filters may be put to the directory. Who may only read must not learn attributes that way.
    tries_filters: bool,
}

impl Permit {
    /// Plans an import, and applies it as one revision if the options say so.
    pub async fn import(&self, source: Source, options: Options, progress: Progress) -> Result<Report, MigrateError> {
        options.authorise(self)?;
        let report = self.migrating(move |permit| match source {
            Source::File { bytes, format, name } => permit.import_file(&bytes, format.as_deref(), &name, &options),
            Source::Target(name) => permit.import_target(&name, &options, &progress),
        });
        let report = report.await?;
        if matches!(report.outcome, Outcome::Imported { .. }) {
            self.await_filters().await;
        }
        Ok(report)
    }

    fn import_file(
        &self,
        bytes: &[u8],
        format: Option<&str>,
        name: &str,
        options: &Options,
    ) -> Result<Report, MigrateError> {
        let (catalogue, scope) = (self.catalogue(), options.scope.as_deref());
        let mut text = decode_text(bytes)?;
        if !text.contains('\n') {
            text = text.replace('\r', "\n").into();
        }
        let format = format.map_or_else(|| catalogue.detect(&text), |name| catalogue.format(name))?;
        let (kind, sole_place) = (format.name(), format.sole_place(scope).map_err(MigrateError::invalid)?);
        let reading = format.read(File { text: &text, view: self.view(), scope }).map_err(|mut faults| {
            faults.sort_by_key(|fault| fault.line);
            MigrateError::File { format: kind, faults }
        })?;
        let course = catalogue.course(&[kind], options, Way::In, sole_place);
        let note = format!("import of {} ({kind})", String::from_iter(name.chars().take(255)));
        let tries_filters = self.require("rolebridge:write").is_ok();
        self.settle(Arrival { kind, product: format.product(), course, reading, note, tries_filters }, options)
    }

    fn import_target(&self, name: &str, options: &Options, progress: &Progress) -> Result<Report, MigrateError> {
        self.view().require_unlimited("importing from a target")?;
        let target = self.catalogue().target(name)?;
        let mut remote = self.catalogue().remote(target)?;
        let kind = remote.kind();
        let course = self.catalogue().course(&[name, kind], options, Way::In, remote.sole_place());
        let interest = Interest::of_import(course.lens(self.view(), remote.product()));
        let reading = Http::new(target, remote.token_header(), progress).and_then(|http| remote.read(&http, &interest));
        let reading = reading.map_err(|error| MigrateError::Target { target: name.into(), error })?;
        let note = format!("import from the target {name} ({kind})");
        let arrival = Arrival { kind, product: remote.product(), course, reading, note, tries_filters: true };
        // Reading may have taken minutes.
        self.refreshed().settle(arrival, options)
    }

    fn settle(&self, arrival: Arrival<'_>, options: &Options) -> Result<Report, MigrateError> {
        let view = self.view();
        let Arrival { kind, product, course, mut reading, note, tries_filters } = arrival;
        let idle = options.idle_pairs(view, product, &reading);
        reading.notes.extend(idle);
        let to_try = reading.mappings.iter().filter(|_| tries_filters && reading.matching.is_some());
        let filters: Vec<_> =
            to_try.map(|mapping| &mapping.subject).filter(|s| s.as_filter().is_some()).cloned().collect();
        // Without a part 3, a preview only shows that the edits are allowed, and applying them shows that too.
        let needs_preview = reading.matching.is_some() || !options.apply;
        let import = Import::plan(course.lens(view, product), reading, options.prune)?;
        let after = if needs_preview { self.preview(|tx| self.make(import.edits(), tx))?.1.view } else { view.clone() };
        let (plan, edits) = import.finish(&self.gateway.trying_filters(&after, filters.iter()));
        let permit = self.clone();
        options.decide(kind, plan, || {
            self.write_blocking(move |tx| {
                if !edits.still_hold(permit.view(), tx) {
                    return Err(MigrateError::Outdated);
                }
                tx.set_note(note.clone());
                permit.make(&edits, tx)?;
                Ok(Outcome::Imported { revision: tx.revision() + u64::from(!tx.changes().is_empty()) })
            })
        })
    }

    fn make(&self, edits: &Edits, tx: &mut Transaction) -> Result<(), Error> {
        edits.apply(tx)?;
        Ok(self.dialects().iter().try_for_each(|dialect| dialect.complete_import(tx))?)
    }
}

impl Options {
    /// A note on each pair that renames nothing, as it may be a slip.
    fn idle_pairs(&self, view: &View, product: &dyn Product, reading: &Reading) -> Vec<String> {
        let mappings = || reading.mappings.iter();
        let has_role =
            |typed: &str| mappings().any(|m| product.role_typed(view, &m.place, typed).as_ref() == Ok(&m.role));
        let has_place = |typed: &str| {
            let within = Selection::Subtree(typed.into());
            reading.places.iter().chain(mappings().map(|mapping| &mapping.place)).any(|place| within.covers(place))
        };
        let roles = self.roles.iter().filter(|(from, _)| !has_role(from)).map(|(from, _)| ("role", from));
        let scopes = self.scopes.iter().filter(|(from, _)| !has_place(from)).map(|(from, _)| ("scope", from));
        roles.chain(scopes).map(|(what, from)| format!("The source has no {what} {from:?} to translate.")).collect()
    }
}
