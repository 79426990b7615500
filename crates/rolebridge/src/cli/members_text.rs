//! What the text of a push has only if the target takes members.

use std::collections::BTreeSet;

use rolebridge_admin::types::{MembersReport, MigrationReport, Outcome};

use super::output::printable;
use super::people_text::{MOST_NAMES_IN_A_ROW, first_names};
use super::plan_text::indented;

/// Who waits for an account, and what could not be done.
pub(super) fn sections(members: &MembersReport) -> Vec<String> {
    let mut sections = Vec::new();
    if members.waiting_total > 0 {
        sections.push(indented(format!("Waiting for an account: {}", members.waiting_total), &[waiting(members)]));
    }
    if members.not_made_total > 0 {
        let lines = members.not_made.iter().map(|drift| printable(format!("{}: {}", drift.change, drift.cause)));
        sections.push(indented(format!("Not made: {}", members.not_made_total), &Vec::from_iter(lines)));
    }
    sections
}

fn waiting(members: &MembersReport) -> String {
    let providers: BTreeSet<_> = members.waiting.iter().map(|person| &person.provider).collect();
    let names = members.waiting.iter().map(|person| {
        if providers.len() > 1 { format!("{} [{}]", person.user, person.provider) } else { person.user.clone() }
    });
    let listed = printable(first_names(names, members.waiting_total));
    if members.waiting_total > MOST_NAMES_IN_A_ROW {
        format!("{listed}. --json gives the other names.")
    } else {
        listed
    }
}

/// `None` where the words are those of any push.
pub(super) fn outcome(report: &MigrationReport, members: &MembersReport) -> Option<String> {
    let total = members.changes_total;
    match &report.outcome {
        Outcome::Planned | Outcome::NotAccepted if report.over_limit.is_none() => {
            if members.needs_decision.is_empty() {
                return Some("Nothing was written. Add --apply to make these changes.".into());
            }
            let flags =
                if report.outcome == Outcome::Planned { "--apply --accept-changes" } else { "--accept-changes" };
            Some(format!(
                "Nothing was written: {}. To accept that, add {flags}.",
                members.needs_decision.join(", and ")
            ))
        }
        Outcome::CutShort { done, .. } => {
            let made =
                if *done == 0 { "Nothing was written".into() } else { format!("{done} of {total} changes were made") };
            let when =
                members.retry_after.map_or("once the cause is mended".into(), |seconds| format!("in {seconds} s"));
            Some(format!("{made}, and the target may not be in step. Push again {when}."))
        }
        _ => None,
    }
}
