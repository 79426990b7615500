//! One group: all that it gives, the groups around it, and its members.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::{Subject, SubjectKind};

use super::grant_rows;
use crate::console::html::blocks::{self, Tone};
use crate::console::html::list::{List, SortKey};
use crate::console::html::{Page, PageResult, Section, names, wording};
use crate::console::page_request::PageRequest;
use crate::console::{links, subjects};
use crate::group_facts::{GroupFacts, GroupMember, RelatedGroup};
use crate::hints;
use crate::problem::Problem;

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let subject = subjects::named_by(&request.query)?;
    view.require_loaded(subject.provider())?;
    let facts = GroupFacts::of(view, &subject);
    let why_unknown = (facts.entry.is_none() && is_name_or_dn(&subject)).then(|| why_unknown(request, &subject));
    if facts.entry.is_none() && facts.gives.is_empty() && subject.kind() != SubjectKind::Everyone {
        let detail = why_unknown.unwrap_or_else(|| "no grant names this filter, so its members are not known".into());
        return Err(Problem::new(StatusCode::NOT_FOUND, detail));
    }

    let title = facts.entry.map_or(names::subject_text(&subject), names::group);
    let subtitle = html! {
        @if let Some(group) = facts.entry { bdi { (group.dn()) } }
        @else if subject.kind() == SubjectKind::Filter { "A filter" }
        @else if subject.kind() == SubjectKind::Everyone { "All people" }
        @else { "A group" }
        @if let Some(provider) = view.identify(&subject).provider() { " in " (provider) }
    };
    let grants = grant_rows::of(view, facts.gives.iter().map(|gift| gift.grant));
    let body = html! {
        (blocks::heading(html! { bdi { (title) } }, subtitle, actions(request, &subject, &facts)))
        @if let Some(reason) = &why_unknown { (blocks::notice(Tone::Warning, wording::sentence(reason))) }
        @if facts.entry.is_some() {
            div.card {
                (blocks::facts([
                    ("It is in", related(request, &facts.within)),
                    ("It contains", related(request, &facts.contains)),
                ]))
            }
        }
        h2 { "What it gives" }
        @if grants.is_empty() {
            (blocks::empty_state("Nothing", "No grant here names it, or a group that it is in."))
        } @else {
            @if facts.gives.iter().any(|gift| !gift.is_own) {
                p.muted { "Its members also hold what is granted to the groups that it is in." }
            }
            // Removing a grant of an enclosing group would hit others too, so that is done on its own page.
            (grant_rows::pickable(request, grants, |grant| view.identify(&grant.subject) == view.identify(&subject)))
        }
        h2 { "Members" }
        @if facts.members.is_empty() {
            (blocks::nobody(view, "Nobody", "It has no member who can hold a role."))
        } @else {
            (members(request, facts.members))
        }
    };
    Ok(Page::new(Section::Groups, title, body))
}

fn is_name_or_dn(subject: &Subject) -> bool {
    matches!(subject.kind(), SubjectKind::Name | SubjectKind::Dn)
}

fn why_unknown(request: &PageRequest, subject: &Subject) -> String {
    hints::no_directory(request.view()).unwrap_or_else(|| {
        // A hint is about today's directory.
        let hint = hints::about_group(&request.permit, subject).filter(|_| !request.is_looking_back());
        format!(
            "{:?} matches no single group{}",
            subject.text(),
            hint.map(|hint| format!(": {hint}")).unwrap_or_default()
        )
    })
}

fn actions(request: &PageRequest, subject: &Subject, facts: &GroupFacts<'_>) -> Markup {
    let view = request.view();
    let mut for_new_grant = vec![("group", subject.text())];
    for_new_grant.extend(subject.provider().map(|provider| ("provider", provider)));
    if let Some(group) = facts.entry {
        let spelling = subjects::best_spelling(view, &view.identify(subject), group);
        if spelling != group.dn() {
            for_new_grant = vec![("group", spelling)];
        }
    }
    html! {
        a.button href=(links::to("/history", [("group", subject.text())])) { "Its history" }
        @if request.may_write() {
            @if facts.gives.iter().any(|gift| gift.is_own) {
                @let address = links::to("/mapping/remove", subjects::query_for(subject));
                a.button href=(address) { "Remove all its grants…" }
            }
            a.button.primary href=(links::to("/mapping/new", for_new_grant)) { "Add a grant" }
        }
    }
}

fn related(request: &PageRequest, groups: &[RelatedGroup<'_>]) -> Markup {
    let lines = groups.iter().map(|related| {
        html! {
            (names::group_in(request, related.provider, related.group))
            @if !related.is_direct { " " span.muted { "through another group" } }
        }
    });
    html! { @if groups.is_empty() { span.muted { "No group" } } @else { (blocks::short_list(lines)) } }
}

fn members(request: &PageRequest, members: Vec<GroupMember<'_>>) -> Markup {
    List::new(request, ["person", "people"], members)
        .beside_another()
        .sortable(
            "Person",
            |member| SortKey::text(member.person.user().name()),
            |member| names::person(request, &member.person),
        )
        .sortable("Mail", |member| SortKey::mail(&member.person), |member| names::mail(&member.person))
        .sortable(
            "Member",
            |member| SortKey::Number((!member.is_direct).into()),
            |member| names::membership(member.is_direct),
        )
        .draw()
}
