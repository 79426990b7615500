//! A running GitLab.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use rolebridge_core::plan::{Gap, Product, Providers, Reading, Remarks, Step, Thing};
use rolebridge_core::{Level, Role, RoleId, RolePermission, View, paths};
use rolebridge_gateway::migrate::{Http, Method, Remote, RemoteError, TargetSettings, WantedPlaces};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::account::Origin;
use super::edition::{Edition, Licence};
use super::groups::{Group, GroupState, Groups};
use super::levels::{MemberRoles, gives_level, level_typed};
use super::link::{Link, NO_LINKS};
use super::members::{self, GroupMembers, Member, Origins};
use super::product::GitLabProduct;
use super::providers::{GroupName, LdapServers};
use super::sync::GroupSync;
use super::token::{Reach, Token};
use super::{examples, pages};

const READ_ONLY: &str = "the token can only read: give it the scope api";
const OWNERS_LOCKED_OUT: &str = "this GitLab does not let group owners manage LDAP links: use an admin's token";
/// Each takes a request, and GitLab may limit those.
const MOST_GROUP_SEARCHES: usize = 500;

#[derive(Default)]
pub(crate) struct Instance {
    product: GitLabProduct,
    providers: Providers,
    /// What only GitLab itself has, and another rolebridge does not.
    enterprise: Option<Enterprise>,
    /// By group id, the links as they were read.
    links: HashMap<u64, Vec<Link>>,
    unchecked: BTreeSet<String>,
    is_read_only: bool,
}

struct Enterprise {
    token: Token,
    licence: Licence,
    servers: LdapServers,
}

#[derive(Deserialize)]
struct MemberRole {
    id: u64,
    name: String,
    description: Option<String>,
    base_access_level: Level,
    #[serde(flatten)]
    abilities: Map<String, Value>,
}

impl From<MemberRole> for Role {
    fn from(role: MemberRole) -> Self {
        let allowed = role.abilities.into_iter().filter(|(_, allowed)| *allowed == true);
        Self {
            id: RoleId(role.id),
            level: Some(role.base_access_level),
            description: role.description.unwrap_or_default(),
            permissions: allowed.map(|(action, _)| RolePermission { action, resource: None }).collect(),
            ..Self::named(&role.name)
        }
    }
}

/// Only some licences have member roles, and only admins see them. A link that has one says so either way.
fn read_member_roles(http: &Http<'_>) -> Result<MemberRoles, RemoteError> {
    let roles: Vec<MemberRole> =
        pages::all_unless(http, "/api/v4/member_roles", |reply| matches!(reply.status, 403 | 404))?;
    let roles = roles.into_iter().filter(|role| level_typed(&role.name).is_none());
    Ok(roles.map(|role| (role.name.clone(), role.into())).collect())
}

fn links_path(group: u64) -> String {
    format!("/api/v4/groups/{group}/ldap_group_links")
}

fn fetch_links(http: &Http<'_>, group: u64) -> Result<Vec<Link>, RemoteError> {
    let reply = http.send(Method::GET, &links_path(group), None)?;
    if reply.status == 404 && reply.says(NO_LINKS) { Ok(Vec::new()) } else { reply.json() }
}

/// An import makes no scope for a group without links at or below it, so there is nothing to compare that group with.
fn pass_over_unlinked_groups(reading: &mut Reading, wanted: &WantedPlaces) {
    let linked: HashSet<_> = reading.mappings.iter().map(|link| link.place.to_lowercase()).collect();
    let needed = linked.iter().map(String::as_str).chain(wanted.named()).flat_map(paths::lineage);
    let needed: HashSet<_> = needed.map(str::to_lowercase).collect();

    let places = std::mem::take(&mut reading.places).into_iter();
    let (kept, mut passed_over): (Vec<_>, Vec<_>) = places.partition(|place| needed.contains(&place.to_lowercase()));
    reading.places = kept;
    passed_over.retain(|place| paths::lineage(&place.to_lowercase()).any(|upper| linked.contains(upper)));
    if !passed_over.is_empty() {
        let groups = examples(passed_over);
        reading.notes.push(format!("Subgroups that only inherit links get no scope, and are not compared: {groups}."));
    }
}

