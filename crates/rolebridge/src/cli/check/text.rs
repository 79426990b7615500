//! The report of `serve --check`, for people.

use super::Report;
use super::directory::{DirectoryReport, Found, Remark};
use super::issuer::IssuerReport;
use crate::cli::output::printable;

pub(super) fn of(report: &Report) -> String {
    let mut lines = vec!["The configuration is valid.".to_owned(), String::new()];
    for directory in &report.directories {
        lines.extend(directory_lines(directory));
        lines.push(String::new());
    }
    for issuer in &report.issuers {
        lines.extend(issuer_lines(issuer));
        lines.push(String::new());
    }
    for problem in &report.problems {
        lines.extend(remark_lines("Problem", problem));
        lines.push(String::new());
    }
    lines.push(match report.problem_count() {
        0 => "No problems.".to_owned(),
        1 => "1 problem. Mend it, and check again.".to_owned(),
        count => format!("{count} problems. Mend them, and check again."),
    });
    Vec::from_iter(lines.iter().map(printable)).join("\n")
}

fn directory_lines(directory: &DirectoryReport) -> Vec<String> {
    let server = directory.found.as_ref().and_then(|found| found.server.as_ref());
    let mut lines = vec![format!("{}: {}", directory.id, server.unwrap_or(&directory.location))];
    lines.extend(directory.found.iter().flat_map(found_lines));
    lines.extend(directory.notes.iter().flat_map(|note| remark_lines("Note", note)));
    lines.extend(directory.problems.iter().flat_map(|problem| remark_lines("Problem", problem)));
    lines
}

fn issuer_lines(issuer: &IssuerReport) -> Vec<String> {
    let mut lines = vec![format!("Issuer {}: {}", issuer.name, issuer.url)];
    lines.push(line("Keys", &issuer.keys.to_string()));
    lines.push(line("Allows", &issuer.allows.to_string()));
    lines.extend(issuer.redirect_uri.iter().map(|uri| line("Sign-in", &format!("register the redirect URI {uri}"))));
    lines.extend(issuer.why_no_sign_in.map(|cause| line("Sign-in", cause)));
    lines.extend(issuer.problems.iter().flat_map(|problem| remark_lines("Problem", problem)));
    lines
}

fn found_lines(found: &Found) -> Vec<String> {
    let mut lines = vec![
        line("Kind", found.kind),
        line("Base", found.base.as_deref().unwrap_or("everything")),
        line("Users", &format!("{}, of whom disabled: {}", found.users, found.disabled_users)),
    ];
    if let Some(user) = &found.sample_user {
        lines.push(line("", &format!("such as {} ({})", user.name, user.dn)));
        if !user.login_names.is_empty() {
            lines.push(line("", &format!("who is also found as {}", user.login_names.join(", "))));
        }
    }
    lines.push(line("Groups", &found.groups.to_string()));
    if let Some(group) = &found.sample_group {
        let name = group.name.as_deref().unwrap_or("one without a name");
        lines.push(line("", &format!("such as {name} ({}), with members: {}", group.dn, group.members)));
    }
    let changes = match (&found.marker, found.is_watched) {
        (_, false) => "noticed on the interval, as watch is off".to_owned(),
        (Some(marker), true) => format!("noticed within seconds, by {marker}"),
        (None, true) => "noticed on the interval, as the server shows no marker of changes".to_owned(),
    };
    lines.push(line("Changes", &changes));
    lines
}

fn remark_lines(label: &str, remark: &Remark) -> Vec<String> {
    let mut lines = vec![line(label, &remark.problem)];
    lines.extend(remark.examples.iter().map(|example| line("", &format!("such as {example}"))));
    if !remark.remedy.is_empty() {
        lines.push(line("", &remark.remedy));
    }
    lines
}

fn line(label: &str, text: &str) -> String {
    format!("  {label:<8} {text}")
}
