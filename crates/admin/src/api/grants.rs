//! Listing grants.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rolebridge_core::{Error, Grant, ScopeNode};
use rolebridge_gateway::{Permit, Route, STREAMS};
use serde::ser::{Error as _, SerializeSeq};
use serde::{Serialize, Serializer};

use super::{Api, Call, Reply, long_reply, request};
use crate::hints::OrHint;
use crate::permissions::READ;
use crate::types::{self, GrantsQuery};

pub(super) fn routes() -> Vec<Route<Api>> {
    vec![Route::get("/api/rolebridge/v1/grants", READ, "List grants, with the dialects that show each", list)]
}

async fn list(call: Call) -> Reply {
    let permit = call.authorise()?;
    request::refuse_in_query(&call, &["at"])?;
    let query: GrantsQuery = request::query(&call)?;
    let turn = STREAMS.turn().await?;
    long_reply::written_by(&call, move |output| {
        let _turn = turn;
        let view = permit.view();
        let mut scopes = match query.scope {
            Some(path) => vec![view.scope_at(&path).or_hint(&permit)?],
            None => view.scopes().collect(),
        };
        scopes.sort_unstable_by_key(|scope| scope.path());
        output.json(&LazyGrantList { revision: view.revision(), grants: GrantsOf { permit: &permit, scopes } })
    })
    .await
}

/// A [`GrantList`](types::GrantList) that describes each grant as it is written, and so holds none of them.
#[derive(Serialize)]
struct LazyGrantList<'a> {
    revision: u64,
    grants: GrantsOf<'a>,
}

struct GrantsOf<'a> {
    permit: &'a Permit,
    scopes: Vec<&'a ScopeNode>,
}

impl Serialize for GrantsOf<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(None)?;
        for grant in self.scopes.iter().flat_map(|scope| self.permit.view().grants_in(scope.id)) {
            list.serialize_element(&describe(self.permit, grant).map_err(S::Error::custom)?)?;
        }
        list.end()
    }
}

fn describe<'a>(permit: &'a Permit, grant: &'a Grant) -> Result<types::Grant<'a>, Error> {
    let view = permit.view();
    let mut shown = BTreeMap::new();
    let mut hidden = BTreeMap::new();
    for dialect in permit.dialects() {
        match dialect.show(view, grant) {
            Ok(entry) => shown.insert(dialect.name().into(), entry.route),
            Err(reason) => hidden.insert(dialect.name().into(), reason),
        };
    }
    let terms = view.terms_of(grant);
    Ok(types::Grant {
        id: grant.id.0,
        scope: view.scope(grant.scope)?.path().into(),
        role: view.role(grant.role)?.name.as_str().into(),
        subject: Cow::Borrowed(&grant.subject),
        dialect: Cow::Borrowed(&grant.dialect),
        until: terms.and_then(|terms| terms.until),
        reason: terms.and_then(|terms| terms.reason.as_deref()).map(Into::into),
        shown,
        hidden,
    })
}
