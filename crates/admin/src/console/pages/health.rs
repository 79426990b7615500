//! The state of the directories, held snapshots, and the doctor's findings.

use maud::{Markup, html};
use rolebridge_gateway::{Diagnosis, DirectoryStatus, Finding, FindingKind, SyncOutcome, SyncReport};

use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, PageResult, Section, impact, inputs, names, wording};
use crate::console::page_request::PageRequest;
use crate::console::{Call, Reply, links, response};

pub(super) fn page(request: &PageRequest) -> PageResult {
    let PageRequest { permit, services, .. } = request;
    let directories = services.sync.statuses(permit);
    let held = request.block_on(services.sync.held(permit))?;
    let Diagnosis { findings, notes, .. } = request.block_on(services.doctor.examine(permit, false))?;
    let subtitle = "How the directories stand, and what keeps a grant from meaning what it says.";
    let body = html! {
        (blocks::heading("Health", subtitle, ""))
        h2 { "Directories" }
        @if directories.is_empty() { (blocks::no_directory()) }
        @for status in &directories { (directory_card(request, status)) }
        @for report in &held { (held_snapshot(request, report)) }
        h2 { "Findings" }
        (findings_table(request, &findings))
        @if !notes.is_empty() {
            h2 { "Notes" }
            (blocks::table(["About", "Note"], notes.iter().map(|note| {
                [html! { span.whole { (note.about()) } }, html! { (wording::sentence(&note.text)) }]
            })))
        }
    };
    Ok(Page::new(Section::Health, "Health", body))
}

fn directory_card(request: &PageRequest, status: &DirectoryStatus) -> Markup {
    let (tone, state) = match status {
        DirectoryStatus { expired: true, .. } => (Tone::Bad, "expired"),
        DirectoryStatus { error: Some(_), .. } => (Tone::Bad, "failing"),
        DirectoryStatus { held: Some(_), .. } => (Tone::Warning, "snapshot held"),
        DirectoryStatus { read_at: None, .. } => (Tone::Warning, "not synced yet"),
        _ => (Tone::Good, "in force"),
    };
    html! {
        section.card {
            div.heading {
                h3 { (status.id) " " (badge(tone, state)) }
                @if request.may_write() {
                    form method="post" action="/health/read" {
                        (request.csrf_field())
                        (inputs::hidden([("directory", &*status.id)]))
                        button { "Sync now" }
                    }
                }
            }
            (blocks::facts([
                ("Snapshot", html! { (status.age_seconds.map_or("None".into(), wording::ago)) }),
                ("People", html! { (wording::number(status.users)) }),
                ("Groups", html! { (wording::number(status.groups)) }),
                ("Source", html! { (status.location) }),
            ]))
            @if let Some(error) = &status.error {
                (blocks::notice(Tone::Bad, html! { "The latest sync failed: " (error) }))
            }
        }
    }
}

fn held_snapshot(request: &PageRequest, report: &SyncReport) -> Markup {
    let Some(held) = &report.directory.held else {
        return html! {};
    };
    let provider = report.directory.id.as_str();
    let people = report.changes.listed().map(|person| impact::PersonRow {
        user: person.user,
        provider,
        gained: person.gained,
        lost: person.lost,
    });
    let people: Vec<_> = people.collect();
    html! {
        h2 { "A snapshot of " (provider) " is held" }
        (blocks::notice(Tone::Warning, html! {
            "The sync of " (wording::time(held.read_at)) " found " (wording::people(held.users)) " and "
            (wording::count(held.groups, "group", "groups")) ". " (wording::sentence(&held.reason))
            " Until you decide, the earlier snapshot stays in force, and only disabled accounts lose their roles. "
            "If the directory is at fault, mend it and sync again."
        }))
        @if people.is_empty() {
            (blocks::empty_state("Nobody’s access changes", "It changes no role that this token can see."))
        } @else {
            (impact::table(request, &format!("held-{provider}"), people, report.changes.totals()))
        }
        @if request.may_write() && request.view().limit().is_none() {
            (inputs::decision(request, "/health/accept", [("directory", provider), ("read", &held.id)], html! {
                button.danger { "Accept this snapshot" }
            }))
        }
    }
}

fn findings_table(request: &PageRequest, findings: &[Finding]) -> Markup {
    // A held snapshot has a section of its own.
    let findings: Vec<_> = findings.iter().filter(|finding| finding.kind != FindingKind::HeldRead).collect();
    if findings.is_empty() {
        let checks = "The doctor looks for groups that are gone or ambiguous, and filters that fail.";
        return blocks::empty_state("Nothing to mend", checks);
    }
    let paging = Paging::new(&request.query, "page", findings.len());
    let rows = paging.slice(findings).map(|finding| {
        let problem = html! { (wording::sentence(&finding.problem)) };
        let remedy = html! { (wording::sentence(&finding.remedy)) };
        [problem, remedy, location(finding)]
    });
    html! {
        (blocks::table(["Problem", "Remedy", "Where"], rows))
        (paging.links(request))
    }
}

/// A link to the grants that a finding is about, or to its target, or else the id of its directory.
fn location(finding: &Finding) -> Markup {
    if let Some(target) = &finding.target {
        return html! { a.whole href=(links::target(target)) { bdi { (target) } } };
    }
    let Some(subject) = &finding.subject else {
        return html! { span.whole { (finding.issuer.as_ref().unwrap_or(&finding.directory)) } };
    };
    let address = links::to("/", [("q", names::subject_text(subject))]);
    html! { a.whole href=(address) { (wording::count(finding.scopes.len(), "scope", "scopes")) } }
}

pub(super) async fn sync(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let directory = fields.untrimmed("directory");
    let reports = call.services().sync.run(&permit, Some(directory)).await?;
    let is_applied = reports.iter().all(|report| report.outcome == SyncOutcome::Applied);
    Ok(response::redirect(if is_applied { "/health?done=read" } else { "/health" }).finish())
}

/// Accepts the snapshot that the page showed, and no later one.
pub(super) async fn accept(call: Call) -> Reply {
    let permit = call.authorise()?;
    let fields = Form::read(&call).await?.fields;
    let directory = fields.untrimmed("directory");
    let snapshot = fields.text("read");
    call.services().sync.accept_held(&permit, Some(directory), Some(snapshot)).await?;
    Ok(response::redirect("/health?done=accepted").finish())
}
