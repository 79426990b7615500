//! The routes under `/api/v4`.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::{Edition, GitLab, Link, OWNER, TOKEN};
use crate::migration::script::{Asked, answer};

const LEVELS: [u64; 8] = [5, 10, 15, 20, 25, 30, 40, 50];

/// The parameters of the query and of a JSON body.
pub(super) struct Params(HashMap<String, String>);

impl Params {
    fn of(query: &str, body: &str) -> Self {
        let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        let mut params: HashMap<_, _> = pairs.map(|(key, value)| (decode(key), decode(value))).collect();
        if let Ok(Value::Object(fields)) = serde_json::from_str(body) {
            for (key, value) in fields {
                match value {
                    Value::String(text) => params.insert(key, text),
                    Value::Null => params.insert(key, String::new()),
                    other => params.insert(key, other.to_string()),
                };
            }
        }
        Self(params)
    }

    pub(super) fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub(super) fn number(&self, key: &str) -> Option<usize> {
        self.text(key)?.parse().ok()
    }

    pub(super) fn per_page(&self) -> usize {
        self.number("per_page").unwrap_or(20).min(100)
    }

    /// One of `cn` and `filter`.
    fn link_text(&self) -> Option<&str> {
        self.text("cn").xor(self.text("filter"))
    }
}

fn decode(text: &str) -> String {
    percent_decode_str(text).decode_utf8().unwrap().into()
}

pub(super) fn ok(body: Value) -> String {
    answer(200, "", body)
}

pub(super) fn refuse(status: u16, message: &str) -> String {
    answer(status, "", json!({"message": message}))
}

pub(super) fn forbidden() -> String {
    refuse(403, "403 Forbidden")
}

pub(super) fn bad_parameter(error: &str) -> String {
    answer(400, "", json!({"error": error}))
}

pub(super) fn no_route() -> String {
    answer(404, "", json!({"error": "404 Not Found"}))
}

impl GitLab {
    pub(super) fn page<T>(&self, params: &Params, items: &[T], show: impl Fn(&T) -> Value) -> String {
        let number = params.number("page").unwrap_or(1);
        let shown = items.chunks(params.per_page()).nth(number - 1).unwrap_or_default();
        let next = if number * params.per_page() < items.len() { (number + 1).to_string() } else { String::new() };
        let mut headers = format!("x-page: {number}\r\nx-per-page: {}\r\nx-next-page: {next}\r\n", params.per_page());
        if items.len() <= self.most_counted {
            headers += &format!("x-total: {}\r\n", items.len());
        }
        answer(200, &headers, Value::from_iter(shown.iter().map(show)))
    }

    pub(crate) fn answer(&mut self, asked: &Asked) -> String {
        let (method, target) = asked.line.split_once(' ').unwrap();
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let Some(path) = path.strip_prefix("/api/v4/") else { return no_route() };
        if self.requests_left == 0 {
            return answer(429, "retry-after: 3600\r\n", "Retry later");
        }
        self.requests_left -= 1;
        if !asked.headers.lines().any(|header| header == format!("private-token: {TOKEN}")) {
            return refuse(401, "401 Unauthorized");
        }
        if !(self.token_scopes.contains(&"api") || method == "GET" && self.token_scopes.contains(&"read_api")) {
            return answer(403, "", json!({"error": "insufficient_scope"}));
        }
        let segments: Vec<_> = path.split('/').map(decode).collect();
        let segments: Vec<_> = segments.iter().map(String::as_str).collect();
        if let Some(refusal) = self.rate_limits.refusal(method, &segments) {
            return refusal;
        }
        self.route(method, &segments, &Params::of(query, &asked.body))
    }

