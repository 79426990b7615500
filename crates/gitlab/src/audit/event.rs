//! One audit event, and how it is shown.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{Grant, Role, ScopeNode, SubjectKind};
use serde_json::{Value, json};

use crate::NAME;
use crate::view::timestamp;
use crate::view::users::token_id;

pub(crate) struct Event {
    pub(crate) id: u64,
    pub(super) name: &'static str,
    pub(super) detail: Detail,
    pub(super) origin: Arc<Origin>,
}

/// What the events of one revision share.
pub(super) struct Origin {
    pub(super) revision: u64,
    pub(super) time: Timestamp,
    pub(super) author: String,
    pub(super) dialect: String,
}

pub(super) enum Detail {
    /// Most events are these, so they are not turned into JSON until they are shown.
    Grant(Arc<Grant>, Arc<Role>),
    Fields(Value),
}

impl Event {
    pub(crate) fn time(&self) -> Timestamp {
        self.origin.time
    }

    pub(crate) fn show(&self, group: &ScopeNode) -> Value {
        let origin = &self.origin;
        let mut details = match &self.detail {
            Detail::Grant(grant, role) => grant_details(grant, role),
            Detail::Fields(fields) => fields.clone(),
        };
        if let Some(details) = details.as_object_mut() {
            let shared = [
                ("author_name", json!(origin.author)),
                ("entity_path", json!(group.path())),
                ("dialect", json!(origin.dialect)),
                ("revision", json!(origin.revision)),
            ];
            details.extend(shared.map(|(key, value)| (key.into(), value)));
        }
        json!({
            "id": self.id,
            "author_id": token_id(&origin.author),
            "entity_id": group.id,
            "entity_type": "Group",
            "event_name": self.name,
            "details": details,
            "created_at": timestamp(origin.time),
        })
    }
}

/// The subject stands as it was written: what a DN could be shortened to then is not known now.
fn grant_details(grant: &Grant, role: &Role) -> Value {
    let key = match grant.subject.kind() {
        SubjectKind::Name => "cn",
        SubjectKind::Dn => "dn",
        SubjectKind::Filter => "filter",
        SubjectKind::Everyone => "everyone",
    };
    json!({
        key: grant.subject.text(),
        "target_details": grant.subject.text(),
        "provider": grant.subject.provider(),
        "group_access": role.level,
        "role": role.name_in(NAME),
    })
}
