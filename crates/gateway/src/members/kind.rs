//! A kind of members target, and what it is given to reach one.

use std::collections::BTreeMap;

use rolebridge_members::{Failure, MatchBy, Product};

use super::api::{Api, Supervision};
use crate::migrate::Target;

/// A `kind` of `[[target]]` whose members are kept in step. A dialect lists its own in
/// [`Dialect::members_kinds`](crate::Dialect::members_kinds).
pub trait MembersKind: Send + Sync {
    /// What `kind` calls it.
    fn kind(&self) -> &'static str;

    /// The header that carries the token, and what precedes the token in it.
    fn token_header(&self) -> (&'static str, &'static str);

    /// The values that `match` may have. The first is the default.
    fn matches(&self) -> &'static [MatchBy];

    /// Whether `org_token_files` and `org_token_envs` may be given, beside or in place of the one token.
    fn has_org_tokens(&self) -> bool {
        false
    }

    /// A new client. It sends nothing yet.
    fn connect(&self, connection: Connection) -> Result<Box<dyn Product>, Failure>;
}

/// The ways to one target: one for each of its tokens.
#[non_exhaustive]
pub struct Connection {
    /// With `token_file` or `token_env`. It is there unless the kind [has org tokens](MembersKind::has_org_tokens).
    pub api: Option<Api>,
    /// With each entry of `org_token_files` and `org_token_envs`, by its key.
    pub by_org: BTreeMap<String, Api>,
    /// The target's `match`.
    pub match_by: MatchBy,
}

impl Connection {
    /// Reads the target's tokens anew.
    pub(super) fn open(
        target: &Target,
        kind: &dyn MembersKind,
        match_by: MatchBy,
        supervision: &Supervision,
    ) -> Result<Self, Failure> {
        let api = |token: Result<String, String>| {
            Api::new(target, kind.token_header(), token.map_err(Failure::Down)?, supervision)
        };
        let mut by_org = BTreeMap::new();
        for (org, token) in target.org_tokens() {
            by_org.insert(org.into(), api(token)?);
        }
        let api = target.has_one_token().then(|| api(target.token())).transpose()?;
        Ok(Self { api, by_org, match_by })
    }
}

pub(crate) fn match_of(target: &Target, kind: &dyn MembersKind) -> MatchBy {
    target.match_by.or(kind.matches().first().copied()).unwrap_or(MatchBy::Username)
}

/// Fails with the cause if the target's keys do not fit its kind.
pub(crate) fn check_target(target: &Target, kind: &dyn MembersKind) -> Result<(), String> {
    let name = kind.kind();
    if target.scopes.is_empty() {
        return Err(format!("a target of the kind {name} needs scopes: the subtrees whose members it manages"));
    }
    for path in &target.scopes {
        rolebridge_core::plan::WantedScope::at(path).map_err(|error| format!("scopes: {error}"))?;
    }
    let match_by = match_of(target, kind);
    if !kind.matches().contains(&match_by) {
        let known = Vec::from_iter(kind.matches().iter().map(ToString::to_string)).join(", ");
        return Err(format!("a target of the kind {name} cannot match by {match_by}: use one of {known}"));
    }
    if target.group_ids.is_some() {
        return Err(format!("a target of the kind {name} takes no group_ids"));
    }
    if target.has_org_tokens() && !kind.has_org_tokens() {
        return Err(format!("a target of the kind {name} takes no org_token_files or org_token_envs"));
    }
    target.check_tokens()
}
