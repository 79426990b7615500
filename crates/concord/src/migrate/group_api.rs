//! Today's Concord: the LDAP groups of each role and of each team.

use rolebridge_core::plan::{Gap, Mapping, Product, ProductRole, Reading, Remarks, RoleKind, Step, Thing};
use rolebridge_core::{Subject, View};
use rolebridge_gateway::migrate::{Http, Method, Remote, RemoteError, WantedPlaces};
use serde::Deserialize;
use serde_json::{Value, json};

use super::admin_groups;
use super::client::{Client, TOKEN_HEADER};
use super::matching::{DirectMember, MemberOf};
use super::product::{ConcordProduct, of_team, team_role_named};
use super::roles::{self, Roles};
use super::server::{MAPPINGS_DROPPED, ROLE_GROUPS_ADDED, Server, TEAM_GROUPS_ADDED};
use super::team_rights;
use super::teams::{self, Team, Teams};
use crate::Config;

const NOT_AN_ADMIN: &str = "the token is not an admin's, so it may not read the groups of roles; \
                            --scope ORG keeps to the teams of an org";

pub(crate) struct GroupApi {
    product: ConcordProduct,
    server: Server,
    remarks: Remarks,
    /// A push leaves alone a team that it does not use. An import would lose that team's mappings.
    is_push: bool,
    /// The user of the token, if a push would take a group from the admins.
    own_user: Option<String>,
}

#[derive(Deserialize)]
struct ListedOrg {
    name: String,
}

impl GroupApi {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            product: ConcordProduct { teams: Some(Teams::default()), ..ConcordProduct::new(config) },
            server: Server::Unknown,
            remarks: Remarks::default(),
            is_push: false,
            own_user: None,
        }
    }

    fn identify(&mut self, client: &Client<'_>) -> Result<(), RemoteError> {
        self.server = Server::identify(client)?;
        if let Some(version) = self.server.version_before(TEAM_GROUPS_ADDED) {
            let advice = if version < MAPPINGS_DROPPED { "use kind = \"concord\"" } else { "upgrade it" };
            return Err(RemoteError(format!("in Concord {version}, roles and teams have no LDAP groups: {advice}")));
        }
        self.remarks.unchecked.extend(self.server.doubt());
        Ok(())
    }

    fn read_roles(&mut self, client: &Client<'_>, reading: &mut Reading) -> Result<(), RemoteError> {
        if let Some(version) = self.server.version_before(ROLE_GROUPS_ADDED) {
            self.product.roles_obstacle =
                Some(format!("in Concord {version} roles have no LDAP groups: those came in {ROLE_GROUPS_ADDED}"));
            return Ok(());
        }
        client.progress("reading the roles")?;
        let Some(listed) = client.get_if_allowed(roles::PATH)? else {
            self.product.roles_obstacle = Some(NOT_AN_ADMIN.into());
            self.remarks.unchecked.push(NOT_AN_ADMIN.into());
            return Ok(());
        };

        let roles = Roles::of_group_api(listed, self.server);
        let whole = &self.product.config.scope;
        for role in roles.names() {
            client.progress(&format!("reading the groups of the role {role}"))?;
            for group in client.get::<Vec<String>>(&role_path(role))? {
                add_mapping(reading, whole, &group, ProductRole::new(role, RoleKind::Apart));
            }
        }
        reading.places.push(whole.clone());
        if self.server != Server::Rolebridge {
            reading.notes.push("Concord does not list who was given a role by hand. That is not compared.".into());
        }
        self.product.roles = Some(roles);
        Ok(())
    }

    /// The people of the directory who were added to a team by hand.
    fn direct_members(&mut self, team: &Team) -> Vec<DirectMember> {
        let mut direct = Vec::new();
        for member in &team.members {
            let username = &member.account.username;
            match (member.member_type.as_deref(), member.user_type.as_deref(), team_role_named(&member.role)) {
                (Some("LDAP_GROUP"), _, _) | (Some("SINGLE"), Some("LOCAL"), _) => {}
                (Some("SINGLE"), Some("LDAP"), Some(role)) => {
                    direct.push(DirectMember { place: team.place(), username: username.clone(), role: of_team(role) });
                }
                _ => {
                    let place = team.place();
                    self.remarks.unchecked.push(format!("{username:?} is in the team {place} in an unknown way"));
                }
            }
        }
        direct
    }

    /// With nothing read, a plan could only say that there is nothing to do.
    fn require_some_place(&self, reading: &Reading, teams: &Teams) -> Result<(), RemoteError> {
        let mut obstacles = Vec::from_iter(self.product.roles_obstacle.clone());
        obstacles.extend(teams.forbidden_orgs.iter().map(|org| teams::forbidden(org)));
        obstacles.extend(teams.missing_orgs.iter().map(|org| teams::missing(org)));
        if reading.places.is_empty() && !obstacles.is_empty() { Err(RemoteError(obstacles.join("; "))) } else { Ok(()) }
    }
}

