//! `rolebridge doctor`.

use clap::Args;
use rolebridge_admin::types::{DoctorQuery, DoctorReport};
use serde::Deserialize;

use super::Options;
use super::address::Address;
use super::output::{printable, table};
use super::sync::snapshot_age;
use crate::failure::{Exit, Failure};

/// Check the directories, the grants and the targets, and say how to mend what is wrong
#[derive(Args)]
#[command(after_help = "Example:\n  rolebridge doctor --json\n\nExits 3 if there are findings.")]
pub(super) struct Doctor;

/// The parts of a finding that are printed. Its `kind` is not read, because a newer server has more kinds.
#[derive(Deserialize)]
struct PrintedFinding {
    problem: String,
    scopes: Vec<String>,
    remedy: String,
}

impl Doctor {
    pub(super) fn run(self, options: &Options) -> Result<Exit, Failure> {
        let address = Address::new(&["doctor"]).with_query(&DoctorQuery { probe: true })?;
        let report = options.print(&options.client()?.get(address)?, report_text)?;
        Ok(if report.findings.is_empty() { Exit::Done } else { Exit::NeedsDecision })
    }
}

fn report_text(report: &DoctorReport<PrintedFinding>) -> String {
    let rows = report.directories.iter().map(|directory| {
        [
            directory.id.clone(),
            directory.location.clone(),
            directory.users.to_string(),
            directory.groups.to_string(),
            snapshot_age(directory),
        ]
    });
    let headings = ["DIRECTORY", "LOCATION", "USERS", "GROUPS", "IN FORCE"];
    let mut paragraphs = vec![table(headings, rows, "No directory is configured.")];
    for (index, finding) in report.findings.iter().enumerate() {
        paragraphs.push(finding_text(index + 1, finding));
    }
    if report.findings.is_empty() {
        paragraphs.push("No findings.".into());
    }
    for note in &report.notes {
        paragraphs.push(printable(format!("Note on {}: {}.", note.about(), note.text)));
    }
    paragraphs.join("\n\n")
}

fn finding_text(number: usize, finding: &PrintedFinding) -> String {
    let mut lines = vec![format!("{number}. {}", printable(&finding.problem))];
    if !finding.scopes.is_empty() {
        lines.push(format!("   granted in: {}", printable(finding.scopes.join(", "))));
    }
    lines.push(format!("   to mend: {}", printable(&finding.remedy)));
    lines.join("\n")
}