    fn route(&mut self, method: &str, segments: &[&str], params: &Params) -> String {
        let is_enterprise = self.edition != Edition::Community;
        match (method, segments) {
            ("GET", ["metadata"]) => {
                let suffix = if is_enterprise { "-ee" } else { "" };
                let version = format!("{}{suffix}", self.version);
                ok(json!({"version": version, "revision": "0a1b2c3d4e5", "enterprise": is_enterprise}))
            }
            ("GET", ["user"]) => ok(self.show_caller()),
            ("GET", ["personal_access_tokens", "self"]) => ok(json!({"id": 1, "scopes": self.token_scopes})),
            ("GET", ["users"]) => self.list_users(params),
            ("GET", ["users", id, "memberships"]) => self.list_memberships(id, params),
            ("GET", ["namespaces", path, "exists"]) => {
                let mut paths = self.groups.keys().chain(self.accounts.iter().map(|account| &account.username));
                ok(json!({"exists": paths.any(|other| other.eq_ignore_ascii_case(path)), "suggests": []}))
            }
            ("GET", ["projects", path]) => match self.projects.iter().find(|other| other.eq_ignore_ascii_case(path)) {
                Some(path) => ok(json!({"id": 1, "path_with_namespace": path})),
                None => refuse(404, "404 Project Not Found"),
            },
            ("GET", ["groups"]) => self.list_groups(params),
            ("POST", ["groups"]) => self.create_group(params),
            (_, ["groups", id, "members", rest @ ..]) => self.route_to_members(method, id, rest, params),
            (_, ["groups", id, rest]) => self.route_in_group(method, id, rest, params),
            _ if !is_enterprise => no_route(),
            ("GET", ["license"]) => self.show_licence(),
            ("GET", ["member_roles"]) => self.list_member_roles(),
            ("GET", ["ldap", "groups"]) => self.search_ldap(self.servers.keys().next().map(String::as_str), params),
            ("GET", ["ldap", provider, "groups"]) => self.search_ldap(Some(provider), params),
            _ => no_route(),
        }
    }

    fn route_in_group(&mut self, method: &str, id: &str, rest: &str, params: &Params) -> String {
        let path = self.path_of(id).filter(|path| self.is_visible(path));
        let may_link = |path: &str| self.acts_as_admin() || (self.owners_manage_ldap && self.may_administer(path));
        match (method, rest, path) {
            _ if self.edition == Edition::Community => no_route(),
            ("GET", "audit_events", Some(_)) if self.is_licensed() => ok(json!([])),
            ("GET", "audit_events", Some(_)) => forbidden(),
            ("GET", "ldap_group_links", Some(path)) if may_link(&path) => match self.show_links(&path) {
                Some(links) => ok(links),
                None => refuse(404, "No linked LDAP groups found"),
            },
            ("POST", "ldap_group_links", Some(path)) if may_link(&path) => self.add_link(&path, params),
            ("DELETE", "ldap_group_links", Some(path)) if may_link(&path) => self.delete_link(&path, params),
            (_, "ldap_group_links", _) => forbidden(),
            (_, _, None) => refuse(404, "404 Group Not Found"),
            _ => no_route(),
        }
    }

    /// What is all digits is taken for a number, and anything else for a path.
    pub(super) fn path_of(&self, id: &str) -> Option<String> {
        let is_meant = |path: &str, number| id.parse().map_or(path.eq_ignore_ascii_case(id), |id: usize| id == number);
        self.groups.iter().find(|(path, group)| is_meant(path, group.id)).map(|(path, _)| path.clone())
    }

    fn show_licence(&self) -> String {
        match self.edition {
            _ if !self.acts_as_admin() => forbidden(),
            Edition::Premium => ok(json!({"id": 1, "plan": "premium", "expired": false})),
            Edition::ExpiredTrial => ok(json!({"id": 1, "plan": "ultimate", "expired": true})),
            Edition::Unlicensed | Edition::Community => ok(Value::Null),
        }
    }

    /// A GitLab without any is taken to have no licence for them.
    fn list_member_roles(&self) -> String {
        if self.member_roles.is_empty() || !self.acts_as_admin() {
            return forbidden();
        }
        let show = |(id, name)| json!({"id": id, "name": name, "description": null, "base_access_level": 30});
        ok((1_usize..).zip(&self.member_roles).map(show).collect())
    }

    fn list_groups(&self, params: &Params) -> String {
        let mut paths: Vec<_> = self.groups.keys().collect();
        match params.number("min_access_level") {
            Some(least) if !self.has_level(least as u8) => {
                return bad_parameter("min_access_level does not have a valid value");
            }
            Some(least) => paths.retain(|path| usize::from(self.level_of(&self.caller, path).unwrap_or(0)) >= least),
            None if self.acts_as_admin() => {}
            None => paths.retain(|path| self.is_visible(path)),
        }
        if params.text("order_by") == Some("id") {
            paths.sort_by_cached_key(|path| self.groups[*path].id);
        } else {
            paths.sort_by_cached_key(|path| &self.groups[*path].name);
        }
        self.page(params, &paths, |path| self.show_group(path))
    }

