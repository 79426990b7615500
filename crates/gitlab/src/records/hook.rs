//! A group's webhooks.

use jiff::Timestamp;
use rolebridge_core::{Anchor, Record, ScopeId, Transaction, View};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::settings::{Kind, Settings, Table};
use crate::error::Error;
use crate::hooks::check_url;
use crate::params::Params;
use crate::view::timestamp;

const MOST_IN_A_GROUP: usize = 50;
const LONGEST_TOKEN: usize = 8_192;

const SETTINGS: Table = &[
    ("enable_ssl_verification", Kind::Flag(Some(true))),
    ("member_events", Kind::Flag(Some(false))),
    ("subgroup_events", Kind::Flag(Some(false))),
    ("push_events", Kind::Flag(Some(true))),
    ("issues_events", Kind::Flag(Some(false))),
    ("confidential_issues_events", Kind::Flag(Some(false))),
    ("merge_requests_events", Kind::Flag(Some(false))),
    ("tag_push_events", Kind::Flag(Some(false))),
    ("note_events", Kind::Flag(Some(false))),
    ("confidential_note_events", Kind::Flag(Some(false))),
    ("job_events", Kind::Flag(Some(false))),
    ("pipeline_events", Kind::Flag(Some(false))),
    ("wiki_page_events", Kind::Flag(Some(false))),
];

/// The record's name is the hook's number.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Hook {
    pub(crate) id: u64,
    pub(crate) url: String,
    pub(crate) token: Option<String>,
    created_at: Timestamp,
    settings: Settings,
}

impl Record for Hook {
    const KIND: &'static str = "gitlab.hook";
    const SECRET: bool = true;
}

impl Hook {
    pub(crate) fn in_group(view: &View, group: ScopeId) -> impl Iterator<Item = &Self> {
        view.records_at(Anchor::Scope(group)).map(|(_, hook)| hook)
    }

    pub(crate) fn find(view: &View, group: ScopeId, id: u64) -> Option<&Self> {
        view.record(Anchor::Scope(group), &id.to_string())
    }

    pub(crate) fn wants_members(&self) -> bool {
        self.settings.flag("member_events") == Some(true)
    }

    pub(crate) fn wants_subgroups(&self) -> bool {
        self.settings.flag("subgroup_events") == Some(true)
    }

    pub(crate) fn verifies_certificates(&self) -> bool {
        self.settings.flag("enable_ssl_verification") != Some(false)
    }

    pub(crate) fn show(&self, group: ScopeId) -> Map<String, Value> {
        let created_at = timestamp(self.created_at);
        let fields = [
            ("id", json!(self.id)),
            ("url", json!(self.url)),
            ("group_id", json!(group)),
            ("created_at", json!(created_at)),
        ];
        fields.into_iter().map(|(key, value)| (key.into(), value)).chain(self.settings.shown(SETTINGS)).collect()
    }
}

/// The fields that a request sets.
pub(crate) struct HookEdit {
    url: Option<String>,
    token: Option<String>,
    settings: Settings,
    allow_local: bool,
}

impl HookEdit {
    pub(crate) fn read(params: &mut Params, allow_local: bool) -> Self {
        params.alias("wiki_page_events", "wiki_events");
        let token = params.replacement("token");
        if token.as_ref().is_some_and(|text| text.len() > LONGEST_TOKEN || text.contains(char::is_control)) {
            params.fault("token", &format!("must be one line of at most {LONGEST_TOKEN} bytes"));
        }
        Self { url: params.replacement("url"), token, settings: Settings::read(params, SETTINGS), allow_local }
    }

    pub(crate) fn create(&self, tx: &mut Transaction, group: ScopeId) -> Result<Hook, Error> {
        if Hook::in_group(tx, group).count() >= MOST_IN_A_GROUP {
            return Err(Error::Unprocessable(format!("Maximum number of group hooks ({MOST_IN_A_GROUP}) exceeded")));
        }
        let id = tx.next_number(Hook::KIND)?;
        self.apply(
            tx,
            group,
            Hook { id, url: String::new(), token: None, created_at: tx.now(), settings: Settings::NONE },
        )
    }

    pub(crate) fn apply(&self, tx: &mut Transaction, group: ScopeId, mut hook: Hook) -> Result<Hook, Error> {
        if let Some(url) = &self.url {
            check_url(url, self.allow_local).map_err(Error::Unprocessable)?;
            // Or whoever may edit a hook could have its token sent to them.
            hook.token.take_if(|_| *url != hook.url);
            hook.url.clone_from(url);
        }
        if let Some(token) = &self.token {
            hook.token = Some(token.clone()).filter(|token| !token.is_empty());
        }
        hook.settings.update(&self.settings);
        tx.put_record(Anchor::Scope(group), &hook.id.to_string(), &hook)?;
        Ok(hook)
    }
}
