//! What a handler holds once its caller is authorised.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::plan::Impact;
use rolebridge_core::{Outcome, Role, Transaction, View};

use crate::blocking::off_the_workers;
use crate::caller::Caller;
use crate::dialect::Dialect;
use crate::error::{Error, TokenFault};
use crate::revision_log::{Draft, PendingWrite, RevisionLog};
use crate::route_info::{Need, RouteInfo};
use crate::services::Services;
use crate::sync::adds_filter_grant;
use crate::token::{READ, Token};

mod deprecated;

/// What all requests of one gateway share.
pub(crate) struct Backend {
    pub(crate) log: Arc<RevisionLog>,
    pub(crate) dialects: Vec<Arc<dyn Dialect>>,
    pub(crate) routes: Vec<RouteInfo>,
    pub(crate) services: Arc<Services>,
}

/// The right to read the model, and on a route that changes things to write it, within the caller's scope limit.
///
/// All else is done by a [service](Services) that is shown the permit.
#[derive(Clone)]
pub struct Permit {
    backend: Arc<Backend>,
    view: View,
    caller: Caller,
    /// The dialect that its revisions carry.
    dialect: &'static str,
    may_write: bool,
}

impl Permit {
    pub(crate) fn new(
        backend: Arc<Backend>,
        view: &View,
        caller: Caller,
        dialect: &'static str,
        may_write: bool,
    ) -> Self {
        let limit = caller.token().and_then(|token| token.scope);
        Self { backend, view: view.limited_to(limit), caller, dialect, may_write }
    }

    pub(crate) fn for_gateway(backend: Arc<Backend>, author: &'static str, dialect: &'static str) -> Self {
        let view = backend.log.view();
        Self::new(backend, &view, Caller::Gateway { author }, dialect, true)
    }

    /// The model as it was when the request arrived. To answer from what a write did, use its transaction.
    pub fn view(&self) -> &View {
        &self.view
    }

    /// The same rights, over the model as it is now.
    pub(crate) fn refreshed(&self) -> Self {
        Self { view: self.backend.log.view().limited_to(self.view.limit()), ..self.clone() }
    }

    /// [`refreshed`](Self::refreshed), for work that has waited. Fails if the request would be refused now.
    pub(crate) fn renewed(&self) -> Result<Self, Error> {
        if let Some(lost) = self.backend.log.lost_revisions() {
            return Err(Error::history_is_lost(lost));
        }
        self.check_in_force(&self.backend.log.view(), Timestamp::now())?;
        Ok(self.refreshed())
    }

    /// Fails if the caller's token has ended since the request arrived.
    fn check_in_force(&self, latest: &View, now: Timestamp) -> Result<(), Error> {
        match &self.caller {
            Caller::Token(token) => Ok(token.check_in_force(latest, now)?),
            Caller::Admitted(_, admission) => self.backend.services.issuers.check_in_force(admission, now),
            Caller::Anonymous | Caller::Gateway { .. } => Ok(()),
        }
    }

    /// The same rights, over a model that has what other servers have committed by now, unless the store is away.
    pub(crate) async fn caught_up(&self) -> Self {
        // A write that follows reports the failure.
        let _ = self.backend.log.catch_up().answer().await;
        self.refreshed()
    }

    /// Has this server apply what others have committed by now, for a plain thread. It fails if the store is away.
    pub(crate) fn catch_up_blocking(&self) -> Result<(), Error> {
        self.backend.log.catch_up().answer_blocking()
    }

    /// The caller's token. There is none on a route that allows anonymous calls, or for the gateway itself.
    ///
    /// For an issuer's person or job, it is made from their `allow`, and has no id.
    pub fn token(&self) -> Option<&Token> {
        self.caller.token().map(Arc::as_ref)
    }

    /// The caller's name for a page. Unlike in the history, an issuer's person has no id after it.
    pub fn short_name(&self) -> &str {
        rolebridge_oidc::without_subject(self.caller.name().unwrap_or_default())
    }

    /// What the history calls the caller, if an issuer vouches for them.
    pub(crate) fn admitted_name(&self) -> Option<&str> {
        self.caller.name().filter(|_| matches!(self.caller, Caller::Admitted(..)))
    }

    /// Demands one more permission than the route does.
    pub fn require(&self, permission: &'static str) -> Result<(), Error> {
        self.caller.require_any(&[permission])
    }

    /// Demands what a route with this need would.
    pub(crate) fn meets(&self, need: Need) -> Result<(), Error> {
        self.caller.meets(need)
    }

