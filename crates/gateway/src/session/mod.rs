//! Browser sessions: opening one with a token or through an issuer, finding whose it is, and ending it.
//!
//! A session is signed text, so every server with the key knows it. Only its early end is stored.

mod ended;
mod through_issuer;

use std::sync::Arc;
use std::time::Duration;

use ended::EndedSessions;
use jiff::Timestamp;
use rolebridge_core::View;
use rolebridge_oidc::Admission;
use rolebridge_store::Store;
pub use through_issuer::{Arrival, Departure};
use tokio::sync::Mutex;

use crate::blocking::off_the_workers;
use crate::caller::Caller;
use crate::error::{Error, TokenFault};
use crate::issuers::IssuerService;
use crate::jobs::Jobs;
use crate::revision_log::RevisionLog;
use crate::token::{Holder, TokenService};

/// How often a server learns of sign-outs unasked. That is all it knows if the store then goes away.
const SHARE_EVERY: Duration = Duration::from_secs(1);
/// How long a page waits to learn of the latest sign-outs.
const PATIENCE: Duration = Duration::from_secs(1);

/// Opens and ends the sessions of browsers. Its callers have no permit yet.
pub struct SessionService {
    tokens: TokenService,
    issuers: IssuerService,
    log: Arc<RevisionLog>,
    ended: Arc<EndedSessions>,
    /// Pages ask the store in turn. However many wait for a store that hangs, they hold one thread and one connection.
    turn_to_ask: Arc<Mutex<()>>,
}

impl SessionService {
    pub(crate) fn start(
        tokens: TokenService,
        issuers: IssuerService,
        log: Arc<RevisionLog>,
        store: Arc<dyn Store>,
        jobs: &Jobs,
    ) -> std::io::Result<Self> {
        let ended = Arc::new(EndedSessions::new(store));
        let (to_share, to_ask) = (Arc::downgrade(&ended), Arc::downgrade(&log));
        jobs.spawn("sign-outs", move |shutdown| {
            while shutdown.sleep(SHARE_EVERY).is_ok()
                && let Some((ended, log)) = to_share.upgrade().zip(to_ask.upgrade())
            {
                // The log's writer reports a store that is away.
                if log.is_store_up() {
                    let _ = ended.share(Timestamp::now());
                }
            }
        })?;
        Ok(Self { tokens, issuers, log, ended, turn_to_ask: Arc::default() })
    }

    /// Whose session it is, and the view in which that is in force.
    pub(crate) async fn verify(&self, text: &str) -> Result<(Caller, View), Error> {
        let session = self.tokens.session_key().verify(text, Timestamp::now())?;
        // Pages are served while the store is away, on what was known by then.
        if self.log.is_store_up() {
            let _ = tokio::time::timeout(PATIENCE, self.learn_of_sign_outs()).await;
        }
        if self.ended.contains(&session.id) {
            return Err(TokenFault::Revoked.into());
        }
        match session.holder {
            Holder::Token(id) => {
                let (token, view) = self.tokens.with_id(&id).await?;
                Ok((Caller::Token(token), view))
            }
            Holder::Admitted(admission) => {
                let view = self.log.view();
                // A session without rights has ended: its browser is to get the sign-in page, and not be stuck.
                Ok((self.issuers.caller(admission, &view).map_err(|_| TokenFault::Expired)?, view))
            }
        }
    }

    /// Ends a session on every server.
    ///
    /// An error says that the others could not be told yet. This one refuses the session, and goes on trying.
    pub async fn end(&self, text: &str) -> Result<(), Error> {
        self.ended.add(self.tokens.session_key().verify(text, Timestamp::now())?.id);
        if !self.log.is_store_up() {
            return Err(Error::store_is_away());
        }
        let ended = self.ended.clone();
        off_the_workers(move || Ok(ended.share(Timestamp::now())?)).await
    }

    async fn learn_of_sign_outs(&self) -> Result<(), Error> {
        let (turn, ended) = (self.turn_to_ask.clone().lock_owned().await, self.ended.clone());
        off_the_workers(move || {
            let _turn = turn;
            Ok(ended.learn(Timestamp::now())?)
        })
        .await
    }

    /// A session for one of our tokens, or an issuer's. It ends with the token at the latest.
    pub(crate) async fn open_with_token(&self, token: &str, permission: &'static str) -> Result<String, Error> {
        match self.tokens.id_of(token) {
            Err(TokenFault::Invalid) => self.open_for_admission(self.issuers.admit(token).await?, permission),
            id => self.open_for_token(id?, permission).await,
        }
    }

    pub(crate) async fn open_with_code(&self, code: &str, permission: &'static str) -> Result<String, Error> {
        self.open_for_token(self.tokens.use_sign_in_code(code)?, permission).await
    }

    async fn open_for_token(&self, id: String, permission: &'static str) -> Result<String, Error> {
        let (token, _) = self.tokens.with_id(&id).await?;
        Caller::Token(token).require_any(&[permission])?;
        self.tokens.session_key().sign(&Holder::Token(id), Timestamp::now())
    }

    fn open_for_admission(&self, admission: Admission, permission: &'static str) -> Result<String, Error> {
        let caller = self.issuers.caller(admission.clone(), &self.log.view())?;
        caller.require_any(&[permission]).inspect_err(|error| self.issuers.note_failed_sign_in(error))?;
        self.tokens.session_key().sign(&Holder::Admitted(admission), Timestamp::now())
    }
}
