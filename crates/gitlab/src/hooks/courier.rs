//! Working off each hook's queue in order, on a thread of its own, so that a slow hook delays no other.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rolebridge_store::StoreError;

use super::expiry::drop_expired;
use super::outbox::{Batch, Recipient};
use super::{Lease, Worker};
use crate::records::Hook;

const MOST_THREADS: usize = 32;
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_mins(5);

pub(super) struct Courier {
    worker: Arc<Worker>,
    lease: Weak<Lease>,
    queues: BTreeMap<Recipient, Queue>,
}

#[derive(Default)]
struct Queue {
    batches: VecDeque<Batch>,
    /// How many events of the first batch have arrived.
    sent: usize,
    round: Option<JoinHandle<Result<(), Failure>>>,
    failures: u32,
    /// Until when to wait, unless the hook is no longer as it was then.
    pause: Option<(Instant, Option<Hook>)>,
}

/// How a round stopped short.
struct Failure {
    cause: String,
    /// The queue's new `sent`.
    sent: usize,
    /// How many batches at the front it gave up on.
    expired: usize,
}

impl Courier {
    pub(super) fn load(worker: Arc<Worker>, lease: Weak<Lease>) -> Result<Self, StoreError> {
        let batches = Batch::all(&**worker.gateway.store())?;
        let mut courier = Self { worker, lease, queues: BTreeMap::new() };
        batches.into_iter().for_each(|batch| courier.add(batch));
        Ok(courier)
    }

    pub(super) fn add(&mut self, batch: Batch) {
        self.queues.entry(batch.recipient).or_default().batches.push_back(batch);
    }

    pub(super) fn backlog(&self) -> usize {
        let waiting =
            |queue: &Queue| queue.batches.iter().map(|batch| batch.size).sum::<usize>().saturating_sub(queue.sent);
        self.queues.values().map(waiting).sum()
    }

    /// Takes in the rounds that have ended, and starts those that are due. It never waits.
    pub(super) fn tend(&mut self) {
        let view = self.worker.gateway.view();
        let hook = |to: &Recipient| Hook::find(&view, to.group, to.hook);
        self.queues.iter_mut().for_each(|(to, queue)| queue.settle(*to, hook(to)));
        self.queues.retain(|_, queue| !queue.batches.is_empty());

        let free = MOST_THREADS.saturating_sub(self.queues.values().filter(|queue| queue.round.is_some()).count());
        let mut due = Vec::from_iter(self.queues.iter_mut().filter(|(to, queue)| queue.is_due(hook(to))));
        // Hooks that work go before those that use up their time-outs.
        due.sort_by_key(|(_, queue)| queue.failures);
        for (_, queue) in due.into_iter().take(free) {
            let Some(&batch) = queue.batches.front() else { continue };
            let (worker, lease, mut sent) = (self.worker.clone(), self.lease.clone(), queue.sent);
            // Only a hook that fails again loses events, however old they are.
            let at_stake = if queue.failures > 0 { Vec::from(queue.batches.clone()) } else { Vec::new() };
            let round = move || {
                deliver(&worker, &lease, batch, &mut sent).map_err(|cause| {
                    let expired = if lease.strong_count() > 0 { drop_expired(&worker, &at_stake) } else { 0 };
                    Failure { cause, sent, expired }
                })
            };
            // Without a thread to be had, the next tick tries again.
            queue.round = std::thread::Builder::new().name("gitlab hook".into()).spawn(round).ok();
        }
    }
}

impl Queue {
    fn is_due(&self, hook: Option<&Hook>) -> bool {
        let is_over = |(until, was): &(Instant, Option<Hook>)| *until <= Instant::now() || was.as_ref() != hook;
        self.round.is_none() && self.pause.as_ref().is_none_or(is_over)
    }

    fn settle(&mut self, to: Recipient, hook: Option<&Hook>) {
        let Some(round) = self.round.take_if(|round| round.is_finished()) else { return };
        let cut_short = |_| Err(Failure { cause: "the delivery was cut short".into(), sent: self.sent, expired: 0 });
        match round.join().unwrap_or_else(cut_short) {
            Ok(()) => {
                self.batches.pop_front();
                (self.sent, self.failures, self.pause) = (0, 0, None);
            }
            Err(Failure { cause, sent, expired }) => {
                let earlier = if sent > self.sent { 0 } else { self.failures };
                let pause = FIRST_PAUSE.saturating_mul(2_u32.saturating_pow(earlier)).min(LONGEST_PAUSE);
                log::warn!(
                    "hook {} of GitLab group {} failed, and is tried again in {pause:?}: {cause}",
                    to.hook,
                    to.group
                );
                self.batches.drain(..expired);
                let sent = if expired == 0 { sent } else { 0 };
                (self.sent, self.failures, self.pause) =
                    (sent, earlier + 1, Some((Instant::now() + pause, hook.cloned())));
            }
        }
    }
}

/// Sends the rest of a batch and then removes it. The events of a hook that has gone are dropped.
fn deliver(worker: &Worker, lease: &Weak<Lease>, batch: Batch, sent: &mut usize) -> Result<(), String> {
    let (store, to) = (worker.gateway.store(), batch.recipient);
    let Some((events, removal)) = batch.open(&**store).map_err(|error| error.to_string())? else { return Ok(()) };
    for event in events.iter().skip(*sent) {
        if lease.strong_count() == 0 {
            return Err("another server has taken over".into());
        }
        let Some(hook) = Hook::find(&worker.gateway.view(), to.group, to.hook).cloned() else { break };
        worker.sender.send(&hook, event)?;
        *sent += 1;
    }
    store.swap_slots(&[removal]).map(drop).map_err(|error| error.to_string())
}
