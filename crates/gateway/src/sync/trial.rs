//! Evaluating filters that no grant names yet, for a plan.

use std::collections::BTreeMap;
use std::sync::Arc;

use rolebridge_core::{Change, Directories, Edit, Outcome, Subject, View};

use crate::{Error, Gateway, Permit};

/// Each is a search of the directory.
const MOST_FILTERS: usize = 500;

impl Permit {
    /// A preview in which the filters that it grants have their members. Blocks.
    pub fn with_filters_tried(&self, outcome: Outcome) -> Result<Outcome, Error> {
        // Who may only read must not learn attributes this way.
        self.require("rolebridge:write")?;
        let granted = outcome.changes.iter().filter_map(|change| match change {
            Change::Grant(Edit::Add(grant)) => Some(&grant.subject),
            _ => None,
        });
        Ok(Outcome { view: self.gateway.trying_filters(&outcome.view, granted), ..outcome })
    }
}

impl Gateway {
    /// The view with results for these subjects' filters, which are not kept. Those that fail stay without. Blocks.
    pub(crate) fn trying_filters<'a>(&self, view: &View, subjects: impl Iterator<Item = &'a Subject> + Clone) -> View {
        let mut all = view.directories().all().to_vec();
        for directory in &mut all {
            let worker = self.workers().iter().find(|worker| worker.source.id == directory.id);
            let (Some(worker), Some(snapshot)) = (worker, &directory.snapshot) else { continue };
            let here = subjects.clone().filter(|subject| view.identify(subject).provider() == Some(&directory.id));
            let missing =
                here.filter_map(Subject::as_filter).filter(|filter| snapshot.filter_members(filter).is_none());
            let missing: BTreeMap<_, _> = missing.map(|filter| (filter.key(), filter.clone())).collect();
            let missing: Vec<_> = missing.into_values().take(MOST_FILTERS).collect();
            if !missing.is_empty() {
                match worker.source.config.evaluate(snapshot, &missing) {
                    Ok(read) => directory.snapshot = Some(Arc::new(read.snapshot)),
                    Err(error) => log::warn!("cannot evaluate a plan's filters in {:?}: {error}", directory.id),
                }
            }
        }
        view.with_directories(Arc::new(Directories::new(all, Some(view.directories().default_provider()))))
    }
}
