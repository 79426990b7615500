//! What a person, or a login's groups, hold, and why.

use rolebridge_core::{Access, Holding, Person, Subject};
use rolebridge_gateway::{Route, json_reply};
use serde::{Deserialize, Serialize};

use super::{Api, Call, READ, Reply, wire};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![
        Route::get("/api/rolebridge/v1/users/{name}/access", READ, "What a person holds", of_user),
        Route::post("/api/rolebridge/v1/resolve", READ, "What a member of some groups holds", of_groups),
    ]
}

#[derive(Serialize)]
struct Answer<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    user: Option<&'a str>,
    revision: u64,
    access: Vec<Held<'a>>,
    /// Why the answer is empty whatever the grants say.
    #[serde(skip_serializing_if = "Option::is_none")]
    withheld: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Held<'a> {
    scope: &'a str,
    role: &'a str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    because: Vec<Reason<'a>>,
}

#[derive(Serialize)]
struct Reason<'a> {
    grant: u64,
    subject: &'a Subject,
    dialect: &'a str,
    /// The DNs from a group that the person is directly in to the one that the grant names.
    #[serde(skip_serializing_if = "Option::is_none")]
    chain: Option<Vec<&'a str>>,
}

pub(super) fn held<'a>(holdings: &[Holding<'a>]) -> Vec<Held<'a>> {
    Access::of(holdings).into_iter().map(|Access { scope, role }| Held { scope, role, because: Vec::new() }).collect()
}

fn explained<'a>(mut holdings: Vec<Holding<'a>>, person: Option<&Person<'a>>) -> Vec<Held<'a>> {
    holdings.sort_by_key(|holding| (holding.access(), holding.grant.id));
    let reason = |holding: &Holding<'a>| Reason {
        grant: holding.grant.id.0,
        subject: &holding.grant.subject,
        dialect: &holding.grant.dialect,
        chain: person.map(|person| person.chain(holding).iter().map(|group| group.dn()).collect()),
    };
    let alike = holdings.chunk_by(|one, other| one.access() == other.access());
    alike
        .filter_map(|alike| {
            let Access { scope, role } = alike.first()?.access();
            Some(Held { scope, role, because: alike.iter().map(reason).collect() })
        })
        .collect()
}

fn too_old(provider: &str) -> String {
    format!("the last good read of the directory {provider:?} is older than its max_age")
}

async fn of_user(call: Call) -> Reply {
    let permit = call.authorise()?;
    let view = permit.view();
    let (at, explain) = (wire::scope(&call, view)?, wire::flag(&call, "explain")?);
    let person = view.person(call.path("name"), call.query("provider").as_deref())?;
    let holdings = view.holdings(&person, at);
    let disabled = || person.user().is_disabled().then(|| "the account is disabled".into());
    Ok(json_reply(&Answer {
        user: Some(person.user().name()),
        revision: view.revision(),
        access: if explain { explained(holdings, Some(&person)) } else { held(&holdings) },
        withheld: person.directory.expired.then(|| too_old(person.provider())).or_else(disabled),
    }))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Claim {
    groups: Vec<String>,
    provider: Option<String>,
}

async fn of_groups(call: Call) -> Reply {
    let permit = call.authorise()?;
    let (view, claim) = (permit.view(), wire::body::<Claim>(&call)?);
    let (at, explain) = (wire::scope(&call, view)?, wire::flag(&call, "explain")?);
    let holdings = view.claim_holdings(&claim.groups, claim.provider.as_deref(), at)?;
    let home = view.directories().get(claim.provider.as_deref().unwrap_or(view.directories().default_provider()));
    Ok(json_reply(&Answer {
        user: None,
        revision: view.revision(),
        access: if explain { explained(holdings, None) } else { held(&holdings) },
        withheld: home.filter(|directory| directory.expired).map(|directory| too_old(&directory.id)),
    }))
}