impl Instance {
    /// Finds out what the target is and how far the token reaches, and lists the groups that it sees.
    fn survey(&mut self, http: &Http<'_>) -> Result<Vec<Group>, RemoteError> {
        // This comes first, as its failure says best what is wrong with the address or the token.
        let listed = Groups::list(http)?;
        let edition = Edition::find(http)?.with_links()?;
        self.product.edition = Some(edition);
        self.product.member_roles = read_member_roles(http)?;

        let token = if matches!(edition, Edition::Enterprise(_)) { Some(Token::find(http)?) } else { None };
        let is_limited = token.as_ref().is_some_and(|token| token.reach != Reach::Admin);
        let owned = if is_limited { Some(Groups::list_owned(http)?) } else { None };
        self.product.groups = Groups::new(&listed, owned.as_ref());
        if let Some(token) = token {
            let licence = match token.licence {
                Some(licence) => licence,
                None => Licence::probe(http, self.product.groups.any_open())?,
            };
            self.enterprise = Some(Enterprise { token, licence, servers: LdapServers::default() });
        }
        Ok(listed)
    }

    fn read_links(&mut self, http: &Http<'_>, groups: &[&Group]) -> Result<Reading, RemoteError> {
        let mut reading = Reading::default();
        for (count, group) in (1..).zip(groups) {
            let path = &group.full_path;
            let links = match group.embedded_links().filter(|_| self.enterprise.is_some()) {
                Some(links) => links,
                None => {
                    http.progress(&format!("reading group {count} of {}: {path}", groups.len()))?;
                    fetch_links(http, group.id)?
                }
            };
            for link in &links {
                match link.mapping(&self.product.member_roles, path) {
                    Ok(mapping) => reading.mappings.push(mapping),
                    Err(reason) => reading.gaps.push(Gap::at(None, format!("a link of {path}: {reason}"))),
                }
                self.unchecked.extend(link.unchecked(&self.product.member_roles));
                if let (Some(enterprise), Some(provider)) = (&mut self.enterprise, &link.provider) {
                    enterprise.servers.probe(http, provider)?;
                }
            }
            reading.places.push(path.clone());
            self.links.insert(group.id, links);
        }
        Ok(reading)
    }

    /// Asks GitLab for the LDAP groups that its links name. A link outlives a change of its `group_base`.
    fn look_for_linked_groups(&mut self, http: &Http<'_>, reading: &mut Reading) -> Result<(), RemoteError> {
        let Some(enterprise) = &mut self.enterprise else { return Ok(()) };
        let linked: BTreeSet<_> = reading.mappings.iter().filter_map(|link| GroupName::of(&link.subject)).collect();
        if linked.len() > MOST_GROUP_SEARCHES {
            reading.notes.push(format!(
                "GitLab was asked for {MOST_GROUP_SEARCHES} of the {} LDAP groups that its links name, \
                 and is taken to find the rest.",
                linked.len()
            ));
        }
        for group in linked.into_iter().take(MOST_GROUP_SEARCHES) {
            enterprise.servers.look_for(http, group)?;
        }
        Ok(())
    }

    /// Names the groups whose links are not read because they are marked for deletion.
    fn note_on_marked_groups(&self, groups: &[Group]) -> Option<String> {
        let mut marked = Vec::new();
        for group in groups {
            let has_links = group.embedded_links().is_some_and(|links| !links.is_empty());
            if has_links && self.product.groups.state(&group.full_path) == Some(GroupState::MarkedForDeletion) {
                marked.push(&group.full_path);
            }
        }
        if marked.is_empty() {
            return None;
        }
        Some(format!("The links of groups that are marked for deletion were passed over: {}.", examples(marked)))
    }

    /// Notes what the wanted groups have, or hide, beyond the links that were read.
    fn note_unchecked_groups(&mut self, groups: &[Group]) {
        let mut paths_by_cause: BTreeMap<String, Vec<&str>> = BTreeMap::new();
        for group in groups {
            let causes = match self.product.groups.state(&group.full_path) {
                Some(GroupState::Open) => group.other_access().map(|what| format!("{what} are not compared")).collect(),
                Some(GroupState::NotOwned) => vec!["links are not read where the token is not an owner".into()],
                Some(GroupState::MarkedForDeletion) | None => Vec::new(),
            };
            for cause in causes {
                paths_by_cause.entry(cause).or_default().push(&group.full_path);
            }
        }
        self.unchecked.extend(paths_by_cause.iter().map(|(cause, paths)| format!("{cause}: {}", examples(paths))));
    }

    /// The sync as far as it is known without reading any members.
    fn group_sync(&self) -> GroupSync {
        match &self.enterprise {
            Some(Enterprise { servers, .. }) => {
                let failing = servers.failing().map(|id| self.providers.ours(id).into());
                let mut sync = GroupSync::of_gitlab(failing.collect());
                for group in servers.unfound_groups() {
                    sync.add_unfound_group(&self.providers.ours(&group.provider), &group.cn);
                }
                sync
            }
            None if self.product.edition == Some(Edition::Rolebridge) => GroupSync::of_rolebridge(),
            None => GroupSync::default(),
        }
    }

