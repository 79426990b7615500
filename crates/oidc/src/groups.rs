//! Reading a token's groups, as the various issuers send them.

use std::num::NonZeroUsize;

use rolebridge_core::Subject;
use serde::Serialize;
use serde_json::Value;

use crate::claims::Claims;
use crate::error::GroupsError;

/// GitLab leaves this claim out, with no marker, for someone in too many groups.
const GITLAB_GROUPS: &str = "groups_direct";

/// How one issuer sends groups.
#[derive(Serialize)]
pub(crate) struct GroupRules<'a> {
    pub(crate) claim: &'a str,
    /// Whether they are paths, as Keycloak's are.
    pub(crate) are_paths: bool,
    /// How many it sends at most.
    pub(crate) limit: Option<NonZeroUsize>,
}

impl GroupRules<'_> {
    /// Each group once, sorted.
    pub(crate) fn read(&self, claims: &Claims) -> Result<Vec<String>, GroupsError> {
        if self.is_left_out(claims) {
            return Err(GroupsError::LeftOut(self.claim.into()));
        }
        let sent = match claims.at(self.claim) {
            None => Some(Vec::new()),
            Some(Value::String(only)) => Some(vec![only.as_str()]),
            Some(Value::Array(items)) => items.iter().map(Value::as_str).collect(),
            Some(_) => None,
        };
        let mut groups = sent.ok_or_else(|| GroupsError::WrongType(self.claim.into()))?;
        if let Some(limit) = self.limit.filter(|limit| groups.len() >= limit.get()) {
            return Err(GroupsError::AtLimit { claim: self.claim.into(), limit: limit.get() });
        }
        if self.are_paths {
            groups = groups.into_iter().flat_map(with_parents).collect();
        }
        groups.sort_unstable();
        groups.dedup();
        // No grant can name a blank or endless group, so one of those must not spoil the others.
        groups.retain(|group| Subject::name_or_dn(group).is_ok());
        Ok(groups.into_iter().map(String::from).collect())
    }

    fn is_left_out(&self, claims: &Claims) -> bool {
        // Entra can send groups under another name, and still calls them "groups" in its marker.
        let may_be_left_out = || self.claim == GITLAB_GROUPS || is_marked_as_left_out(claims, "groups");
        is_marked_as_left_out(claims, self.claim) || (claims.at(self.claim).is_none() && may_be_left_out())
    }
}

/// Whether the token says that this claim has to be fetched from elsewhere.
pub(crate) fn is_marked_as_left_out(claims: &Claims, name: &str) -> bool {
    let outermost = name.split('.').next().unwrap_or(name);
    let is_elsewhere = |name| claims.at("_claim_names").is_some_and(|names| names.get(name).is_some());
    let has_groups = claims.at("hasgroups").is_some_and(|flag| flag == true || flag == "true");
    is_elsewhere(name) || is_elsewhere(outermost) || (name == "groups" && has_groups)
}

/// `/a/devs` is also `/a`, and that is also `a`. It is never `devs`, as `/b/devs` would be the same.
fn with_parents(path: &str) -> Vec<&str> {
    if !path.starts_with('/') {
        return vec![path];
    }
    let above_each_slash = path.match_indices('/').skip(1).filter_map(|(slash, _)| path.get(..slash));
    // Keycloak writes a slash within a name as `~/`.
    let mut groups: Vec<_> = above_each_slash.filter(|parent| !parent.ends_with('~')).chain([path]).collect();
    groups.extend(groups.first().and_then(|top| top.strip_prefix('/')));
    groups
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const USUAL: GroupRules<'_> = GroupRules { claim: "groups", are_paths: false, limit: None };

    fn read(rules: &GroupRules<'_>, claims: Value) -> Result<String, GroupsError> {
        rules.read(&serde_json::from_value(claims).unwrap()).map(|groups| groups.join(" | "))
    }

    #[test]
    fn names_are_taken_whole() {
        for (sent, groups) in [
            (json!(["acme:devs", "/a/devs", "Sales, EMEA"]), "/a/devs | Sales, EMEA | acme:devs"),
            (json!("devs, ops"), "devs, ops"),
            (json!(["", "devs", "x".repeat(2_000), "devs"]), "devs"),
            (json!(null), ""),
        ] {
            assert_eq!(read(&USUAL, json!({"groups": sent})).unwrap(), groups);
        }
        assert_eq!(read(&USUAL, json!({"hasgroups": false})).unwrap(), "");
    }

    #[test]
    fn a_path_brings_its_parents_and_only_the_top_one_loses_its_slash() {
        let paths = |sent| read(&GroupRules { are_paths: true, ..USUAL }, json!({"groups": [sent]})).unwrap();
        assert_eq!(paths("/devs"), "/devs | devs");
        assert_eq!(paths("/a/b/devs"), "/a | /a/b | /a/b/devs | a");
        assert_eq!(paths("/admins~/x"), "/admins~/x | admins~/x");
        assert_eq!(paths("a/devs"), "a/devs");
    }

    #[test]
    fn a_dotted_name_is_a_claim_or_a_path() {
        let claims = json!({"https://example.com/groups": ["a"], "access": {"my.app": {"roles": ["b"]}}});
        for (claim, groups) in [("https://example.com/groups", "a"), ("access.my.app.roles", "b"), ("access.no", "")] {
            assert_eq!(read(&GroupRules { claim, ..USUAL }, claims.clone()).unwrap(), groups);
        }
    }

    #[test]
    fn a_claim_that_was_cut_short_is_an_error() {
        let marker = json!({"groups": "src1"});
        for (claim, claims) in [
            ("groups", json!({"_claim_names": marker})),
            ("groups", json!({"_claim_names": marker, "groups": ["some"]})),
            ("groups", json!({"hasgroups": true})),
            ("roles", json!({"_claim_names": marker})),
            ("groups_direct", json!({})),
        ] {
            assert_eq!(read(&GroupRules { claim, ..USUAL }, claims), Err(GroupsError::LeftOut(claim.into())));
        }
        let with_roles = json!({"_claim_names": marker, "roles": ["whole"]});
        assert_eq!(read(&GroupRules { claim: "roles", ..USUAL }, with_roles).unwrap(), "whole");

        let limited = GroupRules { limit: NonZeroUsize::new(2), ..USUAL };
        assert_eq!(read(&limited, json!({"groups": ["a"]})).unwrap(), "a");
        assert!(matches!(read(&limited, json!({"groups": ["a", "b"]})), Err(GroupsError::AtLimit { limit: 2, .. })));
    }

    #[test]
    fn a_claim_of_another_type_is_an_error() {
        for sent in [json!(7), json!({"devs": true}), json!(["devs", 7])] {
            assert_eq!(read(&USUAL, json!({"groups": sent})), Err(GroupsError::WrongType("groups".into())));
        }
    }
}
