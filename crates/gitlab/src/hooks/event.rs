//! What a hook receives.

use std::time::Duration;

use jiff::Timestamp;
use rolebridge_core::Level;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::announced::Member;
use crate::view::groups::Group;

/// One delivery. It is stored whole, so every attempt sends the same.
#[derive(Serialize, Deserialize)]
pub(super) struct Event {
    pub(super) kind: String,
    pub(super) idempotency_key: String,
    pub(super) body: String,
}

impl Event {
    pub(super) fn member(name: &str, group: Group<'_>, user_id: u64, member: &Member) -> Self {
        let fields = json!({
            "group_id": group.scope.id,
            "group_name": group.name(),
            "group_path": group.scope.segment,
            "group_access": word(member.level),
            "user_id": user_id,
            "user_username": member.username,
            "user_name": member.name,
            "user_email": member.email,
            "expires_at": null,
        });
        Self::new("Member Hook", name, fields)
    }

    pub(super) fn subgroup(name: &str, group: Group<'_>, parent: Group<'_>) -> Self {
        let fields = json!({
            "group_id": group.scope.id,
            "name": group.name(),
            "path": group.scope.segment,
            "full_path": group.scope.path(),
            "parent_group_id": parent.scope.id,
            "parent_name": parent.name(),
            "parent_path": parent.scope.segment,
            "parent_full_path": parent.scope.path(),
        });
        Self::new("Subgroup Hook", name, fields)
    }

    pub(super) fn is_older_than(&self, age: Duration) -> bool {
        let body: Value = serde_json::from_str(&self.body).unwrap_or_default();
        let created = body.get("created_at").and_then(|time| time.as_str()?.parse::<Timestamp>().ok());
        created.and_then(|time| time.checked_add(age).ok()).is_some_and(|end| end < Timestamp::now())
    }

    fn new(kind: &str, name: &str, mut body: Value) -> Self {
        let now = format!("{:.0}", Timestamp::now());
        if let Some(fields) = body.as_object_mut() {
            let shared = [("event_name", name), ("created_at", &now), ("updated_at", &now)];
            fields.extend(shared.map(|(key, value)| (key.into(), value.into())));
        }
        let key = uuid::Builder::from_random_bytes(fastrand::u128(..).to_be_bytes()).into_uuid();
        Self { kind: kind.into(), idempotency_key: key.to_string(), body: body.to_string() }
    }
}

fn word(level: Level) -> &'static str {
    match level {
        Level::NoAccess => "No access",
        Level::MinimalAccess => "Minimal Access",
        Level::Guest => "Guest",
        Level::Planner => "Planner",
        Level::Reporter => "Reporter",
        Level::SecurityManager => "Security Manager",
        Level::Developer => "Developer",
        Level::Maintainer => "Maintainer",
        Level::Owner => "Owner",
    }
}