    /// Refuses steps that could not take effect, and learns which groups GitLab cannot find or make.
    fn check_steps(&mut self, http: &Http<'_>, steps: &[Step]) -> Result<(), RemoteError> {
        let Some(Enterprise { token, servers, .. }) = &mut self.enterprise else { return Ok(()) };
        if token.reach != Reach::Admin
            && let Some(group) = self.product.groups.any_open()
            && http.send(Method::GET, &links_path(group), None)?.status == 403
        {
            return Err(RemoteError(OWNERS_LOCKED_OUT.into()));
        }
        for step in steps.iter().filter(|step| !step.after.is_empty()) {
            servers.require(http, step.subject.provider().unwrap_or_default())?;
            if let Some(group) = GroupName::of(&step.subject) {
                servers.look_for(http, group)?;
            }
            self.product.groups.find_obstacle(http, token, &step.place)?;
        }
        self.is_read_only = Token::is_read_only(http)?;
        Ok(())
    }

    /// The sync with all that these steps bring into play.
    fn group_sync_for(&self, http: &Http<'_>, steps: &[Step]) -> Result<GroupSync, RemoteError> {
        let mut sync = self.group_sync();
        let Some(Enterprise { token, .. }) = &self.enterprise else { return Ok(sync) };

        let mut steps_by_place: BTreeMap<&str, Vec<&Step>> = BTreeMap::new();
        for step in steps {
            steps_by_place.entry(&step.place).or_default().push(step);
        }
        let mut listed = Vec::new();
        for (place, steps) in steps_by_place {
            for new in self.product.groups.missing(place) {
                sync.add_members(self.with_our_providers(new, true, vec![Member::creator(token)]));
            }
            if let Some(id) = self.product.groups.id(place).filter(|id| self.needs_members(place, *id, &steps)) {
                http.progress(&format!("reading the members of {place}"))?;
                listed.push((place, members::list(http, id)?));
            }
        }
        let origins = Origins::find(http, token, listed.iter().flat_map(|(_, members)| members))?;
        for (place, members) in listed {
            let members = members.into_iter().map(|member| origins.member(member)).collect();
            sync.add_members(self.with_our_providers(place, false, members));
        }
        Ok(sync)
    }

    /// Whether the links alone do not tell what the steps do to a group: a provider's first link comes, its last link
    /// goes, or the rule about the last owner may come into play.
    fn needs_members(&self, place: &str, id: u64, steps: &[&Step]) -> bool {
        let mut roles = steps.iter().flat_map(|step| step.before.iter().chain(&step.after));
        if !place.contains('/') && roles.any(|role| gives_level(role, Level::Owner)) {
            return true;
        }
        let old: Vec<_> = self.links.get(&id).into_iter().flatten().filter_map(|link| link.subject().ok()).collect();
        let untouched = old.iter().filter(|subject| steps.iter().all(|step| step.subject != **subject));
        let written = steps.iter().filter(|step| !step.after.is_empty()).map(|step| &step.subject);
        let before: BTreeSet<_> = old.iter().map(|subject| subject.provider()).collect();
        let after: BTreeSet<_> = untouched.chain(written).map(|subject| subject.provider()).collect();
        before != after
    }

    fn with_our_providers(&self, place: &str, is_new: bool, mut members: Vec<Member>) -> GroupMembers {
        for member in &mut members {
            if let Origin::Ldap { provider, .. } = &mut member.origin {
                *provider = self.providers.ours(provider).into_owned();
            }
        }
        GroupMembers { place: place.into(), is_new, members }
    }

    /// A token that can only read may still plan, so it is refused here and not with the plan.
    fn require_writable(&self) -> Result<(), RemoteError> {
        if self.is_read_only { Err(RemoteError(READ_ONLY.into())) } else { Ok(()) }
    }
}

impl Remote for Instance {
    fn product(&self) -> &dyn Product {
        &self.product
    }

