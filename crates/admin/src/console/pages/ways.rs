//! A person's roles with every way to each, as a graph and as a list.

use foldhash::HashSet;
use maud::{Markup, html};
use rolebridge_core::{Access, Group, Holding, Person, View};

use crate::console::html::graph::{self, GrantPath, Label};
use crate::console::html::list::{List, SortKey};
use crate::console::html::{blocks, names, wording};
use crate::console::links;
use crate::console::page_request::PageRequest;

/// As many ways as one graph shows well.
pub(super) const MOST_IN_A_GRAPH: usize = 15;
/// In place of the groups of a grant that lies above the token's scope.
const INHERITED: &str = "inherited";

/// One role in one scope, with the grants that give it.
struct HeldRole<'a, 'h> {
    access: Access<'a>,
    holdings: &'h [Holding<'a>],
}

/// One way from the person to a grant.
struct Way<'a> {
    holding: Holding<'a>,
    /// From a group that they are directly in to the one that the grant names. A filter, or everyone, takes none.
    groups: Vec<Group<'a>>,
}

impl<'a> HeldRole<'a, '_> {
    /// The spellings of one group are one grant here. So are all the grants above the token's scope.
    fn ways(&self, view: &'a View, person: &Person<'a>) -> Vec<Way<'a>> {
        let mut seen = HashSet::default();
        let mut ways = Vec::new();
        for &holding in self.holdings {
            let is_visible = view.reaches(holding.scope.id);
            if !seen.insert(is_visible.then(|| view.identify(&holding.grant.subject))) {
                continue;
            }
            let mut chains = if is_visible { view.chains(person, &holding) } else { Vec::new() };
            if chains.is_empty() {
                chains.push(Vec::new());
            }
            ways.extend(chains.into_iter().map(|groups| Way { holding, groups }));
        }
        ways
    }
}

pub(super) fn graph_and_list<'a>(
    request: &'a PageRequest,
    person: &Person<'a>,
    mut holdings: Vec<Holding<'a>>,
) -> Markup {
    let view = request.view();
    holdings.sort_by_key(|holding| (holding.access(), holding.grant.id));
    let same_role = holdings.chunk_by(|one, other| one.access() == other.access());
    let roles = same_role.filter_map(|holdings| Some(HeldRole { access: holdings.first()?.access(), holdings }));
    let roles: Vec<_> = roles.collect();

    let mut ways = roles.iter().flat_map(|role| role.ways(view, person));
    let paths = ways.by_ref().take(MOST_IN_A_GRAPH).map(|way| path(request, &way)).collect();
    let is_cut = ways.next().is_some();
    drop(ways);
    let start = Label { text: person.user().name(), detail: person.user().dn(), link: None };

    let list = List::new(request, ["role", "roles"], roles)
        .sortable("Role", |role| SortKey::text(role.access.role), |role| names::role(role.access.role))
        .sortable("Scope", |role| SortKey::path(role.access.scope), |role| names::scope(request, role.access.scope))
        .column("Through", |role| blocks::short_list(role.ways(view, person).iter().map(|way| line(request, way))))
        .usually_by("Scope");
    html! {
        (graph::draw(&start, paths))
        @if is_cut { p.hint { "The graph shows the first " (MOST_IN_A_GRAPH) " ways. The list has the others too." } }
        (list.draw())
    }
}

fn line(request: &PageRequest, way: &Way<'_>) -> Markup {
    let (view, grant) = (request.view(), way.holding.grant);
    if !view.reaches(grant.scope) {
        return html! { span.muted { (INHERITED) } };
    }
    let until = view.terms_for(grant.scope, &grant.subject, grant.role).and_then(|terms| terms.until);
    html! {
        @if way.groups.is_empty() { (names::subject(&grant.subject, Some(links::subject(request, &grant.subject)))) }
        @for (position, group) in way.groups.iter().enumerate() {
            @if position > 0 { span.muted { " → " } }
            a href=(links::group(request, *group)) { bdi { (names::group(*group)) } }
        }
        " "
        span.hint.aside.whole {
            a href=[links::grant_page(request, grant)] { "the grant" }
            @if let Some(until) = until { " ends " (wording::end(until)) }
        }
    }
}

fn path<'a>(request: &PageRequest, way: &Way<'a>) -> GrantPath<'a> {
    let Holding { grant, scope, role, .. } = way.holding;
    let is_visible = request.view().reaches(scope.id);
    let label = |text, link| Label { text, detail: text, link };
    let of_group =
        |&group| Label { text: names::group(group), detail: group.dn(), link: Some(links::group(request, group)) };
    let mut groups: Vec<_> = way.groups.iter().map(of_group).collect();
    if groups.is_empty() {
        groups.push(label(if is_visible { names::subject_text(&grant.subject) } else { INHERITED }, None));
    }
    GrantPath {
        groups,
        role: label(&role.name, links::grant_page(request, grant)),
        scope: label(scope.path(), is_visible.then(|| request.link("/scope", [("path", scope.path())]))),
    }
}
