//! What a handler holds once its caller is authorised.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{Outcome, Transaction, View};

use crate::commit::{Draft, Pending};
use crate::sync::adds_filter;
use crate::{Dialect, Error, Gateway, RouteInfo, Token, TokenFault};

/// The right to read the model, and on a route that changes things to write it, within the caller's scope limit.
#[derive(Clone)]
pub struct Permit {
    pub(crate) gateway: Gateway,
    view: View,
    caller: Caller,
    dialect: &'static str,
    may_write: bool,
}

#[derive(Clone)]
pub(crate) enum Caller {
    Anonymous,
    Token(Arc<Token>),
    Gateway { author: &'static str },
}

impl Caller {
    pub(crate) fn require(&self, any_of: &[&'static str]) -> Result<(), Error> {
        match self {
            Self::Anonymous => Err(TokenFault::Missing.into()),
            Self::Token(token) if !any_of.iter().any(|permission| token.allows(permission)) => {
                Err(Error::Forbidden(any_of.to_vec()))
            }
            Self::Token(_) | Self::Gateway { .. } => Ok(()),
        }
    }
}

impl Permit {
    pub(crate) fn new(gateway: Gateway, view: &View, caller: Caller, dialect: &'static str, may_write: bool) -> Self {
        let limit = if let Caller::Token(token) = &caller { token.scope } else { None };
        Self { gateway, view: view.limited_to(limit), caller, dialect, may_write }
    }

    pub(crate) fn for_gateway(gateway: Gateway, author: &'static str, dialect: &'static str) -> Self {
        let view = gateway.view();
        Self::new(gateway, &view, Caller::Gateway { author }, dialect, true)
    }

    /// The model as it was when the request arrived. To answer from what a write did, use its transaction.
    pub fn view(&self) -> &View {
        &self.view
    }

    /// The same rights, over the model as it is by now.
    pub(crate) fn refreshed(&self) -> Self {
        Self { view: self.gateway.view().limited_to(self.view.limit()), ..self.clone() }
    }

    /// The caller's token. There is none on a route that allows anonymous calls, or for the gateway itself.
    pub fn token(&self) -> Option<&Token> {
        if let Caller::Token(token) = &self.caller { Some(token) } else { None }
    }

    /// Demands one more permission than the route does.
    pub fn require(&self, permission: &'static str) -> Result<(), Error> {
        self.caller.require(&[permission])
    }

    /// For what changes something without going through the log.
    pub(crate) fn require_write(&self) -> Result<(), Error> {
        match self.caller {
            _ if !self.may_write => Err(Error::WrongMethod),
            Caller::Anonymous => Err(TokenFault::Missing.into()),
            Caller::Token(_) | Caller::Gateway { .. } => Ok(()),
        }
    }

    pub fn dialects(&self) -> &[Arc<dyn Dialect>] {
        &self.gateway.0.dialects
    }

    pub fn routes(&self) -> &[RouteInfo] {
        self.gateway.routes()
    }

    /// Runs `change` on the latest state and commits it as one revision, or as none if it fails or changes nothing.
    /// It runs on the writer thread, and again if another process commits first, so it must do nothing else.
    pub async fn write<T, E, F>(&self, mut change: F) -> Result<T, E>
    where
        F: FnMut(&mut Transaction) -> Result<T, E> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let noting = move |tx: &mut Transaction| change(tx).map(|value| (value, adds_filter(tx.changes())));
        let (value, has_new_filter) = self.submit(noting)?.answer().await?;
        if has_new_filter {
            self.await_filters().await;
        }
        Ok(value)
    }

    /// [`write`](Self::write), for a plain thread.
    pub fn write_blocking<T, E, F>(&self, change: F) -> Result<T, E>
    where
        F: FnMut(&mut Transaction) -> Result<T, E> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        self.submit(change)?.wait()
    }

    /// What [`write`](Self::write) would do to [`view`](Self::view), under the same checks. Nothing is committed.
    pub fn preview<T, E: From<Error>>(
        &self,
        change: impl FnOnce(&mut Transaction) -> Result<T, E>,
    ) -> Result<(T, Outcome), E> {
        let (value, mut outcome) = self.run(&self.view.past_limit(), Timestamp::now(), change)?;
        outcome.view = outcome.view.limited_to(self.view.limit());
        Ok((value, outcome))
    }

    fn submit<T, E, F>(&self, mut change: F) -> Result<Pending<T, E>, Error>
    where
        F: FnMut(&mut Transaction) -> Result<T, E> + Send + 'static,
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let author = match &self.caller {
            _ if !self.may_write => return Err(Error::WrongMethod),
            Caller::Anonymous => return Err(TokenFault::Missing.into()),
            Caller::Token(token) => token.name.clone(),
            Caller::Gateway { author } => (*author).into(),
        };
        let permit = self.clone();
        Ok(self.gateway.0.committer.submit(move |latest, now| {
            // The token may have been revoked while the write waited.
            permit.token().map(|token| token.check_in_force(latest, now)).transpose().map_err(Error::from)?;
            let (value, outcome) = permit.run(latest, now, &mut change)?;
            Ok((value, Some(Draft { outcome, author: author.clone(), dialect: permit.dialect })))
        }))
    }

    fn run<T, E: From<Error>>(
        &self,
        before: &View,
        now: Timestamp,
        change: impl FnOnce(&mut Transaction) -> Result<T, E>,
    ) -> Result<(T, Outcome), E> {
        let mut tx = Transaction::begin(before.limited_to(self.view.limit()), self.dialect, now);
        let value = change(&mut tx)?;
        if !tx.changes().is_empty() {
            self.dialects().iter().try_for_each(|dialect| dialect.review(before, &mut tx)).map_err(Error::from)?;
        }
        Ok((value, tx.finish()))
    }
}
