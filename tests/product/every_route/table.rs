//! Reading `table.txt`, whose head explains its columns.

use std::fs;

use crate::support::repository;

/// All but `admin`, which includes them.
pub(super) const PERMISSIONS: [&str; 18] = [
    "read_api",
    "api",
    "ldapMapping:create",
    "ldapMapping:update",
    "ldapMapping:delete",
    "ldap:query",
    "role:create",
    "role:update",
    "role:delete",
    "groupsync.mappings:read",
    "groupsync.mappings:write",
    "roles:read",
    "roles:write",
    "roles:delete",
    "teams:read",
    "teams:write",
    "rolebridge:read",
    "rolebridge:write",
];

#[derive(Clone)]
pub(super) struct Row {
    pub(super) surface: String,
    pub(super) method: String,
    /// The path and the query.
    pub(super) address: String,
    pub(super) needs: Vec<String>,
    pub(super) limit: String,
    pub(super) status: u16,
    pub(super) body: String,
}

pub(super) fn rows() -> Vec<Row> {
    let (table, mut surface) = (fs::read_to_string(repository("tests/product/every_route/table.txt")).unwrap(), "");
    let mut rows = Vec::new();
    for line in table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(heading) = line.strip_prefix('[') {
            surface = heading.trim_end_matches(']');
            continue;
        }
        let cells = Vec::from_iter(line.split('|').map(str::trim));
        let (method, address) = cells[3].split_once(' ').unwrap();
        rows.push(Row {
            surface: surface.into(),
            method: method.into(),
            address: address.into(),
            needs: cells[0].split(' ').map(String::from).collect(),
            limit: cells[1].into(),
            status: cells[2].parse().unwrap(),
            body: cells.get(4).unwrap_or(&"").replace("\\n", "\n"),
        });
    }
    rows
}

/// A route without the names of its path parameters, which are `{so}` in the document and `<so>` in the table.
pub(super) fn route_key(method: &str, address: &str) -> String {
    let segments = address.split('?').next().unwrap().split('/');
    let path = Vec::from_iter(segments.map(|segment| if segment.starts_with(['{', '<']) { "{}" } else { segment }));
    format!("{} {}", method.to_uppercase(), path.join("/"))
}

impl Row {
    pub(super) fn route(&self) -> String {
        route_key(&self.method, &self.address)
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.needs.iter().any(|need| need == word)
    }

    pub(super) fn is_console(&self) -> bool {
        self.surface == "console"
    }

    pub(super) fn issues_a_token(&self) -> bool {
        self.method == "POST" && ["/api/rolebridge/v1/tokens", "/token/add"].contains(&&*self.address)
    }

    /// Each set of permissions that is just enough.
    pub(super) fn enough(&self) -> Vec<Vec<&str>> {
        let signs_in = self.is_console().then_some("rolebridge:read");
        let named = self.needs.iter().map(String::as_str).filter(|need| !["public", "nothing"].contains(need));
        named.map(|need| signs_in.into_iter().chain((need != "token").then_some(need)).collect()).collect()
    }

    /// No permission, each wrong one, and all the wrong ones together.
    pub(super) fn not_enough(&self) -> Vec<Vec<&str>> {
        if self.has("nothing") || self.has("token") {
            return Vec::new();
        }
        let wrong = Vec::from_iter(PERMISSIONS.into_iter().filter(|permission| !self.has(permission)));
        wrong.iter().map(|permission| vec![*permission]).chain([Vec::new(), wrong.clone()]).collect()
    }
}
