//! How far a target's token reaches in one org.

use std::collections::BTreeMap;

use rolebridge_core::RolePermission;
use rolebridge_gateway::members::Transport;

use super::server::{Server, get_if_allowed};

pub(super) const PERMISSIONS: &str = "/api/access-control/user/permissions";

pub(super) enum TokenReach {
    /// Grafana's scopes for each action.
    Listed(BTreeMap<String, Vec<String>>),
    /// In rolebridge, a token that reaches an org reaches all that is in it.
    WholeOrg,
    Unknown,
}

impl TokenReach {
    pub(super) fn read<H: Transport>(http: &H, server: &Server) -> Result<Self, H::Error> {
        if server.is_rolebridge() {
            return Ok(Self::WholeOrg);
        }
        let listed = get_if_allowed(http, &format!("{PERMISSIONS}?reloadcache=true"))?;
        Ok(listed.map_or(Self::Unknown, Self::Listed))
    }

    pub(super) fn is_unknown(&self) -> bool {
        matches!(self, Self::Unknown)
    }

    /// Whether it is known not to have the action on any scope.
    pub(super) fn lacks(&self, action: &str) -> bool {
        matches!(self, Self::Listed(actions) if !actions.contains_key(action))
    }

    /// Whether it is known not to have the action on this scope.
    pub(super) fn lacks_on(&self, action: &str, scope: &str) -> bool {
        matches!(self, Self::Listed(_)) && !self.scopes_of(action).any(|held| covers(held, scope))
    }

    /// The first of a role's permissions that the token does not hold. Grafana lets nobody give more than they have.
    pub(super) fn first_missing(&self, permissions: &[RolePermission]) -> Option<String> {
        permissions.iter().find_map(|RolePermission { action, resource }| match resource {
            None => self.lacks(action).then(|| action.clone()),
            Some(scope) if self.may_inherit(action, scope) => None,
            Some(scope) => self.lacks_on(action, scope).then(|| format!("{action} on {scope}")),
        })
    }

    /// A dashboard or a folder takes permissions from the folders above it, and only Grafana knows those.
    fn may_inherit(&self, action: &str, scope: &str) -> bool {
        let is_in_a_folder = scope.starts_with("dashboards:uid:") || scope.starts_with("folders:uid:");
        is_in_a_folder && !scope.ends_with('*') && self.scopes_of(action).any(|held| held.starts_with("folders:"))
    }

    fn scopes_of(&self, action: &str) -> impl Iterator<Item = &String> {
        let scopes = if let Self::Listed(actions) = self { actions.get(action) } else { None };
        scopes.into_iter().flatten()
    }
}

/// A scope that ends in `*` covers all that start like it.
fn covers(held: &str, wanted: &str) -> bool {
    held == wanted || held.strip_suffix('*').is_some_and(|start| wanted.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn missing(held: &str, wanted: Option<&str>) -> Option<String> {
        let token = TokenReach::Listed([("read".into(), vec![held.into()])].into());
        token.first_missing(&[RolePermission { action: "read".into(), resource: wanted.map(String::from) }])
    }

    #[test]
    fn a_token_gives_only_what_its_scopes_cover() {
        for (held, wanted) in [("*", "teams:*"), ("teams:*", "teams:id:1"), ("folders:*", "dashboards:uid:a")] {
            assert_eq!(missing(held, Some(wanted)), None, "{held} for {wanted}");
        }
        for (held, wanted) in [("", "teams:*"), ("teams:id:1", "teams:id:10"), ("folders:uid:a", "folders:uid:*")] {
            assert_eq!(missing(held, Some(wanted)), Some(format!("read on {wanted}")));
        }
        assert_eq!(missing("", None), None);
    }
}