impl Remote for GroupApi {
    fn product(&self) -> &dyn Product {
        &self.product
    }

    fn kind(&self) -> &'static str {
        "concord-groups"
    }

    fn token_header(&self) -> (&'static str, &'static str) {
        TOKEN_HEADER
    }

    fn read(&mut self, http: &Http<'_>, wanted: &WantedPlaces) -> Result<Reading, RemoteError> {
        let client = Client::new(http);
        self.identify(&client)?;
        let mut reading = Reading::default();
        if wanted.covers(&self.product.config.scope) {
            self.read_roles(&client, &mut reading)?;
        }

        let teams = Teams::read(&client, self.server, &self.product.config, wanted)?;
        let mut direct_members = Vec::new();
        for team in teams.all() {
            add_team(&mut reading, team);
            direct_members.extend(self.direct_members(team));
        }
        self.require_some_place(&reading, &teams)?;
        self.remarks.unchecked.extend(teams.forbidden_orgs.iter().map(|org| teams::forbidden(org)));
        self.remarks.warnings.extend(teams.missing_orgs.iter().map(|org| sentence(&teams::missing(org))));
        if wanted.is_everything() && self.server != Server::Rolebridge {
            reading.notes.extend(note_on_other_orgs(&client, &teams)?);
        }

        self.product.teams = Some(teams);
        reading.matching = Some(Box::new(MemberOf::with(direct_members)));
        Ok(reading)
    }

    fn remarks(&self) -> Remarks {
        let mut remarks = self.remarks.clone();
        for collision in self.product.teams.iter().flat_map(|teams| &teams.collisions) {
            if self.is_push {
                remarks.warnings.push(sentence(collision));
            } else {
                remarks.unchecked.push(collision.clone());
            }
        }
        remarks
    }

    fn check_push(&mut self, http: &Http<'_>, steps: &[Step], _: &mut Reading) -> Result<(), RemoteError> {
        self.is_push = true;
        // Another rolebridge has no route that tells what a token may do.
        let Some(teams) = self.product.teams.as_mut().filter(|_| self.server != Server::Rolebridge) else {
            return Ok(());
        };
        if steps.iter().any(admin_groups::removes_admins) {
            self.own_user = Some(teams::Account::of_token(&Client::new(http))?.username);
        }
        let refused = team_rights::beyond_the_token(&Client::new(http), teams, steps)?;
        let is_refused = |step: &Step| refused.keys().any(|place| place.eq_ignore_ascii_case(&step.place));
        if !steps.is_empty() && steps.iter().all(is_refused) {
            return Err(RemoteError(Vec::from_iter(refused.into_values()).join("; ")));
        }
        for (place, reason) in refused {
            self.remarks.unchecked.push(reason.clone());
            teams.close(&place, reason);
        }
        Ok(())
    }

    fn protect_token(&self, view: &View, steps: &[Step], reading: &mut Reading) {
        if let Some(user) = &self.own_user {
            admin_groups::keep_those_of(user, view, steps, reading);
        }
    }

    fn has_product_changed(&self) -> bool {
        self.product.teams.as_ref().is_some_and(Teams::has_obstacles)
    }

    fn lacks(&self, view: &View, step: &Step) -> Vec<Thing> {
        self.product.missing_roles(view, step)
    }

    fn create(&mut self, http: &Http<'_>, view: &View, thing: &Thing) -> Result<(), RemoteError> {
        self.product.create(&Client::new(http), view, thing)
    }

    fn write(&mut self, http: &Http<'_>, step: &Step) -> Result<(), RemoteError> {
        let client = Client::new(http);
        match &self.product.teams {
            Some(teams) if !self.product.is_whole(&step.place) => {
                write_team(&client, teams.writable(&step.place).map_err(RemoteError)?, step)
            }
            _ => write_roles(&client, step),
        }
    }
}

fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", letters.as_str())
}

fn role_path(role: &str) -> String {
    format!("{}/{}/ldapGroups", roles::PATH, Http::escape(role))
}

fn add_mapping(reading: &mut Reading, place: &str, group: &str, role: ProductRole) {
    match Subject::name_or_dn(group) {
        Ok(subject) => reading.mappings.push(Mapping::new(place, subject, role)),
        Err(error) => reading.gaps.push(Gap::at(None, format!("a group of {} in {place}: {error}", role.name))),
    }
}

fn add_team(reading: &mut Reading, team: &Team) {
    let place = team.place();
    for entry in &team.groups {
        match team_role_named(&entry.role) {
            Some(role) => add_mapping(reading, &place, &entry.group, of_team(role)),
            None => {
                let reason = format!("{:?} has the unknown role {:?} in {place}", entry.group, entry.role);
                reading.gaps.push(Gap::at(None, reason));
            }
        }
    }
    reading.places.push(place);
}

fn note_on_other_orgs(client: &Client<'_>, teams: &Teams) -> Result<Option<String>, RemoteError> {
    let listed: Vec<ListedOrg> = client.get("/api/v1/org")?;
    let others: Vec<_> =
        listed.into_iter().map(|org| org.name).filter(|org| !teams.wanted_orgs.contains(org)).collect();
    if others.is_empty() {
        return Ok(None);
    }
    Ok(Some(format!(
        "The teams of these orgs were not read, as [concord] team_orgs omits them: {}.",
        others.join(", ")
    )))
}

fn write_roles(client: &Client<'_>, step: &Step) -> Result<(), RemoteError> {
    let group = step.subject.text();
    for role in step.added() {
        add_group(client, &role_path(&role.name), &json!(group))?;
    }
    for role in step.removed() {
        remove_group(client, &role_path(&role.name), group)?;
    }
    Ok(())
}

fn write_team(client: &Client<'_>, team: &Team, step: &Step) -> Result<(), RemoteError> {
    let group = step.subject.text();
    match step.after.first() {
        Some(role) => add_group(client, &team.groups_path(), &json!({"group": group, "role": role.name})),
        None => remove_group(client, &team.groups_path(), group),
    }
}

fn add_group(client: &Client<'_>, path: &str, entry: &Value) -> Result<(), RemoteError> {
    client.change(Method::PUT, &format!("{path}?replace=false"), Some(&json!([entry])))
}

/// There is no DELETE. The list is read afresh, so that what others added meanwhile stays.
fn remove_group(client: &Client<'_>, path: &str, group: &str) -> Result<(), RemoteError> {
    let mut entries: Vec<Value> = client.get(path)?;
    entries.retain(|entry| entry.get("group").unwrap_or(entry) != group);
    client.change(Method::PUT, &format!("{path}?replace=true"), Some(&entries.into()))
}