    /// Refuses a caller who may change nothing. Otherwise gives the name that their changes are made in.
    pub(crate) fn require_writer(&self) -> Result<&str, Error> {
        if !self.may_write {
            return Err(Error::WrongMethod);
        }
        self.caller.name().ok_or(TokenFault::Missing.into())
    }

    /// The dialects that this gateway serves.
    pub fn dialects(&self) -> &[Arc<dyn Dialect>] {
        &self.backend.dialects
    }

    /// Every route of every surface.
    pub fn routes(&self) -> &[RouteInfo] {
        &self.backend.routes
    }

    /// The roles that the caller is shown, oldest first.
    ///
    /// A role that belongs to a scope outside the token's limit is left out, unless it is granted within the limit.
    pub fn listed_roles(&self) -> impl Iterator<Item = &Role> {
        let view = self.view();
        view.roles().filter(move |role| {
            let mut homes = self.dialects().iter().filter_map(|dialect| dialect.home_of(view, role.id));
            view.limit().is_none()
                || homes.all(|home| view.reaches(home))
                || view.grants_of_role(role.id).next().is_some()
        })
    }

    /// Runs `change` on the latest state and commits it as one revision, or as none if it fails or changes nothing.
    ///
    /// It runs on the writer thread, and again if another server commits first, so it must do nothing else.
    pub async fn write<T, E, F>(&self, mut change: F) -> Result<T, E>
    where
        F: FnMut(&mut Transaction) -> Result<T, E> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let pending = self.submit(move |tx| {
            let value = change(tx)?;
            Ok::<_, E>((value, adds_filter_grant(tx.changes())))
        })?;
        let (value, has_new_filter) = pending.answer().await?;
        if has_new_filter {
            self.backend.services.sync.wait_for_new_filters().await;
        }
        Ok(value)
    }

    /// [`write`](Self::write), which also tells who gained and lost. Only a caller who may read is told their names.
    pub async fn write_with_impact<T, E, F>(&self, mut change: F) -> Result<(T, Impact), E>
    where
        F: FnMut(&mut Transaction) -> Result<T, E> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let written = self.write(move |tx| {
            let before = View::clone(tx);
            let value = change(tx)?;
            Ok::<_, E>((value, before, View::clone(tx), tx.changes().to_vec()))
        });
        let (value, before, after, changes) = written.await?;

        // The latest snapshots may have results for the filters that were just granted.
        let after = after.with_directories(Arc::new(self.backend.log.view().directories().clone()));
        let mut impact = off_the_workers(move || Ok::<_, Error>(Impact::of_changes(&before, &after, &changes))).await?;
        if self.require(READ).is_err() {
            impact.people.clear();
        }
        Ok((value, impact))
    }

    /// [`write`](Self::write), for a plain thread.
    pub fn write_blocking<T, E, F>(&self, change: F) -> Result<T, E>
    where
        F: FnMut(&mut Transaction) -> Result<T, E> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        self.submit(change)?.answer_blocking()
    }

    /// What [`write`](Self::write) would do to [`view`](Self::view), under the same checks. Nothing is committed.
    pub fn preview<T, E: From<Error>>(
        &self,
        change: impl FnOnce(&mut Transaction) -> Result<T, E>,
    ) -> Result<(T, Outcome), E> {
        let (value, mut outcome) = self.run_transaction(&self.view.without_limit(), Timestamp::now(), change)?;
        outcome.view = outcome.view.limited_to(self.view.limit());
        Ok((value, outcome))
    }

    fn submit<T, E, F>(&self, mut change: F) -> Result<PendingWrite<T, E>, Error>
    where
        F: FnMut(&mut Transaction) -> Result<T, E> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let author = self.require_writer()?.to_owned();
        let permit = self.clone();
        Ok(self.backend.log.submit(move |latest, now| {
            // The token may have been revoked while the write waited.
            permit.check_in_force(latest, now)?;
            let (value, outcome) = permit.run_transaction(latest, now, &mut change)?;
            Ok((value, Some(Draft { outcome, author: author.clone(), dialect: permit.dialect })))
        }))
    }

    /// Runs `change` within the caller's limit, and then lets every dialect review the result.
    fn run_transaction<T, E: From<Error>>(
        &self,
        before: &View,
        now: Timestamp,
        change: impl FnOnce(&mut Transaction) -> Result<T, E>,
    ) -> Result<(T, Outcome), E> {
        let mut tx = Transaction::begin(before.limited_to(self.view.limit()), self.dialect, now);
        let value = change(&mut tx)?;
        if !tx.changes().is_empty() {
            for dialect in self.dialects() {
                dialect.review(before, &mut tx).map_err(Error::from)?;
            }
        }
        Ok((value, tx.finish()))
    }
}
