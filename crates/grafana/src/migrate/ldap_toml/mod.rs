//! The group mappings of `ldap.toml`.

mod first_match;
mod read;

use std::cmp::Reverse;

use rolebridge_core::plan::{Export, Mapping, Product, Reading};
use rolebridge_core::{SubjectKind, View};
use rolebridge_gateway::migrate::{Fault, File, Format, toml_string};

use super::product::Mechanism;

pub(super) struct LdapToml;

impl Format for LdapToml {
    fn product(&self) -> &dyn Product {
        &Mechanism::LdapToml
    }

    fn name(&self) -> &'static str {
        "ldap-toml"
    }

    fn recognises(&self, text: &str) -> bool {
        text.lines().any(|line| line.trim().strip_prefix("[[").is_some_and(|name| name.trim().starts_with("servers")))
    }

    fn read(&self, file: File<'_>) -> Result<Reading, Vec<Fault>> {
        read::read(file.text)
    }

    /// The first match wins, so the highest role goes first. The server admin flag counts only on an entry that is not
    /// skipped, so it gets entries of its own above all others.
    fn write(&self, _: &View, export: &Export<'_>) -> String {
        let mut mappings: Vec<_> = export.mappings.iter().collect();
        mappings.sort_by_key(|Mapping { place, subject, role, .. }| {
            let is_everyone = subject.kind() == SubjectKind::Everyone;
            (role.rank().is_some(), place.len(), place, Reverse(role.rank()), is_everyone, subject.text())
        });
        let entries = mappings.into_iter().map(|Mapping { place, subject, role, .. }| {
            let gives = role.rank().map_or("grafana_admin = true".into(), |_| format!("org_role = \"{}\"", role.name));
            // Grafana would expand a variable even inside quotes.
            let group = toml_string(subject.text()).replace('$', "\\u0024");
            format!("\n[[servers.group_mappings]]\ngroup_dn = {group}\norg_id = {place}\n{gives}\n")
        });
        format!("[[servers]]\n# Add the server's host, bind and search settings here.\n{}", String::from_iter(entries))
    }
}
