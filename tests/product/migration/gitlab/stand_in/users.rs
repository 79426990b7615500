//! The routes about accounts.

use serde_json::{Value, json};

use super::api::{Params, forbidden, refuse};
use super::{Account, GitLab};
use crate::migration::script::answer;

impl Account {
    pub(super) fn is_access_token(&self) -> bool {
        self.is_bot && self.username.starts_with("group_")
    }

    /// It takes over what deleted users wrote. It is internal, but no bot.
    fn is_ghost(&self) -> bool {
        self.username == "ghost" && self.identity.is_none()
    }

    fn has_identity(&self, provider: &str, dn: &str) -> bool {
        let mut identities = self.other_identities.iter().chain(&self.identity);
        identities.any(|identity| identity.provider == provider && identity.dn.eq_ignore_ascii_case(dn))
    }

    fn fits(&self, params: &Params) -> bool {
        let is_set = |key: &str| params.text(key) == Some("true");
        let identity = params.text("provider").zip(params.text("extern_uid"));
        let is_found = |text: &str| self.email.eq_ignore_ascii_case(text) || self.username.contains(text);
        params.text("username").is_none_or(|name| name.eq_ignore_ascii_case(&self.username))
            && params.text("search").is_none_or(is_found)
            && identity.is_none_or(|(provider, dn)| self.has_identity(provider, dn))
            && !(is_set("humans") && (self.is_bot || self.is_ghost()))
            && !(is_set("exclude_internal") && self.is_ghost())
    }
}

impl GitLab {
    pub(super) fn account_with_id(&self, id: &str) -> Option<&Account> {
        self.accounts.get(id.parse::<usize>().ok()?.checked_sub(1)?)
    }

    pub(super) fn show_account(&self, account: &Account, in_full: bool) -> Value {
        let id = self.accounts.iter().position(|other| other.username == account.username).unwrap() + 1;
        let mut shown = json!({"id": id, "username": account.username, "state": account.state});
        if in_full {
            let identities = account.other_identities.iter().chain(&account.identity);
            shown["identities"] = identities.map(|it| json!({"provider": it.provider, "extern_uid": it.dn})).collect();
            shown["email"] = account.email.as_str().into();
            shown["confirmed_at"] = json!(account.has_confirmed_email.then_some("2026-01-05T10:00:00Z"));
            shown["bot"] = account.is_bot.into();
            shown["can_create_group"] = true.into();
        }
        shown
    }

    /// `is_admin` is there whether or not the token acts as an admin.
    pub(super) fn show_caller(&self) -> Value {
        let account = self.account_of(&self.caller);
        let mut shown = self.show_account(account, true);
        if account.is_admin {
            shown["is_admin"] = true.into();
        }
        shown
    }

    pub(super) fn list_users(&self, params: &Params) -> String {
        let is_admin = self.acts_as_admin();
        if params.text("extern_uid").is_some() && !is_admin {
            return forbidden();
        }
        let is_listed = |account: &&Account| account.fits(params) && (is_admin || account.state == "active");
        let accounts: Vec<_> = self.accounts.iter().filter(is_listed).collect();
        let show = |account: &&Account| self.show_account(account, is_admin);
        if params.text("pagination") != Some("keyset") {
            if params.number("page").unwrap_or(1) * params.per_page() >= self.largest_offset {
                return answer(405, "", json!({"error": "Offset pagination has a maximum allowed offset"}));
            }
            return self.page(params, &accounts, show);
        }
        let start = params.text("cursor").map_or(0, |cursor| cursor.trim_end_matches('=').parse().unwrap());
        let end = accounts.len().min(start + params.per_page());
        let next = format!("link: <http://gitlab.invalid/api/v4/users?cursor={end}%3D&sort=asc>; rel=\"next\"\r\n");
        let headers = if end < accounts.len() { &next } else { "" };
        answer(200, headers, Value::from_iter(accounts[start..end].iter().map(show)))
    }

    /// One account's direct memberships. A project can have the same number as a group.
    pub(super) fn list_memberships(&self, id: &str, params: &Params) -> String {
        if !self.acts_as_admin() {
            return forbidden();
        }
        let Some(account) = self.account_with_id(id) else { return refuse(404, "404 User Not Found") };
        let mut rows = Vec::new();
        for group in self.groups.values() {
            if let Some(level) = group.level_of(&account.username) {
                rows.push(json!({"source_id": group.id, "source_type": "Namespace", "access_level": level}));
            }
        }
        for (number, members) in (100..).zip(self.project_members.values()) {
            if members.contains(&account.username) {
                rows.push(json!({"source_id": number, "source_type": "Project", "access_level": 30}));
            }
        }
        rows.retain(|row| params.text("type").is_none_or(|kind| row["source_type"] == kind));
        self.page(params, &rows, Value::clone)
    }
}
