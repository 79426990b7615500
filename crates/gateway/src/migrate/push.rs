//! Making a running product match the store.

use std::collections::BTreeSet;
use std::sync::PoisonError;

use rolebridge_core::View;
use rolebridge_core::plan::{Action, Export, PlannedChange, Push, Step};

use super::catalogue::Way;
use super::{Catalogue, Http, Interest, MigrateError, Options, Outcome, Progress, Remote, RemoteError, Report};
use crate::Permit;

impl Permit {
    /// Plans a push, and carries it out if the options say so.
    pub async fn push(&self, target: String, options: Options, progress: Progress) -> Result<Report, MigrateError> {
        options.authorise(self)?;
        self.view().require_unlimited("a push")?;
        self.migrating(move |permit| permit.push_to(&target, &options, &progress)).await
    }

    fn push_to(&self, name: &str, options: &Options, progress: &Progress) -> Result<Report, MigrateError> {
        let (catalogue, view) = (self.catalogue(), self.view());
        let target = catalogue.target(name)?;
        options.check_what_leaves(view)?;
        let _turn = options.apply.then(|| Turn::take(catalogue, name)).transpose()?;
        let mut remote = catalogue.remote(target)?;
        let course = catalogue.course(&[name, remote.kind()], options, Way::Out, remote.sole_place());

        let interest = Interest::of_push(course.lens(view, remote.product()));
        let unreadable = |error| MigrateError::Target { target: name.into(), error };
        let http = Http::new(target, remote.token_header(), progress).map_err(unreadable)?;
        let reading = remote.read(&http, &interest).map_err(unreadable)?;

        let view = &self.gateway.trying_filters(view, reading.mappings.iter().map(|mapping| &mapping.subject));
        let Push { steps, mut plan } =
            Push::plan(&Export::plan(course.lens(view, remote.product()))?, &reading, options.prune);
        let mut seen = BTreeSet::new();
        let lacking = steps.iter().flat_map(|step| remote.lacks(view, step)).map(|thing| Action::Add.on(thing));
        let lacking: Vec<_> = lacking.filter(|change| seen.insert(change.to_string())).collect();
        plan.changes.splice(..0, lacking.iter().cloned());

        let total = plan.changes.len();
        options.decide(remote.kind(), plan, || {
            let mut run = Run { remote: &mut *remote, http: &http, done: 0, total };
            let (result, author) = (run.all(view, &lacking, &steps), self.token().map(|token| &token.name));
            log::info!("push to {name:?} by {:?}: {} of {total} changes made", author.map_or("", |a| a), run.done);
            Ok(result.map_or_else(|error| Outcome::CutShort { done: run.done, error: error.0 }, |()| Outcome::Pushed))
        })
    }
}

struct Run<'a> {
    remote: &'a mut dyn Remote,
    http: &'a Http<'a>,
    done: usize,
    total: usize,
}

impl Run<'_> {
    /// Stops at the first failure: a later step may remove what only an earlier one makes up for.
    fn all(&mut self, view: &View, lacking: &[PlannedChange], steps: &[Step]) -> Result<(), RemoteError> {
        for change in lacking {
            self.one(std::slice::from_ref(change), |remote, http| remote.create(http, view, &change.thing))?;
        }
        steps.iter().try_for_each(|step| self.one(&step.changes, |remote, http| remote.write(http, step)))
    }

    fn one(
        &mut self,
        changes: &[PlannedChange],
        make: impl FnOnce(&mut dyn Remote, &Http<'_>) -> Result<(), RemoteError>,
    ) -> Result<(), RemoteError> {
        let what = Vec::from_iter(changes.iter().map(ToString::to_string)).join(", ");
        self.http.progress(&format!("{} of {}: {what}", self.done + changes.len(), self.total))?;
        make(self.remote, self.http).map_err(|error| RemoteError(format!("cannot {what}: {error}")))?;
        self.done += changes.len();
        Ok(())
    }
}

/// Two pushes at once would each work from a reading that the other makes untrue.
struct Turn<'a>(&'a Catalogue, &'a str);

impl<'a> Turn<'a> {
    fn take(catalogue: &'a Catalogue, name: &'a str) -> Result<Self, MigrateError> {
        let mut pushing = catalogue.pushing.lock().unwrap_or_else(PoisonError::into_inner);
        if pushing.iter().any(|other| other == name) {
            return Err(MigrateError::Busy(name.into()));
        }
        pushing.push(name.into());
        Ok(Self(catalogue, name))
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.pushing.lock().unwrap_or_else(PoisonError::into_inner).retain(|name| name != self.1);
    }
}
