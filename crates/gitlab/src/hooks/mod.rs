//! Webhook delivery.
//!
//! Of the servers on one store, the one that holds the [`Lease`] follows each change, compares the groups that it can
//! affect with what was last announced, and queues the events. The queue, the announced levels and how far it got are
//! slots, swapped together, so whoever holds the lease next carries on from there. Without hooks, none of this runs.

mod address;
mod affected;
mod announced;
mod announcer;
mod courier;
mod event;
mod expiry;
mod lease;
mod outbox;
mod sender;
mod term;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

pub(crate) use address::check_url;
use lease::{Candidate, Lease};
use rolebridge_core::View;
use rolebridge_gateway::Gateway;
use rolebridge_store::StoreError;
use sender::Sender;
use term::Term;

use crate::Config;
use crate::records::Hook;

/// Changes are collected this often, so that a write wakes no thread.
const TICK: Duration = Duration::from_millis(50);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(5);

/// What outlasts a term.
struct Worker {
    gateway: Gateway,
    sender: Sender,
    retention: Duration,
    backlog: AtomicUsize,
}

pub(crate) fn start(gateway: &Gateway, config: &Config) -> std::io::Result<()> {
    let worker = Arc::new(Worker {
        gateway: gateway.clone(),
        sender: Sender::new(config),
        retention: config.hook_retention,
        backlog: 0.into(),
    });
    let watched = worker.clone();
    gateway.add_metrics(move |page| {
        let help = "Webhook events that wait for this server to deliver them.";
        page.gauge("gitlab_hook_backlog", help, &[], watched.backlog.load(Ordering::Relaxed));
    });
    let mut publications = gateway.subscribe();
    let run = move || loop {
        let result = await_lease(&worker, &publications).and_then(|term| term.run(&publications));
        worker.backlog.store(0, Ordering::Relaxed);
        publications = worker.gateway.subscribe();
        match result {
            Ok(()) => {}
            Err(StoreError::Conflict) => log::info!("another server has taken over GitLab's hooks"),
            Err(error) => {
                log::error!("GitLab's hooks are paused, and their events wait: {error}");
                std::thread::sleep(PAUSE_AFTER_FAILURE);
            }
        }
    };
    std::thread::Builder::new().name("gitlab hooks".into()).spawn::<_, ()>(run).map(drop)
}

/// Waits until there are hooks and nobody else serves them.
fn await_lease(worker: &Arc<Worker>, publications: &term::Publications) -> Result<Term, StoreError> {
    let mut candidate = Candidate::new(worker.gateway.store().clone());
    let mut latest: Option<View> = None;
    loop {
        for publication in publications.try_iter() {
            if let Some(before) = latest.take().filter(|before| !has_hooks(before) && has_hooks(&publication.view))
                && let Some(lease) = candidate.try_now(publication.view.revision())?
            {
                return Term::from_first_hook(worker.clone(), lease, before, publication);
            }
            latest = Some(publication.view);
        }
        if let Some(view) = latest.as_ref().filter(|view| has_hooks(view))
            && let Some(lease) = candidate.try_when_due(view.revision())?
        {
            return Term::taking_over(worker.clone(), lease, view.clone());
        }
        std::thread::sleep(TICK);
    }
}

fn has_hooks(view: &View) -> bool {
    view.records::<Hook>().next().is_some()
}

fn encode(value: &impl serde::Serialize) -> Result<Vec<u8>, StoreError> {
    serde_json::to_vec(value).map_err(|error| StoreError::Unavailable(format!("cannot encode a slot: {error}")))
}

/// The parser's own message could quote a secret.
fn decode<T: serde::de::DeserializeOwned>(what: &str, bytes: &[u8]) -> Result<T, StoreError> {
    serde_json::from_slice(bytes).map_err(|_| StoreError::Corrupt(format!("{what} cannot be read")))
}
