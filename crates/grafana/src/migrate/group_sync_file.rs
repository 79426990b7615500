//! The JSON of `/api/groupsync/groups`.

use std::collections::BTreeMap;

use rolebridge_core::plan::{Export, Mapping, Product, Reading};
use rolebridge_core::{Subject, View, limits};
use rolebridge_gateway::migrate::{Fault, File, Format, JsonFile, has_json_key, json_list};
use serde::{Deserialize, Serialize};

use super::product::{Mechanism, SYNC_MATCHING, by_uid};
use crate::view::OrgId;

#[derive(Deserialize)]
pub(super) struct List<G> {
    /// Null if there are none, but never absent.
    #[serde(deserialize_with = "Option::deserialize", bound = "G: Deserialize<'de>")]
    pub(super) groups: Option<Vec<G>>,
    pub(super) total: Option<usize>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Group {
    #[serde(rename = "groupID")]
    id: String,
    pub(super) mappings: BTreeMap<String, Roles>,
}

#[derive(Default, Deserialize, Serialize)]
pub(super) struct Roles {
    roles: Option<Vec<String>>,
}

impl<G> List<G> {
    /// A list that is cut short must not pass for the whole.
    pub(super) fn whole(self) -> Result<Vec<G>, String> {
        let groups = self.groups.unwrap_or_default();
        match self.total.filter(|total| *total > groups.len()) {
            Some(total) => Err(format!("total is {total}, but the list has only {}", groups.len())),
            None => Ok(groups),
        }
    }
}

impl Group {
    pub(super) fn add_to(&self, reading: &mut Reading, line: Option<usize>) -> Result<(), String> {
        let subject = Subject::name_or_dn(&self.id).map_err(|error| error.to_string())?;
        for (org, Roles { roles }) in &self.mappings {
            let org =
                org.parse::<OrgId>().map_err(|_| format!("the org {org:?} is not a positive number"))?.to_string();
            for uid in roles.iter().flatten() {
                limits::check_name("role uid", uid).map_err(|error| error.to_string())?;
                reading.mappings.push(Mapping::new(&org, subject.clone(), by_uid(uid.trim())).at_line(line));
            }
            reading.places.push(org);
        }
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct GroupList(Mechanism);

impl Format for GroupList {
    fn product(&self) -> &dyn Product {
        &self.0
    }

    fn name(&self) -> &'static str {
        "groupsync"
    }

    fn recognises(&self, text: &str) -> bool {
        has_json_key(text, "groups")
    }

    fn read(&self, file: File<'_>) -> Result<Reading, Vec<Fault>> {
        let (json, mut reading) = (JsonFile::new(file.text), Reading::under(SYNC_MATCHING));
        // The example in Grafana's documentation wraps the list in an array.
        let lists: Vec<List<_>> =
            if file.text.trim_start().starts_with('[') { json.parse()? } else { vec![json.parse()?] };
        let groups = lists.into_iter().map(List::whole).collect::<Result<Vec<_>, _>>();
        let groups = groups.map_err(|reason| vec![Fault::new(1, reason)])?.concat();
        json.each(&groups, |line, group: Group| group.add_to(&mut reading, Some(line)))?;
        Ok(reading)
    }

    fn write(&self, _: &View, export: &Export<'_>) -> String {
        let mut groups: BTreeMap<_, BTreeMap<String, Roles>> = BTreeMap::new();
        for Mapping { place, subject, role, .. } in &export.mappings {
            let in_org = groups.entry(subject.text()).or_default().entry(place.clone()).or_default();
            in_org.roles.get_or_insert_default().push(role.name.clone());
        }
        let total = groups.len();
        let list = json_list(groups.into_iter().map(|(id, mappings)| Group { id: id.into(), mappings }));
        format!("{{\"groups\": {list}, \"total\": {total}}}")
    }
}
