//! One issuer, and the keys that it was last seen to publish.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;
use jiff::Timestamp;
use tokio::sync::watch;

use crate::config::IssuerConfig;
use crate::discovery::{Documents, Published};
use crate::error::{FetchError, TokenError};
use crate::http::{self, Http};
use crate::jwt::Jwt;
use crate::keys::Fingerprint;
use crate::schedule::Schedule;

/// How long a request waits for a fetch. It holds no thread meanwhile.
const PATIENCE: Duration = Duration::from_secs(3);

/// An issuer that is trusted.
pub struct Issuer {
    config: IssuerConfig,
    /// Of all in the configuration that decides who is admitted, and to what.
    pub(crate) rules: Fingerprint,
    published: ArcSwapOption<Published>,
    schedule: Mutex<Schedule>,
    latest_fetch: watch::Sender<LatestFetch>,
}

#[derive(Default)]
struct LatestFetch {
    number: u64,
    error: Option<FetchError>,
}

/// How an issuer stands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IssuerStatus {
    /// How many keys are in use.
    pub keys: usize,
    /// When its keys were last fetched.
    pub fetched_at: Option<Timestamp>,
    /// Why the latest fetch failed.
    pub error: Option<FetchError>,
}

impl Issuer {
    /// It has no keys until they are fetched or restored.
    pub fn new(config: IssuerConfig) -> Self {
        let rules = (config.url(), config.audiences(), &config.client_id, config.group_rules(), config.allows());
        Self {
            rules: Fingerprint::of(&serde_json::json!(rules).to_string()),
            config,
            published: ArcSwapOption::empty(),
            schedule: Mutex::default(),
            latest_fetch: watch::Sender::default(),
        }
    }

    /// Its part of the configuration.
    pub fn config(&self) -> &IssuerConfig {
        &self.config
    }

    /// Fails if `ca_file` or `client_secret_file` cannot be used. It contacts nobody.
    pub fn check_files(&self) -> Result<(), FetchError> {
        Http::new(&self.config)?;
        self.config.client_secret().map(drop)
    }

    /// How it stands at this time.
    pub fn status(&self, now: Timestamp) -> IssuerStatus {
        IssuerStatus {
            keys: self.usable(now).map_or(0, |published| published.keys.len()),
            fetched_at: self.published.load().as_deref().map(Published::fetched_at),
            error: self.latest_fetch.borrow().error.clone(),
        }
    }

    /// Uses documents that were fetched earlier, until the first fetch replaces them.
    pub fn restore(&self, documents: Documents) -> Result<(), FetchError> {
        self.published.store(Some(Arc::new(Published::of(&self.config, documents)?)));
        Ok(())
    }

    /// The documents that its keys come from.
    pub fn documents(&self) -> Option<Documents> {
        self.published.load().as_deref().map(|published| published.documents.clone())
    }

    /// Fetches the keys if that is due, and tells how it went. A failure leaves the old keys in use.
    ///
    /// It blocks. Call it often, and from one thread.
    pub fn fetch_if_due(&self) -> Option<Result<(), FetchError>> {
        let number = self.schedule().start(Instant::now())?;
        let result = self.fetch();
        self.schedule().finish(Instant::now(), self.config.interval(), result.is_err());
        self.latest_fetch.send_replace(LatestFetch { number, error: result.clone().err() });
        Some(result)
    }

    fn fetch(&self) -> Result<(), FetchError> {
        let published = Published::of(&self.config, Documents::fetch(&self.config)?)?;
        // An issuer that lists no key has withdrawn them all, so even that list is put in force.
        let result = if published.keys.len() == 0 { Err(FetchError::NoUsableKey) } else { Ok(()) };
        self.published.store(Some(Arc::new(published)));
        result
    }

    /// Has the keys fetched now, and waits for that.
    pub async fn probe(&self) {
        let number = self.schedule().probe();
        self.wait_for_fetch(number, 2 * http::TIMEOUT + PATIENCE).await;
    }

    /// Has the keys fetched, as far as the ration allows. Tells whether the issuer has answered.
    pub(crate) async fn look_again(&self) -> bool {
        let number = self.schedule().miss_key(Instant::now());
        self.wait_for_fetch(number, PATIENCE).await
    }

    async fn wait_for_fetch(&self, number: u64, patience: Duration) -> bool {
        let mut fetches = self.latest_fetch.subscribe();
        let waited = tokio::time::timeout(patience, fetches.wait_for(|latest| latest.number >= number)).await;
        matches!(waited, Ok(Ok(latest)) if matches!(latest.error, None | Some(FetchError::NoUsableKey)))
    }

    pub(crate) fn usable(&self, now: Timestamp) -> Option<Arc<Published>> {
        self.published.load_full().filter(|published| published.is_usable(now))
    }

    /// The key that signed the token. If it is unknown, the issuer may have a new one.
    pub(crate) async fn signer_of(&self, jwt: &Jwt<'_>, now: Timestamp) -> Result<Fingerprint, TokenError> {
        let algorithm = jwt.algorithm()?;
        let verify = || {
            let published = self.usable(now)?;
            let key = published.keys.find(jwt.key_id(), algorithm)?;
            Some(if key.has_signed(jwt, algorithm) { Ok(key.fingerprint.clone()) } else { Err(TokenError::Signature) })
        };
        if let Some(verdict) = verify() {
            return verdict;
        }
        let has_answered = self.look_again().await;
        verify().unwrap_or_else(|| Err(self.lacks_key(has_answered)))
    }

    /// Fails if the issuer has withdrawn this key.
    pub(crate) fn check_key(&self, key: &Fingerprint, now: Timestamp) -> Result<(), TokenError> {
        match self.published.load().as_deref().filter(|published| published.is_usable(now)) {
            Some(published) if published.keys.has(key) => Ok(()),
            published => Err(self.lacks_key(published.is_some())),
        }
    }

    fn lacks_key(&self, is_certain: bool) -> TokenError {
        let name = self.config.name().into();
        if is_certain { TokenError::UnknownKey(name) } else { TokenError::KeysUnavailable(name) }
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