    fn kind(&self) -> &'static str {
        "gitlab"
    }

    fn token_header(&self) -> (&'static str, &'static str) {
        ("private-token", "")
    }

    fn configure(&mut self, settings: &TargetSettings) -> Result<(), String> {
        if settings.group_ids.is_some() {
            return Err("a target of the kind gitlab takes no group_ids".into());
        }
        self.providers = settings.providers.clone();
        Ok(())
    }

    fn read(&mut self, http: &Http<'_>, wanted: &WantedPlaces) -> Result<Reading, RemoteError> {
        let mut groups = self.survey(http)?;
        groups.retain(|group| wanted.covers(&group.full_path));
        self.note_unchecked_groups(&groups);
        if wanted.is_everything() && self.enterprise.as_ref().is_some_and(|it| it.token.reach == Reach::Owner) {
            let advice = "name one of them with --scope, or use an admin's token";
            self.unchecked.insert(format!("the token sees only the groups that it is a member of: {advice}"));
        }

        let is_open = |group: &&Group| self.product.groups.state(&group.full_path) == Some(GroupState::Open);
        let open: Vec<_> = groups.iter().filter(is_open).collect();
        let mut reading = self.read_links(http, &open)?;
        self.look_for_linked_groups(http, &mut reading)?;
        reading.notes.extend(self.note_on_marked_groups(&groups));
        pass_over_unlinked_groups(&mut reading, wanted);
        Ok(Reading { matching: Some(Box::new(self.group_sync())), ..reading })
    }

    fn remarks(&self) -> Remarks {
        let mut remarks = Remarks::default();
        remarks.unchecked.extend(self.unchecked.iter().cloned());
        if self.product.edition == Some(Edition::Unknown) {
            remarks.unchecked.push("the target does not say which edition of GitLab it is".into());
        }
        if self.is_read_only {
            remarks.warnings.push(format!("This plan cannot be applied, as {READ_ONLY}."));
        }
        let Some(Enterprise { token, licence, servers }) = &self.enterprise else { return remarks };
        remarks.unchecked.extend(licence.unchecked().map(String::from));
        if token.reach == Reach::AdminModeOff {
            remarks.unchecked.push(
                "the token is not acting as an admin, and sees only its own groups: \
                 Admin Mode is on, so give it the scope admin_mode"
                    .into(),
            );
        }
        if servers.are_hidden() {
            remarks.unchecked.push("the token may not ask which LDAP providers GitLab has".into());
        }
        for id in servers.failing() {
            remarks
                .warnings
                .push(format!("GitLab has no LDAP provider {id:?}, or cannot reach it: its links give nothing there."));
        }
        for id in servers.empty() {
            remarks.warnings.push(format!("GitLab finds no LDAP group at all in {id:?}: check its group_base."));
        }
        remarks
    }

    fn check_push(&mut self, http: &Http<'_>, steps: &[Step], reading: &mut Reading) -> Result<(), RemoteError> {
        let Some(enterprise) = &self.enterprise else { return Ok(()) };
        enterprise.licence.check_push()?;
        if !steps.is_empty() {
            self.check_steps(http, steps)?;
            reading.matching = Some(Box::new(self.group_sync_for(http, steps)?));
        }
        Ok(())
    }

    fn has_product_changed(&self) -> bool {
        self.product.groups.has_obstacles()
    }

    fn lacks(&self, _: &View, step: &Step) -> Vec<Thing> {
        let missing = self.product.groups.missing(&step.place);
        missing.map(|path| Thing::Scope { scope: path.into(), detail: "a private group".into() }).collect()
    }

    fn create(&mut self, http: &Http<'_>, _: &View, thing: &Thing) -> Result<(), RemoteError> {
        self.require_writable()?;
        let Thing::Scope { scope, .. } = thing else { return Err(RemoteError("only groups are made".into())) };
        self.product.groups.create(http, scope)?;
        Ok(())
    }

    /// A link cannot be changed, only deleted and added again.
    fn write(&mut self, http: &Http<'_>, step: &Step) -> Result<(), RemoteError> {
        self.require_writable()?;
        let id = self.product.groups.require_id(&step.place)?;
        let mut links = self.links.get(&id).into_iter().flatten();
        let old = links.find(|link| link.subject().is_ok_and(|subject| subject == step.subject));
        if let Some(old) = old {
            delete_link(http, id, old)?;
        }
        let Some(role) = step.after.first() else { return Ok(()) };
        let Err(error) = add_link(http, id, &Link::new(&self.product.member_roles, &step.subject, role)) else {
            return Ok(());
        };
        Err(match old.map(|old| add_link(http, id, old)) {
            None => error,
            Some(Ok(())) => RemoteError(format!("{error}; the old link was put back")),
            Some(Err(again)) => {
                RemoteError(format!("{error}; the old link is gone, as putting it back failed: {again}"))
            }
        })
    }
}

fn add_link(http: &Http<'_>, group: u64, link: &Link) -> Result<(), RemoteError> {
    http.send(Method::POST, &links_path(group), Some(&link.body()))?.json::<Link>()?;
    Ok(())
}

/// A link that is not found may be gone already, or be stored without its provider. Reading back tells which.
fn delete_link(http: &Http<'_>, group: u64, link: &Link) -> Result<(), RemoteError> {
    let reply = http.send(Method::DELETE, &format!("{}?{}", links_path(group), link.address()), None)?;
    if !(reply.status == 404 && reply.says("Linked LDAP group not found")) {
        reply.success()?;
    }
    Ok(())
}
