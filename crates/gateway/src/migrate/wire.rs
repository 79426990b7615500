//! Reading a report from JSON in one pass.
//!
//! A report's plan is flattened into it. A derived reader would first copy all that it flattens into a tree of values,
//! and a plan can have many megabytes.

use rolebridge_core::plan::{AccessCheck, FullPlan, Impact, NotCarried, Plan, PlannedChange, PlannedTerms};
use serde::{Deserialize, Deserializer};

use super::export::ExportReport;
use super::request::{MigrationReport, Outcome};
use crate::members::MembersReport;

/// The fields of a [`FullPlan`], and the short `rest` of its report.
#[derive(Deserialize)]
struct Flat<Rest> {
    changes: Vec<PlannedChange>,
    not_carried: Vec<NotCarried>,
    access: Option<AccessCheck>,
    notes: Vec<String>,
    #[serde(default)]
    people_affected: usize,
    impact: Option<Impact>,
    #[serde(default)]
    warnings: Vec<String>,
    #[serde(default)]
    terms: Vec<PlannedTerms>,
    #[serde(flatten)]
    rest: Rest,
}

impl<Rest> Flat<Rest> {
    fn into_parts(self) -> (FullPlan, Rest) {
        let Self { changes, not_carried, access, notes, people_affected, impact, warnings, terms, rest } = self;
        let mut full = FullPlan::default();
        full.plan = Plan { changes, not_carried, access, notes };
        full.people_affected = people_affected;
        full.impact = impact;
        full.warnings = warnings;
        full.terms = terms;
        (full, rest)
    }
}

#[derive(Deserialize)]
struct RestOfMigration {
    kind: String,
    #[serde(flatten)]
    outcome: Outcome,
    over_limit: Option<String>,
    #[serde(default)]
    not_taken: Vec<PlannedChange>,
    members: Option<MembersReport>,
    digest: String,
}

#[derive(Deserialize)]
struct RestOfExport {
    content: String,
}

impl<'de> Deserialize<'de> for MigrationReport {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (plan, rest) = Flat::deserialize(deserializer)?.into_parts();
        let RestOfMigration { kind, outcome, over_limit, not_taken, members, digest } = rest;
        Ok(Self { kind, outcome, plan, over_limit, not_taken, members, digest })
    }
}

impl<'de> Deserialize<'de> for ExportReport {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (plan, RestOfExport { content }) = Flat::deserialize(deserializer)?.into_parts();
        Ok(Self { content, plan })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// A field that a report gains, and that is not added here, makes the two sides differ.
    #[test]
    fn a_report_reads_back_whole() {
        let change = json!({"action": "add", "what": "scope", "scope": "acme", "detail": ""});
        let gap = json!({"scope": null, "group": null, "role": null, "line": 3, "dropped": true, "reason": "why"});
        let terms = json!({
            "scope": "acme", "group": {"kind": "name", "text": "devs"}, "role": "guest", "is_new": true,
            "until": "2027-04-01T00:00:00Z", "reason": "why", "until_was": null, "reason_was": null,
        });
        let sent = json!({
            "kind": "gitlab", "outcome": "cut_short", "done": 1, "error": "away", "over_limit": "too many",
            "not_taken": [change], "digest": "0", "changes": [change], "not_carried": [gap], "notes": ["a note"],
            "access": {"unchecked": ["a reason"], "differences": []}, "people_affected": 2, "warnings": ["a warning"],
            "impact": {"gains": 1, "losses": 2, "total": 3, "people": [], "unchecked": []}, "terms": [terms],
        });
        let report: MigrationReport = serde_json::from_str(&sent.to_string()).unwrap();
        assert_eq!(json!(report), sent);
    }
}
