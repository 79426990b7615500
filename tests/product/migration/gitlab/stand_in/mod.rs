//! A stand-in for GitLab, written from the source of 19.3 and not from rolebridge's own dialect.
//!
//! | Here | Follows |
//! |---|---|
//! | `api.rs` | `lib/api/groups.rb`, `ee/lib/api/{ldap,ldap_group_links,license}.rb`, `ee/lib/ee/api/groups.rb`, and the entities |
//! | `members.rs` | `lib/api/members.rb`, `app/models/{member,group}.rb`, `app/policies/group_member_policy.rb`, `app/services/members/*` |
//! | `rate_limits.rs` | `app/models/application_setting_implementation.rb`, `lib/gitlab/application_rate_limiter.rb` |
//! | `users.rs` | `lib/api/users.rb`, `app/finders/users_finder.rb`, `app/models/identity.rb` |
//! | `paths.rs` | `app/models/namespace.rb` (16), `lib/gitlab/path_regex.rb` |
//! | `sync.rs` | `ee/lib/ee/gitlab/auth/ldap/sync/{groups,group}.rb`, `ee/app/models/ldap_group_link.rb` |
//! | this file | `app/finders/groups_finder.rb` (15), `app/models/group.rb` (16), `ee/app/policies/ee/group_policy.rb` |
//!
//! A number in brackets is the older release in which that file was read. Assumed: an exception is a 500, members are
//! visited oldest first, and `/metadata`, `/namespaces/:path/exists` and
//! `/personal_access_tokens/self` answer as the API reference says.

mod api;
mod ldap;
mod members;
mod paths;
mod rate_limits;
mod sync;
mod users;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard};

pub(crate) use ldap::{Ldap, LdapGroup};
use rate_limits::RateLimits;

use crate::migration::script::Script;

pub(crate) const TOKEN: &str = "glpat-stand-in";
pub(crate) const MINIMAL_ACCESS: u8 = 5;
pub(crate) const OWNER: u8 = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edition {
    Community,
    Unlicensed,
    ExpiredTrial,
    Premium,
}

