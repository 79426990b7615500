//! The job that fetches one issuer's keys, and stores them for a server that starts while the issuer is down.

use std::sync::Arc;
use std::time::Duration;

use rolebridge_oidc::{Documents, FetchError, Issuer};
use rolebridge_store::{SlotWrite, Store, StoreError};

use crate::hex;
use crate::jobs::Jobs;

/// How soon the job notices that a request waits for a fetch.
const LOOK_EVERY: Duration = Duration::from_millis(100);

struct KeyJob {
    issuer: Arc<Issuer>,
    store: Arc<dyn Store>,
    slot: String,
    /// So that an outage is logged once.
    latest_error: Option<FetchError>,
}

pub(super) fn start(issuer: Arc<Issuer>, store: Arc<dyn Store>, jobs: &Jobs) -> std::io::Result<()> {
    let name = format!("issuer {}", issuer.config().name());
    let slot = format!("issuer/{}/keys", hex::sha256(issuer.config().url().as_bytes()));
    let mut job = KeyJob { issuer, store, slot, latest_error: None };
    job.restore();
    jobs.spawn(&name, move |shutdown| {
        job.fetch_if_due();
        while shutdown.sleep(LOOK_EVERY).is_ok() {
            job.fetch_if_due();
        }
    })?;
    Ok(())
}

impl KeyJob {
    fn restore(&self) {
        let restore = || -> Result<(), Box<dyn std::error::Error>> {
            let Some(slot) = self.store.slot(&self.slot)? else { return Ok(()) };
            Ok(self.issuer.restore(serde_json::from_slice(&slot.bytes)?)?)
        };
        if let Err(error) = restore() {
            log::warn!("issuer {:?}: its stored keys are passed over: {error}", self.name());
        }
    }

    fn fetch_if_due(&mut self) {
        let Some(result) = self.issuer.fetch_if_due() else { return };
        match &result {
            Err(error) if self.latest_error.as_ref() != Some(error) => log::warn!("issuer {:?}: {error}", self.name()),
            Ok(()) if self.latest_error.is_some() => log::info!("issuer {:?} answers again", self.name()),
            _ => {}
        }
        // A list without keys is stored too, or a restart would bring the withdrawn ones back.
        if matches!(result, Ok(()) | Err(FetchError::NoUsableKey))
            && let Some(documents) = self.issuer.documents()
        {
            match self.save(&documents) {
                // Another server has just stored the same.
                Ok(()) | Err(StoreError::Conflict) => {}
                Err(error) => log::warn!("issuer {:?}: cannot store its keys: {error}", self.name()),
            }
        }
        self.latest_error = result.err();
    }

    fn save(&self, documents: &Documents) -> Result<(), StoreError> {
        let expected = self.store.slot_versions(&self.slot)?.first().map(|(_, version)| *version);
        let bytes = Some(serde_json::json!(documents).to_string().into_bytes());
        self.store.swap_slots(&[SlotWrite { key: self.slot.clone(), expected, bytes }]).map(drop)
    }

    fn name(&self) -> &str {
        self.issuer.config().name()
    }
}
