//! The view at a past time, and finding a person in it.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use rolebridge_core::{EntryId, Error as ModelError, Folded, Person, ScopeId, UserIx, View};
use rolebridge_store::Store;

use super::directories::{Built, DirectoryEvent, PastDirectories};
use super::retention::oldest_to_keep;
use crate::error::Error;
use crate::past_error::PastError;
use crate::revision_log::Backwards;

/// All that one question starts from. Nothing below it reads the clock.
pub(super) struct Record<'a> {
    pub(super) store: &'a dyn Store,
    /// With the caller's limit.
    pub(super) latest: View,
    pub(super) directories: PastDirectories,
    pub(super) starts: Timestamp,
    pub(super) now: Timestamp,
}

/// A view of a past time, and one person in it.
#[derive(Clone)]
pub struct PastPerson {
    view: View,
    provider: Arc<str>,
    ix: UserIx,
}

impl PastPerson {
    /// The view at that time.
    pub fn view(&self) -> &View {
        &self.view
    }

    /// The person, with the names that they had then.
    pub fn person(&self) -> Result<Person<'_>, Error> {
        let directory = self.view.directories().get(&self.provider);
        let person = directory
            .and_then(|directory| Some(Person { directory, snapshot: directory.snapshot.as_deref()?, ix: self.ix }));
        Ok(person.ok_or_else(|| ModelError::NotLoaded(self.provider.to_string()))?)
    }
}

impl<'a> Record<'a> {
    pub(super) fn open(store: &'a Arc<dyn Store>, latest: View, keep: Duration, now: Timestamp) -> Result<Self, Error> {
        let directories = PastDirectories::load(store)?.ok_or(PastError::NoRecord)?;
        let starts = directories.starts.max(oldest_to_keep(now, keep));
        Ok(Self { store: &**store, latest, directories, starts, now })
    }

    pub(super) fn require_kept(&self, time: Timestamp) -> Result<(), PastError> {
        if time > self.now {
            return Err(PastError::InTheFuture { time, now: self.now });
        }
        if time < self.starts {
            return Err(PastError::BeforeRecord { time, starts: self.starts });
        }
        Ok(())
    }

    pub(super) fn view_at(mut self, time: Timestamp) -> Result<View, Error> {
        Ok(self.go_to(time)?.0)
    }

    /// Whoever has the name today. If nobody has, whoever had it at that time, or else last.
    pub(super) fn person_at(
        mut self,
        name: &str,
        provider: Option<&str>,
        time: Timestamp,
    ) -> Result<PastPerson, Error> {
        self.require_kept(time)?;
        let today = self.called_today(name, provider)?;
        let from_today = today.is_none().then(|| self.directories.clone());
        let (view, built) = self.go_to(time)?;

        let called_then = view.person(name, provider);
        let entry = match (from_today, &called_then) {
            (None, _) => today,
            (Some(_), Ok(person)) => built.entry_of(person),
            (Some(_), Err(error @ ModelError::AmbiguousUser { .. })) => return Err(error.clone().into()),
            (Some(directories), Err(_)) => last_called(directories, name, provider, time)?,
        };
        let Some(person) = entry.and_then(|entry| built.person(entry)) else {
            let other = called_then.clone().ok().map(|other| other.user());
            return Err(match called_then {
                Err(error) if entry.is_none() || matches!(error, ModelError::NotLoaded(_)) => error.into(),
                _ => {
                    let then_borne_by = other.map(|other| other.id().unwrap_or(other.dn()).into());
                    PastError::NoAccount { name: name.into(), time, then_borne_by }.into()
                }
            });
        };
        Ok(PastPerson { provider: person.directory.id.clone(), ix: person.ix, view: view.clone() })
    }

    /// Whoever has the name today, or else had it last.
    pub(super) fn find_person(&self, name: &str, provider: Option<&str>) -> Result<EntryId, Error> {
        if let Some(entry) = self.called_today(name, provider)? {
            return Ok(entry);
        }
        let entry = last_called(self.directories.clone(), name, provider, self.starts)?;
        Ok(entry.ok_or_else(|| ModelError::UnknownUser(name.into()))?)
    }

    /// The scope that last had this path.
    pub(super) fn deleted_scope(&self, path: &str) -> Result<ScopeId, Error> {
        let mut grants = Backwards::from(self.store, &self.latest, self.starts)?;
        while grants.next_time().is_some() {
            grants.step()?;
            if let Ok(scope) = grants.view().limited_to(self.latest.limit()).scope_at(path) {
                return Ok(scope.id);
            }
        }
        Err(ModelError::UnknownScope(path.into()).into())
    }

    fn called_today(&self, name: &str, provider: Option<&str>) -> Result<Option<EntryId>, Error> {
        let built = self.directories.build(self.now, None);
        let view = self.latest.with_directories(built.directories.clone());
        match view.person(name, provider) {
            Ok(person) => Ok(built.entry_of(&person)),
            // The directory may have been removed since.
            Err(ModelError::UnknownUser(_) | ModelError::UnknownProvider(_)) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    fn go_to(&mut self, time: Timestamp) -> Result<(View, Built), Error> {
        self.require_kept(time)?;
        let mut grants = Backwards::from(self.store, &self.latest, time)?;
        grants.go_to(time)?;
        let limit = self.latest.limit();
        if limit.is_some_and(|scope| grants.view().scope(scope).is_err()) {
            return Err(PastError::LimitDidNotExist(time).into());
        }
        self.directories.go_to(time)?;
        let built = self.directories.build(time, None);
        Ok((grants.view().as_of(time).with_directories(built.directories.clone()).limited_to(limit), built))
    }
}

/// Goes back, no further than `time`, until someone has this name, DN or id.
///
/// Two walks from the same state number the entries alike, so the result is good for the caller's own walk.
fn last_called(
    mut directories: PastDirectories,
    name: &str,
    provider: Option<&str>,
    time: Timestamp,
) -> Result<Option<EntryId>, Error> {
    let key = Folded::new(name);
    let mut changed: Vec<_> = directories.rewind.entries().collect();
    loop {
        let called = changed.iter().filter(|entry| directories.rewind.is_user_called(**entry, &key));
        let mut found: Vec<_> = called.filter_map(|entry| Some((*entry, directories.provider_of(*entry)?))).collect();
        found.retain(|(_, id)| provider.is_none_or(|wanted| wanted == &***id));
        match found.as_slice() {
            [] => {}
            [(only, _)] => return Ok(Some(*only)),
            several => {
                let mut providers: Vec<_> = several.iter().map(|(_, id)| id.to_string()).collect();
                providers.dedup();
                return Err(ModelError::AmbiguousUser { name: name.into(), providers }.into());
            }
        }

        if directories.next_time().is_none_or(|next| next <= time) {
            return Ok(None);
        }
        let Some(event) = directories.take_next()? else { return Ok(None) };
        changed = match &event {
            DirectoryEvent::Sync { step, .. } => step.entries().collect(),
            DirectoryEvent::FirstSync { .. } => Vec::new(),
            DirectoryEvent::Configuration(_) => directories.rewind.entries().collect(),
        };
        directories.undo(event);
    }
}
