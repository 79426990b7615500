//! Who holds which roles, and why. Logins wait on these routes, so their replies borrow from the view.

use std::borrow::Cow;

use jiff::Timestamp;
use rolebridge_core::{Group, Holding, Person, RoleId, ScopeNode, View};
use rolebridge_gateway::{Permit, Route, STREAMS, json_reply};
use serde::{Serialize, Serializer};

use super::past::{or_problem, time_asked_for, view_at};
use super::{Api, Call, Reply, long_reply, request};
use crate::hints::{self, OrHint};
use crate::holders;
use crate::permissions::READ;
use crate::problem::Problem;
use crate::types::{Access, AccessAnswer, AccessQuery, Holder, HoldersQuery, LoginRequest, Reason, ResolveQuery};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/users/{name}/access", READ, "What a person holds", user_access),
        Route::post("/api/rolebridge/v1/resolve", READ, "What a member of some groups holds", resolve),
        Route::get("/api/rolebridge/v1/scopes/{path}/holders", READ, "Who holds what in a scope", list_holders),
    ]
}

async fn user_access(call: Call) -> Reply {
    let permit = call.authorise()?;
    let view = permit.view();
    let query: AccessQuery = request::query(&call)?;
    if let Some(time) = time_asked_for(&call)? {
        // Boxed, so that a login need not make room for it.
        return Box::pin(past_access(&call, &permit, query, time)).await;
    }
    let scope = query.scope.map(|path| view.scope_at(&path)).transpose().or_hint(&permit)?;
    let (name, provider) = (call.path("name"), query.provider.as_deref());
    let held = call.services().sync.held_change(&permit, name, provider, scope);
    let person = view.person(name, provider).map_err(|error| Problem::about_person(error, held.as_ref()));
    // A login of an unknown user must not cost a comparison with every name.
    let wants_hint = query.explain || view.directories().all().is_empty();
    let person = if wants_hint { person.or_hint(&permit)? } else { person? };

    let answer = access_of(view, &person, scope, query.explain, None);
    Ok(json_reply(&AccessAnswer { held: held.map(|change| change.to_string()), ..answer }))
}

async fn past_access(call: &Call, permit: &Permit, query: AccessQuery, time: Timestamp) -> Reply {
    let at = Some(time);
    let found = call.services().past.person_at(permit, call.path("name"), query.provider.as_deref(), time).await;
    let found = or_problem(found, permit, at)?;
    let view = found.view();
    let scope = or_problem(query.scope.map(|path| view.scope_at(&path)).transpose(), permit, at)?;
    Ok(json_reply(&access_of(view, &found.person()?, scope, query.explain, at)))
}

fn access_of<'a>(
    view: &'a View,
    person: &Person<'a>,
    scope: Option<&ScopeNode>,
    explain: bool,
    at: Option<Timestamp>,
) -> AccessAnswer<'a> {
    let holdings = view.holdings(person, scope);
    AccessAnswer {
        user: Some(person.user().name().into()),
        revision: view.revision(),
        at,
        access: if explain { roles_with_reasons(view, holdings, Some(person)) } else { roles(&holdings) },
        withheld: hints::expired(view, person.provider()).or_else(|| why_disabled(person, at)),
        held: None,
    }
}

async fn resolve(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, &["at"])?;
    let view = permit.view();
    let asked: LoginRequest = request::body(&call)?;
    let query: ResolveQuery = request::query(&call)?;
    let scope = query.scope.map(|path| view.scope_at(&path)).transpose()?;

    let login;
    let (groups, provider) = match (&asked.groups, &asked.token, asked.provider.as_deref()) {
        (Some(groups), None, provider) => (groups.as_slice(), provider),
        (None, Some(token), None) => {
            login = call.services().issuers.login(&permit, token).await?;
            (login.groups(), login.provider())
        }
        (None, Some(_), Some(_)) => return Err(Problem::invalid("a token's provider is its issuer's: leave it out")),
        _ => return Err(Problem::invalid("the request body needs either `groups` or `token`")),
    };
    let holdings = view.claim_holdings(groups, provider, scope)?;
    let provider = provider.unwrap_or(view.directories().default_provider());
    Ok(json_reply(&AccessAnswer {
        user: None,
        at: None,
        revision: view.revision(),
        access: if query.explain { roles_with_reasons(view, holdings, None) } else { roles(&holdings) },
        withheld: hints::expired(view, provider),
        held: None,
    }))
}

