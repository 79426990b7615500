//! For random stores, export and import give everyone the same access, less exactly what the plan listed.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{ADMINS, FORCE, grants, import, rows};
use crate::support::{Server, encode};

const USERS: [&str; 4] = ["ana", "ben", "jdoe", "mueller"];
/// Each with the path that an empty store gives its Grafana org.
const SCOPES: [(&str, &str); 4] = [("main", "main"), ("acme", "org-2"), ("acme/pay", "org-3"), ("acme/web", "")];
const ROLES: [&str; 9] =
    ["guest", "developer", "owner", "no_access", "lead", "Owner", "basic_viewer", "basic_admin", "basic_grafana_admin"];
/// Kind, text, provider, and who is in it.
const SUBJECTS: [(&str, &str, Option<&str>, &str); 17] = [
    ("name", "Ring-A", None, "ana mueller"),
    ("dn", "CN=ring-a, ou=groups, dc=example, dc=com", None, "ana mueller"),
    ("name", "admins", None, ""),
    ("dn", ADMINS, None, "jdoe"),
    ("dn", "cn=admins,ou=partners,dc=example,dc=com", Some("ldapmain"), "ben"),
    ("name", "C#", Some("ldapmain"), "ana"),
    ("name", "shell", None, "ben jdoe"),
    ("name", "unix", Some("elsewhere"), ""),
    ("dn", "cn=unix,dc=elsewhere", None, ""),
    ("filter", "(departmentNumber=7)", None, "ana jdoe"),
    ("filter", "uid=ben", None, "ben"),
    ("everyone", "*", None, "ana ben jdoe mueller"),
    ("name", "*", None, ""),
    ("name", "(uid=ana)", None, ""),
    ("name", ADMINS, None, ""),
    ("name", "=a:b, \"${HOME}\" #1\n", None, ""),
    ("name", "ends\\", None, ""),
];

struct Grant {
    subject: Value,
    members: &'static str,
    role: &'static str,
    scope: &'static str,
}

fn random_store(seed: u64) -> (Server, Vec<Grant>) {
    let (server, mut random) = (Server::awkward(""), fastrand::Rng::with_seed(seed));
    let put =
        |path: String, body| assert!(server.admin().put(&format!("/api/rolebridge/v1/{path}"), body).status < 300);
    for (path, org) in &SCOPES[1..] {
        put(format!("scopes/{}", encode(path)), json!({"aliases": {"grafana": org.strip_prefix("org-")}}));
    }
    for role in &ROLES[4..] {
        put(format!("roles/{role}"), json!({"level": (*role == "lead").then_some(40), "description": "a \"role\"\n"}));
    }
    let made = (0..random.usize(4..24)).map(|_| {
        let (kind, text, provider, members) = random.choice(SUBJECTS).unwrap();
        let (role, (scope, _)) = (random.choice(ROLES).unwrap(), random.choice(SCOPES).unwrap());
        let grant = json!({"group": text, "kind": kind, "provider": provider, "role": role, "scope": scope});
        let answer = server.admin().post("/api/rolebridge/v1/grants", grant).json();
        (answer["created"] == true).then(|| Grant { subject: answer["subject"].clone(), members, role, scope })
    });
    let made = made.flatten().collect();
    (server, made)
}

/// Where a product has one rank for a person, only the highest counts.
fn highest<'a>(format: &str, roles: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
    let ladder: &[&str] = match format {
        "gitlab" => &["guest", "developer", "maintainer", "owner"],
        "ldap-toml" | "org-mapping" => &["basic_viewer", "basic_admin"],
        _ => &[],
    };
    let mut roles =
        BTreeSet::from_iter(roles.map(|role| if (format, role) == ("gitlab", "lead") { "maintainer" } else { role }));
    let top = ladder.iter().rfind(|rank| roles.contains(**rank));
    roles.retain(|role| *role != "no_access" && (!ladder.contains(role) || top == Some(role)));
    roles
}

fn check(format: &str, source: &Server, made: &[Grant], copy: &Server, context: &str) {
    let parts: Vec<_> = match format {
        "gitlab" => SCOPES.map(|(path, _)| vec!["--scope", path]).into(),
        "concord" => vec![vec!["--scope", "acme/pay"]],
        _ => vec![vec![]],
    };
    let (mut dropped, start) = (Vec::new(), copy.revision());
    for flags in parts {
        let exported = source.run(&[&["export", "--json", "--format", format], &flags[..]].concat()).exits(0).json();
        dropped
            .extend(exported["not_carried"].as_array().unwrap().iter().filter(|item| item["dropped"] == true).cloned());
        let content = exported["content"].as_str().unwrap();
        let mut flags = [&flags[..], &FORCE].concat();
        flags.extend(["--format", format].iter().filter(|_| content == "[]"));
        assert_eq!(import(copy, content, &flags).exits(0).json()["kind"], format, "{context}");
        assert_eq!(import(copy, content, &flags).exits(0).json()["outcome"], "nothing_to_do", "{context}");
        if format == "toml" {
            assert_eq!(copy.run(&["export", "--format", "toml"]).stdout, content, "{context}");
            assert_eq!(grants(copy), grants(source), "{context}");
        }
    }
    let has_orgs = matches!(format, "groupsync" | "ldap-toml" | "org-mapping");
    for (scope, org) in SCOPES.into_iter().filter(|(scope, _)| format != "concord" || *scope == "acme/pay") {
        if has_orgs && org.is_empty() {
            let is_listed = dropped.iter().any(|item| item["scope"] == scope && item["group"].is_null());
            assert_eq!(is_listed, made.iter().any(|grant| grant.scope == scope), "{context}");
            continue;
        }
        let is_listed = |grant: &Grant| {
            let here = dropped.iter().filter(|item| item["scope"] == scope || item["scope"] == grant.scope);
            here.filter(|item| item["role"] == grant.role).any(|item| item["group"] == grant.subject)
        };
        for user in USERS {
            let held = made.iter().filter(|grant| scope.starts_with(grant.scope) && grant.members.contains(user));
            let expected = highest(format, held.filter(|grant| !is_listed(grant)).map(|grant| grant.role));
            let mut path = if has_orgs { org } else { scope };
            let ask = |path| copy.admin().get(&format!("/api/rolebridge/v1/users/{user}/access?scope={path}"));
            // A scope without grants of its own is not made.
            if ask(path).status == 404 {
                path = path.split('/').next().unwrap();
            }
            let found = rows(ask(path).json().get("access").unwrap_or(&json!([])), &["/role"]);
            assert_eq!(highest(format, found.iter().map(String::as_str)), expected, "{context}: {user} in {scope}");
        }
    }
    for revision in (start + 1..=copy.revision()).rev() {
        copy.run(&["revert", &revision.to_string()]).exits(0);
    }
    assert!(grants(copy).is_empty(), "{context}");
}

#[test]
fn every_format_carries_all_access_that_its_plan_does_not_list() {
    for seed in 0..12 {
        let ((source, made), copy) = (random_store(seed), Server::awkward(""));
        for format in ["toml", "csv", "gitlab", "concord", "groupsync", "ldap-toml", "org-mapping"] {
            check(format, &source, &made, &copy, &format!("{format}, seed {seed}"));
        }
    }
}
