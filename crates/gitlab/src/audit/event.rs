//! One audit event, and how it is shown.

use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{Grant, Role, ScopeNode, Subject, SubjectKind};
use serde_json::{Map, Value, json};

use crate::NAME;
use crate::view::json::{object, timestamp};
use crate::view::users::token_id;

pub(crate) struct AuditEvent {
    pub(crate) id: u64,
    pub(super) name: &'static str,
    pub(super) details: Details,
    pub(super) revision: Arc<RevisionInfo>,
}

/// What the events of one revision share.
pub(super) struct RevisionInfo {
    pub(super) number: u64,
    pub(super) time: Timestamp,
    pub(super) author: String,
    pub(super) dialect: String,
}

pub(super) enum Details {
    /// Most events are of this kind. To save memory, they become JSON only when they are shown.
    Grant {
        grant: Arc<Grant>,
        role: Arc<Role>,
        until: Option<Timestamp>,
    },
    Fields(Value),
}

/// A span of time that includes both its ends. Either end may be open.
#[derive(Clone, Copy)]
pub(crate) struct Period {
    pub(crate) from: Option<Timestamp>,
    pub(crate) until: Option<Timestamp>,
}

impl AuditEvent {
    pub(crate) fn is_within(&self, period: Period) -> bool {
        let time = self.revision.time;
        period.from.is_none_or(|from| from <= time) && period.until.is_none_or(|until| time <= until)
    }

    pub(crate) fn show(&self, group: &ScopeNode) -> Value {
        let revision = &self.revision;
        let mut details = match &self.details {
            Details::Grant { grant, role, until } => {
                let mut details = grant_details(&grant.subject, role);
                if let Some(until) = *until {
                    details.extend(object(json!({"until": timestamp(until), "ended": until <= revision.time})));
                }
                details
            }
            Details::Fields(fields) => object(fields.clone()),
        };
        details.extend(object(json!({
            "author_name": revision.author,
            "entity_path": group.path(),
            "dialect": revision.dialect,
            "revision": revision.number,
        })));
        json!({
            "id": self.id,
            "author_id": token_id(&revision.author),
            "entity_id": group.id,
            "entity_type": "Group",
            "event_name": self.name,
            "details": details,
            "created_at": timestamp(revision.time),
        })
    }
}

/// A DN is shown whole. Whether its `cn` was enough depended on the directory as it was at the time.
pub(super) fn grant_details(subject: &Subject, role: &Role) -> Map<String, Value> {
    let key = match subject.kind() {
        SubjectKind::Name => "cn",
        SubjectKind::Dn => "dn",
        SubjectKind::Filter => "filter",
        SubjectKind::Everyone => "everyone",
    };
    object(json!({
        key: subject.text(),
        "target_details": subject.text(),
        "provider": subject.provider(),
        "group_access": role.level,
        "role": role.name_in(NAME),
    }))
}
