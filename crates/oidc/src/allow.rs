//! `[[issuer.allow]]`: who may use rolebridge itself.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::claims::Claims;
use crate::error::{GroupsError, NotAllowed, excerpt};
use crate::groups;

/// Whoever has a project on a CI service can give these claims any value.
const CHOSEN_BY_THE_JOB: [&str; 15] = [
    "base_ref",
    "deployment_tier",
    "environment",
    "environment_protected",
    "event_name",
    "head_ref",
    "pipeline_source",
    "project_visibility",
    "ref",
    "ref_path",
    "ref_protected",
    "ref_type",
    "repository_visibility",
    "runner_environment",
    "workflow",
];

/// The rights of the tokens that have a group, some claims, or both.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Allow {
    group: Option<String>,
    #[serde(default)]
    claims: BTreeMap<String, Wanted>,
    permissions: Vec<String>,
    scope: Option<String>,
}

/// Issuers differ in whether they write `42` or `"42"`, so values are compared as text.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "a claim's value must be a text in quotes, a whole number, true or false")]
enum Wanted {
    Text(String),
    Number(i64),
    Flag(bool),
}

impl Wanted {
    fn is_in(&self, value: &Value) -> bool {
        let wanted = match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Flag(flag) => flag.to_string(),
        };
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        items.iter().any(|item| match item {
            Value::String(text) => *text == wanted,
            Value::Number(number) => number.to_string() == wanted,
            Value::Bool(flag) => flag.to_string() == wanted,
            Value::Null | Value::Array(_) | Value::Object(_) => false,
        })
    }
}

/// What an `allow` is held against.
pub(crate) struct Candidate<'a> {
    pub(crate) claims: &'a Claims,
    pub(crate) groups_claim: &'a str,
    pub(crate) groups: &'a Result<Vec<String>, GroupsError>,
}

impl Allow {
    /// What it allows.
    pub fn permissions(&self) -> &[String] {
        &self.permissions
    }

    /// The path of the scope that it is limited to.
    pub fn scope(&self) -> Option<&str> {
        self.scope.as_deref()
    }

    pub(crate) fn problem(&self) -> Option<&'static str> {
        let is_blank = |text: &Option<String>| text.as_ref().is_some_and(|text| text.trim().is_empty());
        let names_nobody = self.claims.keys().all(|name| CHOSEN_BY_THE_JOB.contains(&name.as_str()));
        match &self.group {
            _ if is_blank(&self.group) || is_blank(&self.scope) => Some("has an empty group or scope"),
            None if self.claims.is_empty() => Some("needs a group or claims"),
            None if names_nobody => {
                Some("would fit a job of any project: add project_id or repository_id to its claims")
            }
            _ => None,
        }
    }

    /// An error if that depends on something which the issuer left out.
    fn fits(&self, candidate: &Candidate<'_>) -> Result<bool, GroupsError> {
        let has_group =
            self.group.iter().map(|group| Ok(candidate.groups.as_ref().map_err(Clone::clone)?.contains(group)));
        let has_claims = self.claims.iter().map(|(name, wanted)| candidate.has_claim(name, wanted));
        let conditions: Vec<Result<bool, GroupsError>> = has_group.chain(has_claims).collect();
        if conditions.contains(&Ok(false)) {
            return Ok(false);
        }
        conditions.into_iter().find(Result::is_err).unwrap_or(Ok(true))
    }
}

impl Candidate<'_> {
    /// The position of the first `allow` that fits. One that may fit ends the search: a later one could give more.
    pub(crate) fn first_fit(&self, allows: &[Allow]) -> Result<usize, NotAllowed> {
        for (position, allow) in allows.iter().enumerate() {
            if allow.fits(self)? {
                return if allow.permissions.is_empty() { Err(NotAllowed::ShutOut) } else { Ok(position) };
            }
        }
        Err(self.group_spelled_otherwise(allows).map_or(NotAllowed::NoneFits, NotAllowed::SpelledOtherwise))
    }

    /// A group of the token that an `allow` probably means. It only explains a refusal.
    fn group_spelled_otherwise(&self, allows: &[Allow]) -> Option<String> {
        let groups = self.groups.as_ref().ok()?;
        let wanted = allows.iter().filter_map(|allow| allow.group.as_ref());
        let missed: Vec<_> = wanted.filter(|group| !groups.contains(group)).map(|group| bare_name(group)).collect();
        groups.iter().find(|group| missed.contains(&bare_name(group))).map(|group| excerpt(group))
    }

    fn has_claim(&self, name: &str, wanted: &Wanted) -> Result<bool, GroupsError> {
        match self.groups {
            Err(unknown) if name == self.groups_claim => return Err(unknown.clone()),
            _ if groups::is_marked_as_left_out(self.claims, name) => return Err(GroupsError::LeftOut(name.into())),
            _ => {}
        }
        // At many issuers, people type in their own address.
        let is_unverified = self.claims.at("email_verified").is_some_and(|value| Wanted::Flag(false).is_in(value));
        if name == "email" && is_unverified {
            return Ok(false);
        }
        Ok(self.claims.at(name).is_some_and(|value| wanted.is_in(value)))
    }
}

