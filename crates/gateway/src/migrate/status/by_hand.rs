//! A push by hand, in the words of a target's status.

use crate::migrate::auto::{Drift, RoundReport};
use crate::migrate::{MigrateError, MigrationOptions, MigrationReport, Outcome};

impl RoundReport {
    /// `None` if the push says nothing of the target: it was only planned, or was not accepted.
    pub(in crate::migrate) fn of_push_by_hand(
        result: &Result<MigrationReport, MigrateError>,
        options: &MigrationOptions,
    ) -> Option<Self> {
        let report = match result {
            _ if !options.apply => return None,
            Ok(report) => report,
            Err(MigrateError::Target { error, .. } | MigrateError::Refused { error, .. }) => {
                return Some(Self { failure: Some(error.to_string()), ..Self::default() });
            }
            Err(_) => return None,
        };
        let changes = &report.plan.plan.changes;
        let is_whole = options.scope.is_none();
        if let Some(members) = &report.members {
            let (written, failure) = match &report.outcome {
                Outcome::NothingToDo | Outcome::Pushed => (members.changes_total, None),
                Outcome::CutShort { done, error } => (*done, Some(error.clone())),
                Outcome::Planned | Outcome::NotAccepted | Outcome::Imported { .. } => return None,
            };
            let (drift, waiting) = (members.not_made.clone(), members.waiting.clone());
            return Some(Self { is_whole, written, drift, waiting, failure, ..Self::default() });
        }
        match &report.outcome {
            Outcome::NothingToDo | Outcome::Pushed => {
                Some(Self { is_whole, written: changes.len(), ..Self::default() })
            }
            Outcome::CutShort { done, error } => {
                let not_made =
                    changes.iter().skip(*done).map(|change| Drift::new(change.into(), "the push was cut short"));
                let not_shown = report.not_taken.iter().map(|change| Drift::new(change.into(), Drift::NOT_SHOWN));
                let drift = not_made.chain(not_shown).collect();
                Some(Self { is_whole, written: *done, drift, failure: Some(error.clone()), ..Self::default() })
            }
            Outcome::Planned | Outcome::NotAccepted | Outcome::Imported { .. } => None,
        }
    }
}
