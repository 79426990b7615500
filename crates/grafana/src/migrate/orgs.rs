//! Talking to a running Grafana org by org. It has no list of them that an org's token may see.

use std::collections::BTreeSet;

use rolebridge_core::plan::{ProductRole, Reading, Remarks};
use rolebridge_gateway::members::Transport;
use rolebridge_gateway::migrate::{Http, Method, RemoteError, Reply, WantedPlaces};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::token::{PERMISSIONS, TokenReach};
use crate::view::OrgId;

pub(super) const TOKEN_HEADER: (&str, &str) = ("authorization", "Bearer ");

/// A role's uid or a team's name, in its org.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct InOrg {
    pub(super) org: String,
    pub(super) name: String,
}

impl InOrg {
    pub(super) fn new(org: &str, role: &ProductRole) -> Self {
        Self { org: org.into(), name: role.name.clone() }
    }
}

#[derive(Deserialize)]
struct CurrentOrg {
    id: i64,
}

pub(super) fn in_org<'a>(http: &Http<'a>, org: &str) -> Http<'a> {
    http.with_header("x-grafana-org-id", org)
}

/// The number of the org that the token belongs to.
pub(super) fn own_org<H: Transport>(http: &H) -> Result<String, H::Error> {
    Ok(http.get::<CurrentOrg>("/api/org")?.id.to_string())
}

/// Whether the text is an org's number, written in the usual way.
pub(super) fn is_number(text: &str) -> bool {
    text.parse::<OrgId>().is_ok_and(|id| id.to_string() == text)
}

/// The orgs to read. For an import of everything, they are the token's own and those of ours that it may see.
pub(super) fn to_read(
    http: &Http<'_>,
    wanted: &WantedPlaces,
    reading: &mut Reading,
) -> Result<BTreeSet<String>, RemoteError> {
    let own = own_org(http)?;
    let mut orgs = BTreeSet::new();
    for org in wanted.named().filter(|org| is_number(org)) {
        let Some(cause) = why_out_of_reach(http, org)? else {
            orgs.insert(org.into());
            continue;
        };
        let refusal = format!("the target has no org {org}, or its token is not for it ({cause})");
        if !wanted.is_everything() {
            return Err(RemoteError(format!("{refusal}: pick another with --scope. The token's own org is {own}")));
        }
        reading.notes.push(format!("Not read: {refusal}."));
    }
    if wanted.is_everything() {
        orgs.insert(own);
    }
    Ok(orgs)
}

fn why_out_of_reach(http: &Http<'_>, org: &str) -> Result<Option<String>, RemoteError> {
    let reply = in_org(http, org).send(Method::GET, "/api/org", None)?;
    if (400..=404).contains(&reply.status) {
        return Ok(Some(format!("it answered {}", reply.status)));
    }
    // A token that belongs to one org may be answered from that org, whichever it asks for.
    let answering = reply.json::<CurrentOrg>()?.id.to_string();
    Ok((answering != org).then(|| format!("it gave org {answering}")))
}

/// Refuses a push whose token can write no mapping at all in an org.
pub(super) fn check_may_write(
    org: &str,
    token: &TokenReach,
    action: &str,
    remarks: &mut Remarks,
) -> Result<(), RemoteError> {
    if token.lacks(action) {
        return Err(RemoteError(format!("its token lacks the permission {action} in org {org}")));
    }
    if token.is_unknown() {
        remarks.unchecked.push(format!("the target does not say what the token may do in org {org} ({PERMISSIONS})"));
    }
    Ok(())
}

/// Grafana answers a write with JSON. A proxy's sign-in page is no success.
pub(super) fn expect_json(reply: Reply) -> Result<(), RemoteError> {
    reply.json::<IgnoredAny>()?;
    Ok(())
}