    fn show_group(&self, path: &str) -> Value {
        let group = &self.groups[path];
        let marked = group.is_marked_for_deletion.then_some("2026-01-05");
        let mut shown =
            json!({"id": group.id, "name": group.name, "full_path": path, "marked_for_deletion_on": marked});
        if self.edition == Edition::Community {
            return shown;
        }
        shown["ldap_cn"] = json!(group.links.first().filter(|link| !link.is_filter()).map(|link| &link.text));
        if let Some(links) = self.show_links(path) {
            shown["ldap_group_links"] = links;
        }
        if !group.saml_links.is_empty() {
            shown["saml_group_links"] =
                group.saml_links.iter().map(|name| json!({"name": name, "access_level": 30})).collect();
        }
        shown
    }

    fn create_group(&mut self, params: &Params) -> String {
        let (Some(name), Some(path)) = (params.text("name"), params.text("path")) else {
            return bad_parameter("name is missing, path is missing");
        };
        let parent = match params.text("parent_id").filter(|id| !id.is_empty()).map(|id| self.path_of(id)) {
            None => None,
            Some(Some(parent)) if self.may_administer(&parent) => Some(parent),
            Some(_) => return forbidden(),
        };
        if let Some(fault) = self.fault_of_new_group(parent.as_deref(), path, name) {
            return refuse(400, &format!("Failed to save group {{{fault}}}"));
        }
        let path = parent.map_or(path.into(), |parent| format!("{parent}/{path}"));
        let creator = self.caller.clone();
        let group = self.group(&path).member(&creator, OWNER);
        group.name = name.into();
        // Assumed: the instance's default is the most open one.
        group.visibility = Some(params.text("visibility").unwrap_or("public").into());
        answer(201, "", self.show_group(&path))
    }

    fn show_links(&self, path: &str) -> Option<Value> {
        let links = &self.groups[path].links;
        (!links.is_empty()).then(|| links.iter().map(|link| self.show_link(link)).collect())
    }

    fn show_link(&self, link: &Link) -> Value {
        let provider = link.provider.as_ref().or(self.servers.keys().next());
        let mut shown = json!({"cn": null, "filter": null, "group_access": link.level, "provider": provider});
        shown[if link.is_filter() { "filter" } else { "cn" }] = link.text.as_str().into();
        if !self.member_roles.is_empty() {
            shown["member_role_id"] = json!(link.member_role_id);
        }
        shown
    }

    /// Neither the provider nor the `cn` has to exist, and a `cn` needs no licence.
    fn add_link(&mut self, path: &str, params: &Params) -> String {
        let level = params.text("group_access").and_then(|level| level.parse().ok());
        let Some(level) = level.filter(|level| LEVELS.contains(level)) else {
            return bad_parameter("group_access does not have a valid value");
        };
        let (Some(text), Some(provider)) = (params.link_text(), params.text("provider")) else {
            return bad_parameter("provider and exactly one of cn, filter must be provided");
        };
        let member_role_id = params.number("member_role_id");
        let link = Link { text: text.into(), level: level as u8, provider: Some(provider.into()), member_role_id };
        if link.is_filter() && !self.is_licensed() {
            return refuse(404, "404 Not found");
        }
        if self.groups[path].links.iter().any(|other| other.text == link.text && other.provider == link.provider) {
            return refuse(409, "Cn has already been taken");
        }
        let shown = self.show_link(&link);
        self.group(path).links.push(link);
        answer(201, "", shown)
    }

    /// The members stay.
    fn delete_link(&mut self, path: &str, params: &Params) -> String {
        let (Some(text), Some(provider)) = (params.link_text(), params.text("provider")) else {
            return bad_parameter("provider and exactly one of cn, filter must be provided");
        };
        let links = &mut self.group(path).links;
        let found = links.iter().position(|link| link.text == text && link.provider.as_deref() == Some(provider));
        let Some(position) = found else { return refuse(404, "Linked LDAP group not found") };
        links.remove(position);
        answer(204, "", "")
    }

    fn search_ldap(&self, provider: Option<&str>, params: &Params) -> String {
        if !self.account_of(&self.caller).is_admin && !self.owners_manage_ldap {
            return forbidden();
        }
        let Some(ldap) = provider.and_then(|provider| self.servers.get(provider)) else {
            return refuse(500, "500 Internal Server Error");
        };
        let prefix = params.text("search").unwrap_or_default().to_lowercase();
        let found = ldap.groups.iter().filter(|group| group.cn.to_lowercase().starts_with(&prefix));
        ok(found.take(20).map(|group| json!({"cn": group.cn})).collect())
    }
}