#[derive(Clone, Debug)]
pub(crate) struct Account {
    pub(crate) username: String,
    pub(crate) email: String,
    pub(crate) has_confirmed_email: bool,
    /// The one that the sync follows.
    pub(crate) identity: Option<Identity>,
    /// They are listed before it.
    pub(crate) other_identities: Vec<Identity>,
    /// `active`, `blocked`, `ldap_blocked` or `banned`.
    pub(crate) state: &'static str,
    pub(crate) is_admin: bool,
    /// A service account, or an access token if its name is like `group_7_bot_…`.
    pub(crate) is_bot: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Identity {
    pub(crate) provider: String,
    pub(crate) dn: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link {
    /// A filter if it starts with a parenthesis, and else a `cn`.
    pub(crate) text: String,
    pub(crate) level: u8,
    /// As it is stored. `POST /groups` with `ldap_cn` leaves it null.
    pub(crate) provider: Option<String>,
    /// It is stored and shown. The sync here goes by the level alone.
    pub(crate) member_role_id: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(crate) username: String,
    pub(crate) level: u8,
    /// Whether a sync has seen this membership.
    pub(crate) is_ldap: bool,
    pub(crate) is_overridden: bool,
    pub(crate) expires_at: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub(crate) id: usize,
    pub(crate) name: String,
    pub(crate) links: Vec<Link>,
    pub(crate) saml_links: Vec<String>,
    /// The direct ones, oldest first.
    pub(crate) members: Vec<Member>,
    pub(crate) is_marked_for_deletion: bool,
    /// What it was made with, if that was through the API.
    pub(crate) visibility: Option<String>,
    /// The groups whose members are let in too.
    pub(crate) invited_groups: Vec<String>,
    /// For each email invitation that is not accepted yet, who sent it.
    pub(crate) invitations_from: Vec<String>,
    /// Who has asked for access.
    pub(crate) access_requests: BTreeSet<String>,
}

/// All that a GitLab holds.
#[derive(Clone, Debug)]
pub(crate) struct GitLab {
    pub(crate) version: &'static str,
    pub(crate) edition: Edition,
    pub(crate) has_admin_mode: bool,
    pub(crate) owners_manage_ldap: bool,
    /// The LDAP servers, by provider.
    pub(crate) servers: BTreeMap<String, Ldap>,
    /// An account's id is its position, from 1.
    pub(crate) accounts: Vec<Account>,
    /// By full path.
    pub(crate) groups: BTreeMap<String, Group>,
    pub(crate) projects: BTreeSet<String>,
    /// The usernames of each project's direct members.
    pub(crate) project_members: BTreeMap<String, BTreeSet<String>>,
    /// The names of the member roles, which are all based on developer. A role's id is its position, from 1.
    pub(crate) member_roles: Vec<&'static str>,
    /// Whose [`TOKEN`] is.
    pub(crate) caller: String,
    pub(crate) token_scopes: Vec<&'static str>,
    /// How many more requests are answered before the rate limit is reached.
    pub(crate) requests_left: usize,
    pub(crate) rate_limits: RateLimits,
    /// Above this many rows, a list has no `X-Total`.
    pub(crate) most_counted: usize,
    /// How far page numbers reach into the list of users.
    pub(crate) largest_offset: usize,
    pub(crate) has_security_manager: bool,
    /// Who was sent an email about their access, once for each.
    pub(crate) notified: Vec<String>,
    /// Who had their issues and merge requests unassigned.
    pub(crate) unassigned: Vec<String>,
}

impl Account {
    pub(crate) fn local(username: &str) -> Self {
        Self {
            username: username.into(),
            email: format!("{username}@example.com"),
            has_confirmed_email: true,
            identity: None,
            other_identities: Vec::new(),
            state: "active",
            is_admin: false,
            is_bot: false,
        }
    }

    /// What a first sign-in through `ldapmain` makes.
    pub(crate) fn of_ldap(person: &str) -> Self {
        let identity = Identity { provider: "ldapmain".into(), dn: Ldap::dn_of(person) };
        Self { identity: Some(identity), ..Self::local(person) }
    }
}

impl Member {
    fn new(username: &str, level: u8) -> Self {
        Self { username: username.into(), level, is_ldap: false, is_overridden: false, expires_at: None }
    }
}

impl Link {
    fn is_filter(&self) -> bool {
        self.text.starts_with('(')
    }
}

impl GitLab {
    /// A licensed GitLab where all people of `ldapmain` have signed in, and the token is `root`'s.
    pub(crate) fn new(ldap: &Ldap) -> Self {
        let mut accounts = vec![Account { is_admin: true, ..Account::local("root") }];
        accounts.extend(ldap.people.iter().map(|person| Account::of_ldap(person)));
        Self {
            version: "19.3.0",
            edition: Edition::Premium,
            has_admin_mode: false,
            owners_manage_ldap: true,
            servers: BTreeMap::from([("ldapmain".into(), ldap.clone())]),
            accounts,
            groups: BTreeMap::new(),
            projects: BTreeSet::new(),
            project_members: BTreeMap::new(),
            member_roles: Vec::new(),
            caller: "root".into(),
            token_scopes: vec!["api"],
            requests_left: 7200,
            rate_limits: RateLimits::default(),
            most_counted: 10_000,
            largest_offset: 50_000,
            has_security_manager: false,
            notified: Vec::new(),
            unassigned: Vec::new(),
        }
    }

    /// The group with this path. If it is new, it has no members, and its name is the end of its path.
    pub(crate) fn group(&mut self, path: &str) -> &mut Group {
        let id = self.groups.values().map(|group| group.id + 1).max().unwrap_or(100);
        let name = path.rsplit('/').next().unwrap().into();
        self.groups.entry(path.into()).or_insert(Group { id, name, ..Group::default() })
    }

    pub(crate) fn account(&mut self, username: &str) -> &mut Account {
        self.accounts.iter_mut().find(|account| account.username == username).unwrap()
    }

    /// What someone holds in a group, directly or from above. Minimal access is not passed down.
    pub(crate) fn level_of(&self, username: &str, path: &str) -> Option<u8> {
        let inherited = self.inherited_level(username, path).filter(|level| *level > MINIMAL_ACCESS);
        inherited.max(self.groups.get(path).and_then(|group| group.level_of(username)))
    }

    pub(crate) fn serve(self) -> StandIn {
        let state = Arc::new(Mutex::new(self));
        let shared = state.clone();
        StandIn { script: Script::start(move |asked| shared.lock().unwrap().answer(asked)), state }
    }

    fn inherited_level(&self, username: &str, path: &str) -> Option<u8> {
        ancestors(path).filter_map(|upper| self.groups.get(upper)?.level_of(username)).max()
    }

    fn account_of(&self, username: &str) -> &Account {
        self.accounts.iter().find(|account| account.username == username).unwrap()
    }

    fn is_licensed(&self) -> bool {
        self.edition == Edition::Premium
    }

    fn acts_as_admin(&self) -> bool {
        self.account_of(&self.caller).is_admin && (!self.has_admin_mode || self.token_scopes.contains(&"admin_mode"))
    }

    fn may_administer(&self, path: &str) -> bool {
        self.acts_as_admin() || self.level_of(&self.caller, path) == Some(OWNER)
    }

    /// A member sees their groups, those below them, and those above them.
    fn is_visible(&self, path: &str) -> bool {
        let below = format!("{path}/");
        let mut lower = self.groups.iter().filter(|(other, _)| other.starts_with(&below));
        self.acts_as_admin()
            || self.level_of(&self.caller, path).is_some()
            || lower.any(|(_, group)| group.level_of(&self.caller).is_some())
    }
}

impl Group {
    pub(crate) fn link(&mut self, text: &str, level: u8) -> &mut Self {
        self.links.push(Link { text: text.into(), level, provider: Some("ldapmain".into()), member_role_id: None });
        self
    }

    /// Adds a member by hand.
    pub(crate) fn member(&mut self, username: &str, level: u8) -> &mut Self {
        self.members.push(Member::new(username, level));
        self
    }

    pub(crate) fn level_of(&self, username: &str) -> Option<u8> {
        self.members.iter().find(|member| member.username == username).map(|member| member.level)
    }
}

/// The paths above this one, from the top down.
pub(crate) fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    path.match_indices('/').map(|(end, _)| &path[..end])
}

/// A [`GitLab`] that answers on loopback.
pub(crate) struct StandIn {
    script: Script,
    state: Arc<Mutex<GitLab>>,
}

impl StandIn {
    pub(crate) fn url(&self) -> &str {
        &self.script.url
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, GitLab> {
        self.state.lock().unwrap()
    }

    /// The method and the path of each request so far.
    pub(crate) fn requests(&self) -> Vec<String> {
        self.script.asked().into_iter().map(|asked| asked.line).collect()
    }

    pub(crate) fn writes(&self) -> Vec<String> {
        self.requests().into_iter().filter(|line| !line.starts_with("GET")).collect()
    }

    /// Each link as its group, text, level and provider.
    pub(crate) fn links(&self) -> Vec<String> {
        let mut rows = Vec::new();
        for (path, group) in &self.state().groups {
            for Link { text, level, provider, .. } in &group.links {
                rows.push(format!("{path} {text} {level} {}", provider.as_deref().unwrap_or("null")));
            }
        }
        rows
    }
}
