//! Writing the store sorted, with one fact on each line, so that it diffs well.

use std::collections::{BTreeMap, BTreeSet};

use rolebridge_core::plan::{Export, Mapping, Product};
use rolebridge_core::{GrantTerms, Role, ScopeNode, Subject, View, format_until};
use rolebridge_gateway::migrate::toml_string;

use super::Toml;

pub(super) fn write(view: &View, export: &Export<'_>) -> String {
    let granted: BTreeSet<_> = export.mappings.iter().map(|mapping| &mapping.role.name).collect();
    // A translation may name a role that this store does not have.
    let new = granted.iter().filter(|name| view.role_named(name).is_err());
    let new: Vec<_> = new.map(|name| Role::named(name)).collect();
    // Other roles can tell a limited token of other scopes, and it could not import them.
    let known = view.roles().filter(|role| view.limit().is_none() || granted.contains(&role.name));
    let mut roles: Vec<_> = known.chain(&new).collect();
    roles.sort_by_key(|role| &role.name);
    let mut mappings: Vec<_> = export.mappings_with_terms().collect();
    mappings.sort_by_key(|(Mapping { place, subject, role, writer, .. }, _)| {
        (place, subject.text(), subject.kind(), subject.provider(), &role.name, writer)
    });
    let mut tables: Vec<_> = export.places().map(|(path, node)| scope(path, node)).collect();
    tables.extend(roles.into_iter().map(role));
    tables.extend(mappings.into_iter().map(|(mapping, terms)| grant(mapping, terms)));
    tables.join("\n")
}

fn table<const N: usize>(name: &str, values: [(&str, Option<String>); N]) -> String {
    let lines = values.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}\n", value?)));
    format!("[[{name}]]\n{}", String::from_iter(lines))
}

fn scope(path: &str, scope: &ScopeNode) -> String {
    let values = [
        ("path", Some(toml_string(path))),
        ("number", Some(scope.id.to_string())),
        // A new store binds `main`.
        ("aliases", aliases(&scope.aliases).or_else(|| (path == "main").then(|| "{}".into()))),
        ("suspended", scope.suspended.then(|| "true".into())),
    ];
    table("scope", values)
}

fn role(role: &Role) -> String {
    let permissions = role.permissions.iter().map(|permission| {
        let resource = permission.resource.as_deref().map(|text| format!(", resource = {}", toml_string(text)));
        format!("  {{ action = {}{} }},\n", toml_string(&permission.action), resource.unwrap_or_default())
    });
    let values = [
        ("name", Some(toml_string(&role.name))),
        ("level", role.level.map(|level| level.to_string())),
        ("description", (!role.description.is_empty()).then(|| toml_string(&role.description))),
        ("aliases", aliases(&role.aliases)),
        ("permissions", (!role.permissions.is_empty()).then(|| format!("[\n{}]", String::from_iter(permissions)))),
    ];
    table("role", values)
}

fn grant(Mapping { place, subject, role, writer, .. }: &Mapping, terms: &GrantTerms) -> String {
    let is_evident = Subject::parse(subject.text()).is_ok_and(|read| read.kind() == subject.kind());
    let values = [
        ("scope", Some(toml_string(place))),
        ("group", Some(toml_string(subject.text()))),
        ("kind", (!is_evident).then(|| serde_json::json!(subject.kind()).to_string())),
        ("provider", subject.provider().map(toml_string)),
        ("role", Some(toml_string(&role.name))),
        ("until", terms.until.map(|until| toml_string(&format_until(until)))),
        ("reason", terms.reason.as_deref().map(toml_string)),
        ("dialect", writer.as_deref().filter(|writer| *writer != Toml.dialect()).map(toml_string)),
    ];
    table("grant", values)
}

fn aliases(aliases: &BTreeMap<String, String>) -> Option<String> {
    let pairs = aliases.iter().map(|(dialect, alias)| {
        let is_bare = !dialect.is_empty() && dialect.bytes().all(|byte| byte.is_ascii_alphanumeric());
        format!("{} = {}", if is_bare { dialect.clone() } else { toml_string(dialect) }, toml_string(alias))
    });
    (!aliases.is_empty()).then(|| format!("{{ {} }}", Vec::from_iter(pairs).join(", ")))
}
