//! Ends and reasons in a plan: those that a source states, and what an import does to those in the store.

use foldhash::HashMap;
use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::mapping::{Caveat, Mapping};
use super::product::Reading;
use crate::{GrantTerms, Subject, format_until};

/// The terms that a source gives its mappings. The default is that of a source which cannot state any.
///
/// A reader leaves them in [`Remarks::terms`](super::Remarks::terms), and an import takes them from
/// [`PlanOptions::terms`](super::PlanOptions::terms).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StatedTerms {
    /// Whether the source has a place for ends, so that leaving one out says that there is none.
    pub can_state_ends: bool,
    /// Likewise for reasons.
    pub can_state_reasons: bool,
    /// By the mapping's position in its reading.
    by_position: HashMap<usize, GrantTerms>,
}

impl StatedTerms {
    /// Adds a mapping with its terms to a reading.
    ///
    /// One with an end is marked as dropped, so an import that is not given these terms cannot make it permanent.
    pub fn add(&mut self, reading: &mut Reading, mut mapping: Mapping, terms: GrantTerms) {
        if let Some(until) = terms.until {
            let reason = format!("it lasts until {}, and this import takes no ends", format_until(until));
            mapping.caveat = Some(Caveat::Dropped(reason));
        }
        if !terms.is_empty() {
            self.by_position.insert(reading.mappings.len(), terms);
        }
        reading.mappings.push(mapping);
    }

    /// The terms of the mapping at this position. It takes back the mark that [`add`](Self::add) made.
    pub(super) fn take_up(&self, position: usize, mapping: &mut Mapping) -> GrantTerms {
        let terms = self.by_position.get(&position).cloned().unwrap_or_default();
        if terms.until.is_some() {
            mapping.caveat = None;
        }
        terms
    }
}

/// The end and the reason that an import gives a grant, and those that it had.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct PlannedTerms {
    /// The path of the grant's scope.
    pub scope: String,
    /// Whom it is for.
    pub group: Subject,
    /// What it gives.
    pub role: String,
    /// When it is to end, in RFC 3339.
    #[schemars(with = "Option<String>")]
    pub until: Option<Timestamp>,
    /// The reason that it is to have.
    pub reason: Option<String>,
    /// Whether the grant is new, and so had neither.
    pub is_new: bool,
    /// The end that it had.
    #[schemars(with = "Option<String>")]
    pub until_was: Option<Timestamp>,
    /// The reason that it had.
    pub reason_was: Option<String>,
}

impl PlannedTerms {
    /// The end in words, with the old one if that differs.
    pub fn until_text(&self) -> String {
        self.with_old_value(self.until.map(format_until), self.until_was.map(format_until), "no end")
    }

    /// The reason in words, with the old one if that differs.
    pub fn reason_text(&self) -> String {
        let quoted = |reason: &Option<String>| reason.as_ref().map(|text| format!("\"{text}\""));
        self.with_old_value(quoted(&self.reason), quoted(&self.reason_was), "none")
    }

    fn with_old_value(&self, new: Option<String>, old: Option<String>, when_absent: &str) -> String {
        let [new, old] = [new, old].map(|value| value.unwrap_or_else(|| when_absent.into()));
        if self.is_new || new == old { new } else { format!("{new}, was {old}") }
    }
}
