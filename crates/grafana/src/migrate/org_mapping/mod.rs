//! The `org_mapping` setting: items of `group:org:role`.

mod items;

use std::collections::{BTreeSet, HashMap};

use rolebridge_core::View;
use rolebridge_core::plan::{
    Caveat, Comparison, Export, Mapping, Matching, Nesting, People, PersonKey, Product, Reading,
};
use rolebridge_gateway::migrate::{Fault, File, Format};

use super::org_role;
use super::product::{Mechanism, group_or_everyone};
use super::variables::{self, Masked};
use crate::view::{Org, OrgId};

pub(super) struct OrgMapping;

impl Format for OrgMapping {
    fn product(&self) -> &dyn Product {
        &Mechanism::OrgMapping
    }

    fn name(&self) -> &'static str {
        "org-mapping"
    }

    fn recognises(&self, text: &str) -> bool {
        items::looks_right(text)
    }

    fn read(&self, file: File<'_>) -> Result<Reading, Vec<Fault>> {
        let masked = Masked::new(file.text);
        let (mut reading, mut faults) = (Reading::under(WithCase), Vec::new());
        for (line, item) in items::of(&masked.text)? {
            if masked.hides(&item) {
                reading.gaps.push(variables::gap(line, "an item"));
            } else {
                reading.mappings.extend(mapping(&item, line).map_err(|reason| faults.push(Fault::new(line, reason))));
            }
        }
        drop_overridden(&mut reading.mappings);
        spell_out_every_org(file.view, &mut reading.mappings);
        if faults.is_empty() { Ok(reading) } else { Err(faults) }
    }

    /// One line of JSON, with nothing in it that `grafana.ini` would take for a variable or a comment.
    fn write(&self, _: &View, export: &Export<'_>) -> String {
        let items = export.mappings.iter().map(|Mapping { place, subject, role, .. }| {
            [subject.text(), place, &role.name].map(|part| part.replace(':', "\\:")).join(":")
        });
        let json = serde_json::json!(BTreeSet::from_iter(items)).to_string();
        json.replace('$', "\\u0024").replace('#', "\\u0023").replace(';', "\\u003b")
    }
}

fn mapping(item: &str, line: usize) -> Result<Mapping, String> {
    let parts = items::parts(item);
    let (group, org, word) = match parts.as_slice() {
        [group, org] if !org.is_empty() => (group, org, "Viewer"),
        [group, org, word] if !org.is_empty() => (group, org, word.as_str()),
        _ => return Err(format!("{item:?} is not group:org or group:org:role; put a DN in double quotes")),
    };
    let subject = group_or_everyone(group).map_err(|error| error.to_string())?;
    let org = if org == "Main Org." { Ok(OrgId::MAIN) } else { org.parse() }.map_or(org.clone(), |id| id.to_string());
    let exact = org_role::typed(word).filter(|role| role.name == word && role.rank().is_some());
    let misspelt = exact.is_none().then(|| Caveat::Altered(format!("Grafana reads the role {word:?} as Viewer")));
    let role = exact.or_else(|| org_role::typed("Viewer")).ok_or("there is no Viewer")?;
    let mapping = org_role::mapping(&org, subject, role, line);
    Ok(Mapping { caveat: mapping.caveat.clone().or(misspelt), ..mapping })
}

fn drop_overridden(mappings: &mut [Mapping]) {
    let mut last = HashMap::new();
    for mapping in mappings.iter_mut().rev() {
        let role =
            last.entry((mapping.subject.text().to_owned(), mapping.place.clone())).or_insert(mapping.role.clone());
        if *role != mapping.role {
            mapping.caveat = Some(Caveat::Dropped(format!("a later item makes it {} there", role.name)));
        }
    }
}

/// No scope stands for all orgs, so `*` becomes those that are bound here or named in the file.
fn spell_out_every_org(view: &View, mappings: &mut Vec<Mapping>) {
    let named = mappings.iter().map(|mapping| mapping.place.clone()).filter(|place| place != "*");
    let orgs: BTreeSet<_> = named.chain(Org::all(view).map(|org| org.id.to_string())).collect();
    let for_all: Vec<_> = mappings.extract_if(.., |mapping| mapping.place == "*" && !orgs.is_empty()).collect();
    for mapping in for_all {
        let narrower = Caveat::Altered("it is for every org, and only those known now get a grant".into());
        let caveat = Some(mapping.caveat.clone().unwrap_or(narrower));
        mappings.extend(orgs.iter().map(|org| Mapping {
            place: org.clone(),
            caveat: caveat.clone(),
            ..mapping.clone()
        }));
    }
}

/// A group is matched with its case, and the highest role wins.
struct WithCase;

impl Matching for WithCase {
    fn reached(&self, people: &mut People<'_>, mappings: &[Mapping]) -> Vec<Vec<PersonKey>> {
        let how = Comparison { dns: true, names: true, ignores_case: false, nesting: Nesting::Direct };
        let reached = mappings.iter().map(|mapping| match mapping.caveat {
            Some(Caveat::Dropped(_)) => Vec::new(),
            _ => people.matched(&mapping.subject, how),
        });
        reached.collect()
    }
}