/// `ops`, for `Ops`, `/ops` and `cn=ops,dc=example`.
fn bare_name(group: &str) -> String {
    let group = group.to_lowercase();
    let in_dn = group.strip_prefix("cn=").and_then(|rest| rest.split(',').next());
    in_dn.unwrap_or(group.trim_start_matches('/')).into()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::groups::GroupRules;

    /// Each of `allows` is the inside of a table. It gets a permission unless it has that key.
    fn first_fit(allows: &[&str], claims: Value) -> Result<usize, NotAllowed> {
        let parse = |text: &&str| {
            let permissions = if text.contains("permissions") { "" } else { "permissions = ['api']" };
            toml::from_str(&format!("{text}\n{permissions}")).unwrap()
        };
        let claims = serde_json::from_value(claims).unwrap();
        let groups = GroupRules { claim: "groups", are_paths: false, limit: None }.read(&claims);
        let candidate = Candidate { claims: &claims, groups_claim: "groups", groups: &groups };
        candidate.first_fit(&Vec::from_iter(allows.iter().map(parse)))
    }

    #[test]
    fn the_first_that_fits_in_every_part_counts() {
        let allows = ["group = 'ops'\nclaims = { site = 'oslo' }", "group = 'ops'", "claims = { site = 'oslo' }"];
        assert_eq!(first_fit(&allows, json!({"groups": ["ops"], "site": "oslo"})), Ok(0));
        assert_eq!(first_fit(&allows, json!({"groups": ["ops"], "site": "rome"})), Ok(1));
        assert_eq!(first_fit(&allows, json!({"groups": ["Ops", "ops-2"], "site": ["rome", "oslo"]})), Ok(2));
        assert_eq!(first_fit(&allows, json!({"site": {"oslo": "oslo"}})), Err(NotAllowed::NoneFits));
    }

    #[test]
    fn a_group_in_another_spelling_does_not_fit_and_is_named() {
        let fit = |group: &str| first_fit(&["group = 'ops'"], json!({"groups": ["devs", group]}));
        for near in ["Ops", "/ops", "CN=ops,DC=example"] {
            assert_eq!(fit(near), Err(NotAllowed::SpelledOtherwise(near.into())));
        }
        assert_eq!(fit("/web/ops"), Err(NotAllowed::NoneFits));
        let lacks_a_claim = first_fit(&["group = 'ops'\nclaims = { site = 'oslo' }"], json!({"groups": "ops"}));
        assert_eq!(lacks_a_claim, Err(NotAllowed::NoneFits));
    }

    #[test]
    fn values_are_compared_as_text() {
        let allows = ["claims = { id = 42, safe = 'true', 'a.b' = true }"];
        assert_eq!(first_fit(&allows, json!({"id": "42", "safe": true, "a": {"b": "true"}})), Ok(0));
        assert_eq!(first_fit(&allows, json!({"id": "420", "safe": true, "a.b": true})), Err(NotAllowed::NoneFits));
    }

    #[test]
    fn one_without_permissions_shuts_out() {
        let allows = ["group = 'interns'\npermissions = []", "group = 'ops'"];
        assert_eq!(first_fit(&allows, json!({"groups": ["ops", "interns"]})), Err(NotAllowed::ShutOut));
    }

    #[test]
    fn unknown_groups_never_skip_an_allow_that_might_fit() {
        let overage = || json!({"_claim_names": {"groups": "src1"}, "site": "oslo"});
        let (by_site, unknown) = ("claims = { site = 'oslo' }", Err(GroupsError::LeftOut("groups".into()).into()));
        assert_eq!(first_fit(&["group = 'interns'", by_site], overage()), unknown);
        assert_eq!(first_fit(&["claims = { groups = 'interns' }", by_site], overage()), unknown);
        assert_eq!(first_fit(&[by_site, "group = 'interns'"], overage()), Ok(0));
        assert_eq!(first_fit(&["group = 'interns'\nclaims = { site = 'rome' }", by_site], overage()), Ok(1));
    }

    #[test]
    fn an_address_that_is_not_verified_fits_nothing() {
        let fit = |verified| {
            first_fit(
                &["claims = { email = 'a@example.com' }"],
                json!({"email": "a@example.com", "email_verified": verified}),
            )
        };
        assert_eq!([fit(true), fit(false)], [Ok(0), Err(NotAllowed::NoneFits)]);
    }
}
