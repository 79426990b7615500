//! Clients that keep changing their own groups in one dialect, and remember what the server acknowledged.

use std::collections::{BTreeMap, BTreeSet};

use super::*;

type Roles = BTreeSet<String>;

const LEVELS: [(&str, u8); 4] = [("guest", 10), ("reporter", 20), ("developer", 30), ("maintainer", 40)];
const GITLAB: &str = "/api/v4/groups/1/ldap_group_links";
const CONCORD: &str = "/api/v1/ldap/mapping";
const GRAFANA: &str = "/api/groupsync/groups";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Dialect {
    GitLab,
    Concord,
    Grafana,
}

pub(super) struct Writer {
    dialect: Dialect,
    random: fastrand::Rng,
    groups: BTreeMap<String, Roles>,
    /// The write that got no answer, which may or may not have been made.
    in_doubt: Option<(String, Roles)>,
    /// Each of these is one revision.
    pub(super) writes_made: u64,
}

/// Two writers for each dialect.
pub(super) fn writers(seed: u64) -> Vec<Writer> {
    let dialects = [Dialect::GitLab, Dialect::Concord, Dialect::Grafana].repeat(2).into_iter().zip(0..);
    Vec::from_iter(dialects.map(|(dialect, number)| {
        let name = |group| match dialect {
            Dialect::Concord => format!("CN=Team {number}-{group}, DC=example"),
            _ => format!("Team {number}-{group}"),
        };
        let groups = (0..4).map(|group| (name(group), Roles::new())).collect();
        Writer { dialect, random: fastrand::Rng::with_seed(seed + number), groups, in_doubt: None, writes_made: 0 }
    }))
}

impl Writer {
    /// Changes the roles of one group, and tells whether the server answered.
    pub(super) fn write(&mut self, client: &Client) -> bool {
        let (group, had) = self.random.choice(&self.groups).map(|(group, had)| (group.clone(), had.clone())).unwrap();
        let mut wanted = had.clone();
        while wanted == had {
            wanted = match self.dialect {
                Dialect::GitLab if had.is_empty() => [self.random.choice(LEVELS).unwrap().0.into()].into(),
                Dialect::GitLab => Roles::new(),
                _ => LEVELS.iter().filter(|_| self.random.bool()).map(|(role, _)| (*role).into()).collect(),
            };
        }
        let Ok(reply) = self.send(client, &group, &wanted) else {
            self.in_doubt = Some((group, wanted));
            return false;
        };
        assert!(reply.status < 300, "{:?} {group}: {} {}", self.dialect, reply.status, reply.text());
        self.groups.insert(group, wanted);
        self.writes_made += 1;
        true
    }

    fn send(&self, client: &Client, group: &str, roles: &Roles) -> Result<Reply, ureq::Error> {
        let send = |method, path: &str, body: Value| {
            client.try_send(method, path, Some("application/json"), body.to_string().as_bytes())
        };
        let delete = |path: String| client.try_send("DELETE", &path, None, &[]);
        match (self.dialect, LEVELS.iter().find(|(role, _)| roles.contains(*role))) {
            (Dialect::GitLab, Some((_, level))) => {
                send("POST", GITLAB, json!({"cn": group, "group_access": level, "provider": "ldapmain"}))
            }
            (Dialect::GitLab, None) => delete(format!("{GITLAB}/{}", encode(group))),
            (Dialect::Concord, Some(_)) => send("POST", CONCORD, json!({"ldapDn": group, "roles": roles})),
            (Dialect::Concord, None) => {
                let list = client.try_send("GET", CONCORD, None, &[])?.is(200).json();
                delete(format!("{CONCORD}/{}", entry(&list, "ldapDn", group).unwrap()["id"].as_str().unwrap()))
            }
            (Dialect::Grafana, _) => send("PUT", &format!("{GRAFANA}/{}", encode(group)), json!({"roles": roles})),
        }
    }

    /// The server must show every acknowledged write, and the one in doubt either whole or not at all.
    pub(super) fn check(&mut self, server: &Server) {
        let path = match self.dialect {
            Dialect::GitLab => GITLAB,
            Dialect::Concord => CONCORD,
            Dialect::Grafana => GRAFANA,
        };
        let list = server.admin().get(path).is(200).json();
        if let Some((group, wanted)) =
            self.in_doubt.take().filter(|(group, wanted)| self.shown(&list, group) == *wanted)
        {
            self.groups.insert(group, wanted);
            self.writes_made += 1;
        }
        for (group, roles) in &self.groups {
            assert_eq!(self.shown(&list, group), *roles, "{:?} {group}", self.dialect);
        }
    }

    pub(super) fn grant_count(&self) -> usize {
        self.groups.values().map(Roles::len).sum()
    }

    fn shown(&self, list: &Value, group: &str) -> Roles {
        let names = |roles: &Value| serde_json::from_value::<Roles>(roles.clone()).unwrap();
        let role_of = |link: &Value| LEVELS.iter().find(|(_, level)| link["group_access"] == *level).unwrap().0.into();
        let roles = match self.dialect {
            Dialect::GitLab => entry(list, "cn", group).map(|link| [role_of(link)].into()),
            Dialect::Concord => entry(list, "ldapDn", group).map(|mapping| names(&mapping["roles"])),
            Dialect::Grafana => entry(&list["groups"], "groupID", group).map(|it| names(&it["mappings"]["1"]["roles"])),
        };
        assert_ne!(roles, Some(Roles::new()), "{group} has an entry without its grants");
        roles.unwrap_or_default()
    }
}

fn entry<'a>(list: &'a Value, field: &str, group: &str) -> Option<&'a Value> {
    list.as_array().unwrap().iter().find(|entry| entry[field] == group)
}
