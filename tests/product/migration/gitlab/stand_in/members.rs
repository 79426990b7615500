//! The routes under `/groups/:id/members`, with the rules of the free edition.

use serde_json::{Value, json};

use super::api::{Params, bad_parameter, forbidden, no_route, ok, refuse};
use super::{GitLab, Member, ancestors};
use crate::migration::script::answer;

/// A refusal is the error, so that `?` ends a handler.
type Answer = Result<String, String>;

fn invalid(field: &str, fault: &str) -> String {
    answer(400, "", json!({"message": {field: [fault]}}))
}

impl GitLab {
    pub(super) fn route_to_members(&mut self, method: &str, group: &str, rest: &[&str], params: &Params) -> String {
        let Some(path) = self.path_of(group).filter(|path| self.is_visible(path)) else {
            return refuse(404, "404 Group Not Found");
        };
        let (Ok(reply) | Err(reply)) = match (method, rest) {
            ("GET", []) => Ok(self.list_members(&path, params)),
            ("GET", ["all"]) => Ok(self.page(params, &self.all_members(&path), |member| self.show_member(member))),
            ("GET", [user]) => self.direct_member(&path, user).map(|member| ok(self.show_member(&member))),
            ("POST", []) => self.add_members(&path, params),
            ("PUT", [user]) => self.change_member(&path, user, params),
            ("DELETE", [user]) => self.remove_member(&path, user, params),
            _ => Err(no_route()),
        };
        reply
    }

    /// Planner came with 17.7.
    pub(super) fn has_level(&self, level: u8) -> bool {
        match level {
            15 => !self.version.starts_with("16."),
            25 => self.has_security_manager,
            _ => matches!(level, 10 | 20 | 30 | 40 | 50),
        }
    }

    fn list_members(&self, path: &str, params: &Params) -> String {
        let mut members: Vec<_> = self.groups[path].members.iter().collect();
        if let Some(ids) = params.text("user_ids") {
            let meant: Vec<_> = ids.split(',').filter_map(|id| self.account_with_id(id)).collect();
            members.retain(|member| meant.iter().any(|account| account.username == member.username));
        }
        self.page(params, &members, |member| self.show_member(member))
    }

    fn show_member(&self, member: &Member) -> Value {
        let mut shown = self.show_account(self.account_of(&member.username), false);
        shown["access_level"] = member.level.into();
        shown["expires_at"] = json!(member.expires_at);
        if member.is_ldap {
            shown["override"] = member.is_overridden.into();
        }
        shown
    }

    /// Everyone once, at their highest level, wherever that comes from.
    fn all_members(&self, path: &str) -> Vec<Member> {
        let invited = &self.groups[path].invited_groups;
        let highest = |username: &str| {
            invited.iter().map(String::as_str).chain([path]).filter_map(|path| self.level_of(username, path)).max()
        };
        let usernames = self.accounts.iter().map(|account| account.username.as_str());
        usernames.filter_map(|username| Some(Member::new(username, highest(username)?))).collect()
    }

    fn direct_member(&self, path: &str, user: &str) -> Result<Member, String> {
        let username = self.account_with_id(user).map(|account| &account.username);
        let found = self.groups[path].members.iter().find(|member| Some(&member.username) == username);
        found.cloned().ok_or_else(|| refuse(404, "404 Not found"))
    }

    /// A level is checked against the groups above only when its own row is saved.
    fn checked_level(&self, path: &str, username: &str, params: &Params) -> Result<u8, String> {
        let level = params.number("access_level").ok_or_else(|| bad_parameter("access_level is missing"))? as u8;
        if !self.has_level(level) {
            return Err(invalid("access_level", "is not included in the list"));
        }
        if self.inherited_level(username, path).is_some_and(|inherited| inherited > level) {
            return Err(invalid("access_level", "should be greater than or equal to the inherited membership"));
        }
        if params.text("expires_at").is_some_and(|date| !date.is_empty() && *date < *jiff::Timestamp::now().to_string())
        {
            return Err(invalid("expires_at", "cannot be a date in the past"));
        }
        Ok(level)
    }

    /// With several ids, a failure is only in the body.
    fn add_members(&mut self, path: &str, params: &Params) -> Answer {
        if !self.may_administer(path) {
            return Err(forbidden());
        }
        let users = params.text("user_id").ok_or_else(|| bad_parameter("user_id, username are missing"))?;
        if !users.contains(',') {
            return self.add_member(path, users, params);
        }
        let failures = users.split(',').filter(|user| self.add_member(path, user, params).is_err()).count();
        Ok(answer(201, "", json!({"status": if failures == 0 { "success" } else { "error" }})))
    }

    fn add_member(&mut self, path: &str, user: &str, params: &Params) -> Answer {
        let username = self.account_with_id(user).ok_or_else(|| refuse(404, "404 User Not Found"))?.username.clone();
        if self.groups[path].level_of(&username).is_some() {
            return Err(refuse(409, "Member already exists"));
        }
        let mut member = Member::new(&username, self.checked_level(path, &username, params)?);
        member.expires_at = params.text("expires_at").filter(|date| !date.is_empty()).map(String::from);
        let shown = self.show_member(&member);
        self.group(path).access_requests.remove(&username);
        self.group(path).members.push(member);
        self.notified.push(username);
        Ok(answer(201, "", shown))
    }

    /// An end that is not named stays.
    fn change_member(&mut self, path: &str, user: &str, params: &Params) -> Answer {
        let mut member = self.changeable_member(path, user)?;
        let level = self.checked_level(path, &member.username, params)?;
        if level != member.level {
            self.notified.push(member.username.clone());
        }
        member.level = level;
        if let Some(date) = params.text("expires_at") {
            member.expires_at = Some(date.to_owned()).filter(|date| !date.is_empty());
        }
        let shown = self.show_member(&member);
        let stored = self.group(path).members.iter_mut().find(|stored| stored.username == member.username);
        *stored.unwrap() = member;
        Ok(ok(shown))
    }

    /// Unless it is told not to, it also clears every subgroup and project below.
    fn remove_member(&mut self, path: &str, user: &str, params: &Params) -> Answer {
        let username = self.changeable_member(path, user)?.username;
        let cascades = params.text("skip_subresources") != Some("true");
        let is_cleared = |other: &str| other == path || cascades && ancestors(other).any(|upper| upper == path);
        for (_, group) in self.groups.iter_mut().filter(|(other, _)| is_cleared(other)) {
            group.members.retain(|member| member.username != username);
            group.invitations_from.retain(|sender| !cascades || *sender != username);
        }
        for (_, members) in self.project_members.iter_mut().filter(|(project, _)| is_cleared(project)) {
            members.remove(&username);
        }
        if params.text("unassign_issuables") == Some("true") {
            self.unassigned.push(username);
        }
        Ok(answer(204, "", ""))
    }

    fn changeable_member(&self, path: &str, user: &str) -> Result<Member, String> {
        let member = self.direct_member(path, user)?;
        let is_fixed =
            self.account_of(&member.username).is_access_token() || self.is_last_owner(path, &member.username);
        if is_fixed || !self.may_administer(path) { Err(forbidden()) } else { Ok(member) }
    }
}