async fn list_holders(call: Call) -> Reply {
    let permit = call.authorise()?;
    let path = call.path("path").to_owned();
    let query: HoldersQuery = request::query(&call)?;
    let at = time_asked_for(&call)?;
    let turn = STREAMS.turn().await?;
    let view = view_at(&call, &permit, at).await?;
    long_reply::written_by(&call, move |output| {
        let (_turn, view) = (turn, &view);
        let scope = or_problem(view.scope_at(&path), &permit, at)?;
        let role = query.role.map(|text| or_problem(view.role_as_typed(&text), &permit, at)).transpose()?;
        let role = role.map(|role| role.id);
        or_problem(view.require_loaded(None), &permit, at)?;
        let unlimited = view.without_limit();
        let grants = holders::grants_in_force(&unlimited, scope);
        let mut people = view.people_reached(grants.filter(|grant| role.is_none_or(|role| grant.role == role)));
        holders::sort(&mut people);
        let holders = HoldersOf { view, scope, role, people };
        output.json(&LazyHolderList {
            scope: scope.path(),
            revision: view.revision(),
            at,
            note: hints::no_directory(view),
            holders,
        })
    })
    .await
}

/// A [`HolderList`](crate::types::HolderList) that looks up each person's roles as it is written.
#[derive(Serialize)]
struct LazyHolderList<'a> {
    scope: &'a str,
    revision: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<String>,
    holders: HoldersOf<'a>,
}

struct HoldersOf<'a> {
    view: &'a View,
    scope: &'a ScopeNode,
    role: Option<RoleId>,
    people: Vec<Person<'a>>,
}

impl<'a> HoldersOf<'a> {
    fn roles_of(&self, person: &Person<'_>) -> Vec<Access<'a>> {
        let mut holdings = self.view.holdings(person, Some(self.scope));
        holdings.retain(|holding| self.role.is_none_or(|role| holding.role.id == role));
        roles(&holdings)
    }
}

impl Serialize for HoldersOf<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let holders = self.people.iter().map(|person| Holder {
            user: person.user().name().into(),
            login: self.view.unique_name(person).filter(|name| *name != person.user().name()).map(Into::into),
            provider: person.provider().into(),
            access: self.roles_of(person),
        });
        // A scope that is marked for deletion gives nothing, not even what it would inherit.
        serializer.collect_seq(holders.filter(|holder| !holder.access.is_empty()))
    }
}

/// Each role once, however many grants give it.
fn roles<'a>(holdings: &[Holding<'a>]) -> Vec<Access<'a>> {
    rolebridge_core::Access::of(holdings).into_iter().map(Access::from).collect()
}

/// Each role once, with the grants that give it.
fn roles_with_reasons<'a>(
    view: &'a View,
    mut holdings: Vec<Holding<'a>>,
    person: Option<&Person<'a>>,
) -> Vec<Access<'a>> {
    holdings.sort_by_key(|holding| (holding.access(), holding.grant.id));
    let mut roles = Vec::new();
    for same_role in holdings.chunk_by(|one, other| one.access() == other.access()) {
        let Some(first) = same_role.first() else { continue };
        let visible = same_role.iter().filter(|holding| view.reaches(holding.scope.id));
        let because = visible.map(|holding| reason(view, holding, person)).collect();
        roles.push(Access { because, ..first.access().into() });
    }
    roles
}

fn reason<'a>(view: &'a View, holding: &Holding<'a>, person: Option<&Person<'a>>) -> Reason<'a> {
    let chain = person.map(|person| view.chain(person, holding));
    let mut chains = person.map(|person| view.chains(person, holding)).unwrap_or_default();
    if chains.len() == 1 {
        chains.clear();
    }
    let dns = |groups: Vec<Group<'a>>| groups.iter().map(|group| group.dn().into()).collect();
    let terms = view.terms_of(holding.grant);
    Reason {
        grant: holding.grant.id.0,
        subject: Cow::Borrowed(&holding.grant.subject),
        dialect: Cow::Borrowed(&holding.grant.dialect),
        chain: chain.map(dns),
        chains: chains.into_iter().map(dns).collect(),
        until: terms.and_then(|terms| terms.until),
        reason: terms.and_then(|terms| terms.reason.as_deref()).map(Into::into),
    }
}

fn why_disabled(person: &Person<'_>, at: Option<Timestamp>) -> Option<String> {
    let user = person.user();
    user.is_disabled().then(|| match user.expires_at().filter(|end| *end <= at.unwrap_or_else(Timestamp::now)) {
        Some(end) => format!("the account expired at {end}"),
        None => "the account is disabled".into(),
    })
}
