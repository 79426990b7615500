//! Planning an import, and committing exactly what was planned.

use rolebridge_core::decode_text;
use rolebridge_core::plan::{Import, Product, Reading, Selection};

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
        self.settle(Arrival { kind, product: format, course, reading, note, tries_filters }, options)
    }

    fn import_target(&self, name: &str, options: &Options, progress: &Progress) -> Result<Report, MigrateError> {
        self.view().require_unlimited("importing from a target")?;
        let target = self.catalogue().target(name)?;
        let mut remote = self.catalogue().remote(target)?;
        let kind = remote.kind();
        let course = self.catalogue().course(&[name, kind], options, Way::In, remote.sole_place());
        let interest = match &course.selection {
            Selection::All => Interest::all(),
            Selection::Subtree(root) | Selection::Only(root) => {
                let lens = course.lens(self.view(), &*remote);
                let scopes = lens.view.scopes().filter(|scope| course.selection.covers(scope.path()));
                let pairs = course.translation.scopes.iter().filter(|(ours, _)| course.selection.covers(ours));
                let roots: Vec<_> = pairs.map(|(_, theirs)| theirs.clone()).collect();
                let roots = roots.into_iter().chain(remote.has_tree().then(|| root.clone())).collect::<Vec<_>>();
                let places = scopes.filter_map(|scope| lens.place_of(scope).ok()).chain(roots.clone());
                let interest = roots.iter().fold(Interest::in_places(places), |all, root| all.and_below(root));
                interest.and_below(root)
            }
        };
        let reading = Http::new(target, remote.token_header(), progress).and_then(|http| remote.read(&http, &interest));
        let reading = reading.map_err(|error| MigrateError::Target { target: name.into(), error })?;
        let note = format!("import from the target {name} ({kind})");
        let arrival = Arrival { kind, product: &*remote, course, reading, note, tries_filters: true };
        // Reading may have taken minutes.
        self.refreshed().settle(arrival, options)
    }

    fn settle(&self, arrival: Arrival<'_>, options: &Options) -> Result<Report, MigrateError> {
        let view = self.view();
        let Arrival { kind, product, course, reading, note, tries_filters } = arrival;
        let to_try = reading.mappings.iter().filter(|_| tries_filters && reading.matching.is_some());
        let filters: Vec<_> =
            to_try.map(|mapping| &mapping.subject).filter(|s| s.as_filter().is_some()).cloned().collect();
        let import = Import::plan(course.lens(view, product), reading, options.prune)?;
        let ((), previewed) = self.preview(|tx| import.edits().apply(tx).map_err(Error::from))?;
        let (plan, edits) = import.finish(&self.gateway.trying_filters(&previewed.view, filters.iter()));
        let planned_on = view.clone();
        options.decide(kind, plan, || {
            self.write_blocking(move |tx| {
                if !edits.still_hold(&planned_on, tx) {
                    return Err(MigrateError::Outdated);
                }
                tx.set_note(note.clone());
                edits.apply(tx)?;
                Ok(Outcome::Imported { revision: tx.revision() + u64::from(!tx.changes().is_empty()) })
            })
        })
    }
}
