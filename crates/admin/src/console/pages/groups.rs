//! Finding a group.

use foldhash::HashSet;
use maud::{Markup, html};
use rolebridge_core::{Folded, Group, GroupKey, Subject, SubjectKind, View};

use super::grant_rows;
use crate::console::html::list::{List, SortKey};
use crate::console::html::{Page, PageResult, Section, blocks, inputs, names};
use crate::console::page_request::PageRequest;

/// A group of a directory.
pub(super) struct KnownGroup<'a> {
    pub(super) key: GroupKey<'a>,
    pub(super) provider: &'a str,
    pub(super) group: Group<'a>,
}

pub(super) fn all(view: &View) -> impl Iterator<Item = KnownGroup<'_>> {
    let directories = view.directories().all().iter();
    let loaded = directories.filter_map(|directory| Some((&*directory.id, directory.snapshot.as_ref()?)));
    loaded.flat_map(|(provider, snapshot)| {
        let known = move |ix| KnownGroup { key: GroupKey::Known(provider, ix), provider, group: snapshot.group(ix) };
        snapshot.groups().map(known)
    })
}

/// For a limited token, keeps the groups that have a grant in its scopes, and those within them.
pub(super) fn keep_to_the_limit<'a>(view: &'a View, groups: &mut Vec<KnownGroup<'a>>) {
    if view.limit().is_none() {
        return;
    }
    let mut reached = HashSet::default();
    let mut waiting: Vec<_> = view.grants().map(|grant| view.identify(&grant.subject)).collect();
    while let Some(key) = waiting.pop() {
        if !reached.contains(&key) {
            waiting.extend(view.neighbours(&key).children);
            reached.insert(key);
        }
    }
    groups.retain(|group| reached.contains(&group.key));
}

pub(super) fn page(request: &PageRequest) -> PageResult {
    let view = request.view();
    let mut groups: Vec<_> = all(view).collect();
    keep_to_the_limit(view, &mut groups);
    let is_any_known = !groups.is_empty();
    let typed = Folded::new(request.query.text("q"));
    let fits = |text: &str| Folded::new(text).as_str().contains(typed.as_str());
    groups.retain(|known| known.group.names().any(fits) || fits(known.group.dn()));

    let (subtitle, why_none) = match view.limit() {
        Some(_) => (
            "The groups that have a grant in your scopes, and those within them.",
            "No grant in your scopes names one.",
        ),
        None => (
            "The groups in the directories. Choose one to see its members, and all that it gives.",
            "Groups come from a directory.",
        ),
    };
    let body = html! {
        (blocks::heading("Groups", subtitle, ""))
        @if is_any_known {
            (inputs::search_form(request, inputs::text(&request.query, "q", "Search", "Part of a name or a DN")))
            @if groups.is_empty() {
                (blocks::empty_state("No group fits", html! {
                    "Try part of the name, or " a href=(request.link("/groups", [])) { "show all groups" } "."
                }))
            } @else {
                (list(request, groups))
            }
        } @else {
            (blocks::nobody(view, "No groups yet", html! {
                (why_none) " " a href="/health" { "Health" } " shows how the directories stand."
            }))
        }
    };
    Ok(Page::new(Section::Groups, "Groups", body))
}

/// A list of groups with their names and DNs, to which the caller adds columns.
pub(super) fn named<'a, 'g: 'a>(request: &'a PageRequest, groups: Vec<KnownGroup<'g>>) -> List<'a, KnownGroup<'g>> {
    List::new(request, ["group", "groups"], groups)
        .sortable(
            "Group",
            |known| SortKey::text(names::group(known.group)),
            |known| names::group_in(request, known.provider, known.group),
        )
        .sortable("DN", |known| SortKey::text(known.group.dn()), |known| html! { bdi.muted { (known.group.dn()) } })
}

fn list(request: &PageRequest, groups: Vec<KnownGroup<'_>>) -> Markup {
    let view = request.view();
    let grant_count = |known: &KnownGroup<'_>| grant_rows::of(view, view.grants_anywhere_to(&known.key)).len();
    named(request, groups).counted("People", |known| member_count(view, known)).counted("Grants", grant_count).draw()
}

fn member_count(view: &View, known: &KnownGroup<'_>) -> usize {
    let subject = Subject::new(SubjectKind::Dn, known.group.dn()).and_then(|dn| dn.with_provider(Some(known.provider)));
    subject.map_or(0, |subject| view.members(&subject).len())
}
