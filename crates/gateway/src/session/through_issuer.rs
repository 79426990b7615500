//! Opening a session through an issuer. The browser carries the attempt, so it may come back to any server.

use jiff::Timestamp;
use rolebridge_oidc::{Attempt, Callback, Identity, SignInError};
use serde::{Deserialize, Serialize};

use super::SessionService;
use crate::blocking::Lane;
use crate::error::Error;
use crate::issuers::refusal;

/// Handing codes to issuers. Anyone can cause that, so only a few run at once.
static EXCHANGES: Lane = Lane::new(4);

/// The start of a sign-in.
#[non_exhaustive]
pub struct Departure {
    /// Where to send the browser.
    pub address: String,
    /// For the browser to keep in a cookie, until it is back.
    pub ticket: String,
    /// For how many seconds.
    pub max_age: i64,
}

/// The end of a sign-in.
#[non_exhaustive]
pub struct Arrival {
    /// The new session.
    pub session: String,
    /// What was given at the start.
    pub next: String,
}

#[derive(Serialize, Deserialize)]
struct Ticket {
    attempt: Attempt,
    next: String,
}

impl SessionService {
    /// Starts a sign-in at the issuer with this name, which will send the browser back to `redirect_uri`.
    ///
    /// With `asks_again`, the issuer asks who it is even if it knows.
    pub async fn depart(
        &self,
        issuer: &str,
        redirect_uri: &str,
        next: &str,
        asks_again: bool,
    ) -> Result<Departure, Error> {
        let attempt = Attempt::new(issuer, redirect_uri, Timestamp::now())?;
        let address = attempt.address(self.issuers.issuers(), asks_again).await?;
        let ticket = self.tokens.session_key().sign_ticket(&Ticket { attempt, next: next.into() });
        Ok(Departure { address, ticket, max_age: Attempt::LIFETIME.as_secs() })
    }

    /// Finishes a sign-in, given its ticket and the query that the browser came back with.
    ///
    /// [`Error::NotAllowed`] if the issuer vouches for someone who lacks the permission.
    pub async fn arrive(&self, ticket: Option<&str>, query: &str, permission: &'static str) -> Result<Arrival, Error> {
        let Some(Ticket { attempt, next }) = ticket.and_then(|text| self.tokens.session_key().verify_ticket(text))
        else {
            let cause = "this browser has no sign-in under way: it took too long, or its cookie was lost, \
                         or the servers have different signing keys";
            self.issuers.note_failed_sign_in(&cause);
            return Err(Error::invalid(cause));
        };
        let identity = self.identify(attempt, Callback::parse(query)).await;
        let identity = identity.inspect_err(|error| self.issuers.note_failed_sign_in(error))?;
        let admission = identity.admission_for_browser(Timestamp::now());
        let admission = admission.map_err(|cause| self.issuers.not_allowed(identity.author(), &cause))?;
        let session = self.open_for_admission(admission, permission)?;
        log::info!("{:?} has signed in", identity.author());
        Ok(Arrival { session, next })
    }

    async fn identify(&self, attempt: Attempt, callback: Callback) -> Result<Identity, Error> {
        let issuers = self.issuers.issuers();
        attempt.check(issuers, &callback, Timestamp::now()).await?;
        let exchange = {
            let (attempt, issuers) = (attempt.clone(), issuers.clone());
            move || attempt.exchange(&issuers, &callback).map_err(Error::from)
        };
        let token = EXCHANGES.run(exchange).await?;
        Ok(attempt.verify(issuers, &token, Timestamp::now()).await?)
    }
}

impl From<SignInError> for Error {
    fn from(error: SignInError) -> Self {
        match error {
            SignInError::Token(error) => refusal(&error, Self::invalid),
            SignInError::Unavailable(_) | SignInError::Exchange(_) | SignInError::NoRandomness => {
                Self::Unavailable(error.to_string())
            }
            _ => Self::invalid(error.to_string()),
        }
    }
}
