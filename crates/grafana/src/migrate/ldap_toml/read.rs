//! Reading the mappings, and of each server only what decides whom they reach.

use std::collections::HashMap;

use rolebridge_core::plan::{Caveat, Comparison, Mapping, Nesting, Reading};
use rolebridge_core::{Dn, SubjectKind};
use rolebridge_gateway::migrate::{Fault, TomlFile, TomlTable};

use super::first_match::{FirstMatch, Server};
use crate::migrate::org_role;
use crate::migrate::product::group_or_everyone;
use crate::migrate::variables::{self, Masked};

/// Active Directory's rule for searching through nested groups.
const IN_CHAIN: &str = "1.2.840.113556.1.4.1941";
/// The attributes by which a search filter tells enabled people from other entries.
const ANY_PERSON: [&str; 3] = ["objectclass", "objectcategory", "useraccountcontrol"];

pub(super) fn read(text: &str) -> Result<Reading, Vec<Fault>> {
    let masked = Masked::new(text);
    let toml = TomlFile::parse(&masked.text)?;
    let root = toml.root();
    // Mappings that were cut out of a whole file have no `[[servers]]` above them.
    let tables = if root.is_table("servers") { Vec::from_iter(root.table("servers")) } else { root.tables("servers") };
    if !root.has("servers") {
        root.fault("servers", "there is no [[servers]]");
    }
    let (mut reading, mut servers) = (Reading::default(), Vec::new());
    for table in &tables {
        let first = reading.mappings.len();
        for entry in table.tables("group_mappings") {
            read_entry(entry, &masked, &mut reading);
        }
        let own = reading.mappings.get_mut(first..).unwrap_or_default();
        note_denials(own, tables.len() > 1);
        servers.push(server(*table, &masked, own.len()));
    }
    toml.finish(Reading { matching: Some(Box::new(FirstMatch(servers))), ..reading })
}

/// The flag comes before the entry's role, which uses up the org.
fn read_entry(entry: TomlTable<'_>, masked: &Masked, reading: &mut Reading) {
    let keys = ["group_dn", "org_id", "org_role", "grafana_admin"];
    if let Some(key) = keys.into_iter().find(|key| entry.written(key).is_some_and(|value| masked.hides(value))) {
        reading.gaps.push(variables::gap(entry.line, &format!("the mapping's {key}")));
        return;
    }
    let subject = entry.required_text("group_dn").and_then(|text| entry.check("group_dn", group_or_everyone(text)));
    let org = i64::try_from(entry.number("org_id").unwrap_or_default().max(1)).map_err(|_| "org_id is too large");
    let (org, is_admin) = (entry.check("org_id", org), entry.flag("grafana_admin"));
    let role = entry.text("org_role").filter(|word| !word.is_empty()).and_then(|word| {
        let role = org_role::typed(word).filter(|role| role.rank().is_some());
        entry.check("org_role", role.ok_or(format!("org_role is None, Viewer, Editor or Admin, not {word:?}")))
    });
    if !entry.has("grafana_admin") && (!entry.has("org_role") || entry.written("org_role") == Some("")) {
        entry.fault("org_role", "a mapping needs org_role or grafana_admin");
    }
    let (Some(subject), Some(org)) = (subject, org.map(|org| org.to_string())) else { return };
    let roles = (is_admin == Some(true)).then(org_role::server_admin).into_iter().chain(role);
    reading.mappings.extend(roles.map(|role| org_role::mapping(&org, subject.clone(), role, entry.line)));
}

/// Marks the entries that keep people from more, which no grant does.
fn note_denials(mappings: &mut [Mapping], has_other_servers: bool) {
    let mut highest_below: HashMap<String, Mapping> = HashMap::new();
    for mapping in mappings.iter_mut().rev() {
        let below = highest_below.get(&mapping.place).filter(|_| mapping.role.rank().is_some());
        let reason = match below.filter(|below| below.role.rank() > mapping.role.rank()) {
            Some(Mapping { role, line, .. }) => Some(format!(
                "it is a denial of {} on line {}: in Grafana the first match wins, and here the highest",
                role.name,
                line.unwrap_or_default()
            )),
            None if mapping.role.rank().is_some() => {
                highest_below.insert(mapping.place.clone(), mapping.clone());
                None
            }
            None => None,
        };
        let too_wide = (has_other_servers && mapping.subject.kind() == SubjectKind::Everyone)
            .then(|| "it is for the people of one server, and the grant is for those of all".into());
        mapping.caveat = mapping.caveat.take().or(reason.or(too_wide).map(Caveat::Altered));
    }
}

fn server(table: TomlTable<'_>, masked: &Masked, mappings: usize) -> Server {
    let member_of = table.table("attributes").and_then(|attributes| attributes.written("member_of"));
    let names = member_of.is_some_and(|attribute| attribute.eq_ignore_ascii_case("cn"));
    let is_nested = table.written("group_search_filter").is_some_and(|filter| filter.contains(IN_CHAIN));
    let nesting = if is_nested { Nesting::Nested } else { Nesting::Direct };
    let dns = |key| -> Option<Vec<_>> {
        table.texts(key).into_iter().map(|base| Dn::parse(base).ok().filter(|_| !masked.hides(base))).collect()
    };
    let searches_groups = table.written("group_search_filter").is_some_and(|filter| !filter.is_empty());
    let bases = dns("search_base_dns");
    let group_bases = if searches_groups { dns("group_search_base_dns") } else { Some(Vec::new()) };
    let is_choosy = table.written("search_filter").is_some_and(|filter| masked.hides(filter) || picks_people(filter));
    let doubt = (is_choosy || bases.is_none() || group_bases.is_none())
        .then(|| format!("whom the search of the server on line {} lets log in is not known", table.line));
    let comparison = Comparison { dns: !names, names, ignores_case: true, nesting };
    let (bases, group_bases) = (bases.unwrap_or_default(), group_bases.unwrap_or_default());
    Server { comparison, bases, group_bases, doubt, mappings }
}

/// Whether a search filter asks for more than the login name and an enabled person.
fn picks_people(filter: &str) -> bool {
    let filter = filter.to_lowercase();
    let mut conditions = filter.split('(').filter(|item| item.contains('=') && !item.contains("%s"));
    conditions.any(|item| !ANY_PERSON.iter().any(|attribute| item.trim_start().starts_with(attribute)))
}
