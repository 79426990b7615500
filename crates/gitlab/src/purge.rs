//! Removing marked groups once their delay has passed.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use rolebridge_core::{Anchor, ScopeId, View};
use rolebridge_gateway::{Error, Gateway};

use crate::NAME;
use crate::records::{Deletion, deletion};

const LOOK_EVERY: Duration = Duration::from_secs(1);
const RETRY_AFTER: Duration = Duration::from_mins(10);

pub(crate) fn start(gateway: &Gateway, delay: Duration) -> std::io::Result<()> {
    let gateway = gateway.clone();
    std::thread::Builder::new().name("gitlab purge".into()).spawn(move || run(&gateway, delay)).map(drop)
}

fn run(gateway: &Gateway, delay: Duration) {
    let mut refused = HashMap::<ScopeId, Instant>::new();
    loop {
        std::thread::sleep(LOOK_EVERY);
        refused.retain(|_, when| when.elapsed() < RETRY_AFTER);
        let view = gateway.view();
        for (anchor, ..) in view.records::<Deletion>() {
            if let Anchor::Scope(id) = anchor
                && is_due(&view, id, delay, Timestamp::now())
                && !refused.contains_key(&id)
                && let Err(error) = remove(gateway, id, delay)
            {
                log::warn!("GitLab group {id} is due for deletion, and stays for now: {error}");
                refused.insert(id, Instant::now());
            }
        }
    }
}

fn remove(gateway: &Gateway, id: ScopeId, delay: Duration) -> Result<(), Error> {
    gateway.permit_for_itself("rolebridge", NAME).write_blocking(move |tx| {
        // It may have been restored meanwhile, or removed by another server.
        if is_due(tx, id, delay, tx.now()) {
            tx.set_note("the delay before a group's deletion has passed");
            deletion::remove(tx, id)?;
        }
        Ok(())
    })
}

fn is_due(view: &View, id: ScopeId, delay: Duration, now: Timestamp) -> bool {
    Deletion::of(view, id).is_some_and(|deletion| deletion.is_due(delay, now))
}
