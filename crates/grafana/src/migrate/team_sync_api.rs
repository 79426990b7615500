//! A running Grafana that has team sync.

use std::collections::{BTreeMap, BTreeSet};

use rolebridge_core::plan::{Caveat, Gap, Mapping, Product, ProductRole, Reading, Remarks, RoleKind, Step, Thing};
use rolebridge_core::{Subject, View};
use rolebridge_gateway::migrate::{Http, Method, Remote, RemoteError, TargetSettings, WantedPlaces};
use serde::Deserialize;
use serde_json::json;

use super::org_teams::{OrgTeams, Team, WRITE_GROUPS};
use super::product::Mechanism;
use super::server::{Feature, Server};
use super::sync_matching::wildcard_base;
use super::sync_product::{SyncProduct, spare};
use super::token::PERMISSIONS;
use super::{orgs, teams};

pub(super) struct TeamSyncApi {
    product: SyncProduct,
    server: Server,
    orgs: BTreeMap<String, OrgTeams>,
    remarks: Remarks,
}

impl Default for TeamSyncApi {
    fn default() -> Self {
        Self {
            product: SyncProduct::new(Mechanism::TeamSync),
            server: Server::default(),
            orgs: BTreeMap::new(),
            remarks: Remarks::default(),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct TeamGroup {
    group_id: String,
}

impl TeamSyncApi {
    fn read_org(&mut self, http: &Http<'_>, org: &str, reading: &mut Reading) -> Result<(), RemoteError> {
        let listed = OrgTeams::read(http, &self.server)?;
        let mut read = BTreeSet::new();
        for team in listed.teams() {
            http.progress(&format!("reading the team {} of org {org}", team.name))?;
            let reply = http.send(Method::GET, &team.groups_path(), None)?;
            if reply.status == 403 {
                self.remarks.unchecked.push(format!(
                    "the token may not read the groups of the team {:?} of org {org} (teams.permissions:read), \
                     so that team is neither compared nor pruned",
                    team.name
                ));
                continue;
            }
            let groups: Vec<TeamGroup> = reply.json::<Option<_>>()?.unwrap_or_default();
            if team.is_provisioned && !groups.is_empty() {
                self.remarks.unchecked.push(format!(
                    "the team {:?} of org {org} gets its members through SCIM, so its groups may give nothing",
                    team.name
                ));
            }
            for group in groups {
                add_mapping(reading, org, team, &group.group_id);
            }
            read.insert(team.name.clone());
        }

        if listed.token.is_unknown() {
            self.remarks.unchecked.push(format!(
                "the target does not say which teams of org {org} the token sees ({PERMISSIONS}), \
                 and those that it did not list are neither compared nor pruned"
            ));
        } else if !listed.is_whole() {
            self.remarks.unchecked.push(format!(
                "the token sees only some teams of org {org} (it lacks teams:read on teams:*), \
                 and the others are neither compared nor pruned"
            ));
        }
        if !listed.is_whole() || read.len() < listed.teams().count() {
            self.product.read_in_part.insert(org.into(), read);
        }
        self.orgs.insert(org.into(), listed);
        Ok(())
    }

    fn team(&self, org: &str, name: &str) -> Option<&Team> {
        self.orgs.get(org)?.named(name)
    }

    fn groups_path(&self, org: &str, team: &ProductRole) -> Result<String, RemoteError> {
        let found = self.team(org, &team.name).map(Team::groups_path);
        found.ok_or_else(|| RemoteError(format!("there is no team {:?}", team.name)))
    }
}

fn add_mapping(reading: &mut Reading, org: &str, team: &Team, group_id: &str) {
    match Subject::name_or_dn(group_id) {
        Ok(group) => {
            let reason =
                "it is a wildcard for every group in that OU, and a grant is for one group: grant each of them";
            let caveat = wildcard_base(&group).map(|_| Caveat::Dropped(reason.into()));
            let role = ProductRole::new(&team.name, RoleKind::Apart);
            reading.mappings.push(Mapping { caveat, ..Mapping::new(org, group, role) });
        }
        Err(error) => reading.gaps.push(Gap::at(None, format!("a group of the team {}: {error}", team.name))),
    }
}

impl Remote for TeamSyncApi {
    fn product(&self) -> &dyn Product {
        &self.product
    }

    fn kind(&self) -> &'static str {
        "teamsync"
    }

    fn token_header(&self) -> (&'static str, &'static str) {
        orgs::TOKEN_HEADER
    }

    fn configure(&mut self, settings: &TargetSettings) -> Result<(), String> {
        self.product.group_ids = settings.group_ids;
        Ok(())
    }

    fn read(&mut self, http: &Http<'_>, wanted: &WantedPlaces) -> Result<Reading, RemoteError> {
        self.server = Server::with_feature(http, Feature::TeamSync)?;
        let mut reading = Reading::under(self.product.matching(&self.server));
        for org in orgs::to_read(http, wanted, &mut reading)? {
            self.read_org(&orgs::in_org(http, &org), &org, &mut reading)?;
            reading.places.push(org);
        }
        self.server.remark_on_sign_ins(&mut self.remarks);
        self.product.remark_on_other_ids(&self.server, &reading, &mut self.remarks);
        Ok(reading)
    }

    fn remarks(&self) -> Remarks {
        self.remarks.clone()
    }

    fn check_push(&mut self, _: &Http<'_>, steps: &[Step], reading: &mut Reading) -> Result<(), RemoteError> {
        self.server.remark_on_push(&mut self.remarks);
        let to_give = self.product.roles_to_give(steps, reading, &mut self.remarks);
        for (org, listed) in &mut self.orgs {
            if steps.iter().any(|step| step.place == *org) {
                orgs::check_may_write(org, &listed.token, WRITE_GROUPS, &mut self.remarks)?;
            }
            for team in to_give.iter().filter(|team| team.org == *org) {
                if let Err(reason) = listed.plan_to_fill(&team.name) {
                    self.product.refuse(team.clone(), reason, &mut self.remarks);
                }
            }
        }
        reading.matching = Some(Box::new(self.product.matching(&self.server)));
        for wildcard in reading.mappings.iter_mut().filter(|mapping| wildcard_base(&mapping.subject).is_some()) {
            wildcard.caveat = Some(Caveat::Dropped("it is a wildcard, which stays in Grafana as it is".into()));
        }
        spare(steps, reading, |mapping| {
            let listed = self.orgs.get(&mapping.place)?;
            listed.why_not_change(listed.named(&mapping.role.name)?)
        });
        Ok(())
    }

    fn has_product_changed(&self) -> bool {
        self.product.has_refusals()
    }

    fn lacks(&self, _: &View, step: &Step) -> Vec<Thing> {
        let missing = step.added().filter(|team| self.team(&step.place, &team.name).is_none());
        let as_role = |team: &ProductRole| teams::role_name(&step.place, &team.name);
        missing.map(|team| Thing::Role { role: as_role(team), detail: "a new team".into() }).collect()
    }

    fn create(&mut self, http: &Http<'_>, _: &View, thing: &Thing) -> Result<(), RemoteError> {
        let team = if let Thing::Role { role, .. } = thing { teams::parse(role) } else { None };
        let (org, name) = team.ok_or_else(|| RemoteError("only teams are made".into()))?;
        let listed = self.orgs.get_mut(org).ok_or_else(|| RemoteError(format!("org {org} was not read")))?;
        listed.create(&orgs::in_org(http, org), name)?;
        Ok(())
    }

    fn write(&mut self, http: &Http<'_>, step: &Step) -> Result<(), RemoteError> {
        let http = orgs::in_org(http, &step.place);
        let group = step.subject.text();
        for team in step.added() {
            let path = self.groups_path(&step.place, team)?;
            let reply = http.send(Method::POST, &path, Some(&json!({"groupId": group})))?;
            if !(reply.status == 400 && reply.says("Group is already added")) {
                orgs::expect_json(reply)?;
            }
        }
        for team in step.removed() {
            let path = format!("{}?groupId={}", self.groups_path(&step.place, team)?, Http::escape(group));
            orgs::expect_json(http.send(Method::DELETE, &path, None)?)?;
        }
        Ok(())
    }
}
