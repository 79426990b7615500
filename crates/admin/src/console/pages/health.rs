//! How the directories stand, held reads, and the doctor's findings.

use maud::{Markup, html};
use rolebridge_gateway::{DirectoryStatus, Finding, FindingKind, SyncOutcome, SyncReport};

use crate::console::effect::Shift;
use crate::console::form::Form;
use crate::console::html::blocks::{self, Tone, badge};
use crate::console::html::paging::Paging;
use crate::console::html::{Page, Section, inputs, names, shifts, words};
use crate::console::visit::{Drawn, Visit};
use crate::console::{Call, Reply, links, response};

pub(super) fn page(visit: &Visit) -> Drawn {
    let (directories, held) = (visit.permit.directories(), visit.wait(visit.permit.held_reads())?);
    let found = visit.wait(visit.permit.doctor(false))?;
    let body = html! {
        (blocks::heading("Health", "How the directories stand, and what keeps a mapping from meaning what it says.", ""))
        h2 { "Directories" }
        @if directories.is_empty() {
            (blocks::empty("No directory is configured", html! {
                "Add a " code { "[[directory]]" } " table to the server’s configuration to see people and their roles."
            }))
        }
        @for status in &directories { (directory(visit, status)) }
        @for report in &held { (held_read(visit, report)) }
        h2 { "Findings" }
        (findings(visit, &found))
    };
    Ok(Page::new(Section::Health, "Health", body))
}

fn directory(visit: &Visit, status: &DirectoryStatus) -> Markup {
    let (tone, state) = match status {
        DirectoryStatus { expired: true, .. } => (Tone::Bad, "expired"),
        DirectoryStatus { error: Some(_), .. } => (Tone::Bad, "failing"),
        DirectoryStatus { held: Some(_), .. } => (Tone::Warning, "read held"),
        DirectoryStatus { read_at: None, .. } => (Tone::Warning, "not read yet"),
        _ => (Tone::Good, "in force"),
    };
    html! {
        section.card {
            div.heading {
                h3 { (status.id) " " (badge(tone, state)) }
                @if visit.may_write() {
                    form method="post" action="/health/read" {
                        (visit.proof()) (inputs::hidden([("directory", &*status.id)])) button { "Read now" }
                    }
                }
            }
            (blocks::facts([
                ("Read in force", html! { (status.age_seconds.map_or("None".into(), words::ago)) }),
                ("People", html! { (words::number(status.users)) }),
                ("Groups", html! { (words::number(status.groups)) }),
                ("Source", html! { (status.location) }),
            ]))
            @if let Some(error) = &status.error { (blocks::notice(Tone::Bad, html! { "The latest read failed: " (error) })) }
        }
    }
}

fn held_read(visit: &Visit, report: &SyncReport) -> Markup {
    let (Some(held), provider) = (&report.directory.held, report.directory.id.as_str()) else { return html! {} };
    let people = report.changes.people();
    let changed =
        Vec::from_iter(people.map(|one| Shift { user: one.user, provider, gained: one.gained, lost: one.lost }));
    html! {
        h2 { "A read of " (provider) " is held" }
        (blocks::notice(Tone::Warning, html! {
            "The read of " (words::time(held.read_at)) " found " (words::people(held.users)) " and "
            (words::count(held.groups, "group", "groups")) ". It takes so much away that it waits for a decision, "
            "and the earlier read stays in force. If the directory is at fault, mend it and read again."
        }))
        @if changed.is_empty() {
            (blocks::empty("Nobody’s access changes", "It changes no role that this token can see."))
        } @else {
            (shifts::list(visit, &format!("held-{provider}"), changed))
        }
        @if visit.may_write() && visit.view().limit().is_none() {
            form.actions.decision method="post" action="/health/accept" {
                (visit.proof())
                (inputs::hidden([("directory", provider), ("read", &held.id)]))
                button.danger { "Accept this read" }
            }
        }
    }
}

fn findings(visit: &Visit, found: &[Finding]) -> Markup {
    // A held read has a section of its own.
    let found = Vec::from_iter(found.iter().filter(|finding| finding.kind != FindingKind::HeldRead));
    let paging = Paging::new(&visit.query, "page", found.len());
    let rows = paging.of(&found).map(|finding| {
        let mappings = finding.subject.as_ref().map(|subject| links::to("/", [("q", names::subject_text(subject))]));
        [
            html! { (words::sentence(&finding.problem)) },
            html! { (words::sentence(&finding.remedy)) },
            html! {
                @if let Some(address) = mappings {
                    a.whole href=(address) { (words::count(finding.scopes.len(), "scope", "scopes")) }
                } @else {
                    span.whole { (finding.directory) }
                }
            },
        ]
    });
    html! {
        @if found.is_empty() {
            (blocks::empty("Nothing to mend", "The doctor looks for groups that are gone or ambiguous, and filters that fail."))
        } @else {
            (blocks::table(["Problem", "Remedy", "Where"], rows))
            (paging.links(visit))
        }
    }
}

pub(super) async fn read(call: Call) -> Reply {
    let (permit, Form { fields, .. }) = (call.authorise()?, Form::read(&call).await?);
    let reads = permit.sync(Some(fields.exact("directory"))).await?;
    let is_in_force = reads.iter().all(|read| read.outcome == SyncOutcome::Applied);
    Ok(response::see(if is_in_force { "/health?done=read" } else { "/health" }).finish())
}

/// Accepts the read that the page showed, and no later one.
pub(super) async fn accept(call: Call) -> Reply {
    let (permit, Form { fields, .. }) = (call.authorise()?, Form::read(&call).await?);
    permit.accept_held(Some(fields.exact("directory")), Some(fields.text("read"))).await?;
    Ok(response::see("/health?done=accepted").finish())
}
