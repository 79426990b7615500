//! The contract between the gateway and one product's view of the grants.

use std::sync::Arc;

use rolebridge_core::{Error, Grant, RoleId, ScopeId, StoredRecord, Transaction, View};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::gateway::Gateway;
use crate::members::MembersKind;
use crate::migrate::{Format, Remote};
use crate::route_info::Need;

/// One product's view of the grants, and its files and APIs for migration.
pub trait Dialect: Send + Sync + 'static {
    /// The name that revisions, grants and aliases carry. The same as its [`Surface::NAME`](crate::Surface::NAME).
    fn name(&self) -> &'static str;

    /// Where and how this dialect shows a grant, or why it does not.
    fn show(&self, view: &View, grant: &Grant) -> Result<Shown, String>;

    /// The one scope that a role belongs to in this dialect, if any. Tokens limited to others are not shown the role.
    fn home_of(&self, _view: &View, _role: RoleId) -> Option<ScopeId> {
        None
    }

    /// Adds to the first revision of a new store.
    fn seed(&self, _tx: &mut Transaction) -> Result<(), Error> {
        Ok(())
    }

    /// Stops the start if the store holds what this dialect cannot read. See [`View::check_records`].
    fn check_store(&self, _view: &View) -> Result<(), Error> {
        Ok(())
    }

    /// Who may learn of this kind of record from the history, and change one by a revert. `None` for a kind that is
    /// not this dialect's. A kind that no dialect speaks for is for admins alone.
    fn record_rights(&self, _kind: &str) -> Option<RecordRights> {
        None
    }

    /// What the history calls one of this dialect's records, for those who may read it. Without a title, it goes by
    /// its kind and its name.
    fn record_title(&self, _record: &StoredRecord) -> Option<RecordTitle> {
        None
    }

    /// Sees every write, from any surface, before it commits: to refuse what would damage this dialect, or to keep its
    /// records in step. `before` has no limit, and `tx` has the writer's. The cost must follow [`Transaction::changes`]
    /// and not the size of the store.
    fn review(&self, _before: &View, _tx: &mut Transaction) -> Result<(), Error> {
        Ok(())
    }

    /// The product's files, for import and export.
    fn formats(&self) -> Vec<Arc<dyn Format>> {
        Vec::new()
    }

    /// A new client for each of the product's APIs, for import and push.
    fn remotes(&self) -> Vec<Box<dyn Remote>> {
        Vec::new()
    }

    /// The kinds of target whose members are written, in place of mappings.
    fn members_kinds(&self) -> Vec<Arc<dyn MembersKind>> {
        Vec::new()
    }

    /// Adds the records that belong with what an import, from any source, has just made.
    fn complete_import(&self, _tx: &mut Transaction) -> Result<(), Error> {
        Ok(())
    }

    /// Starts the [jobs](crate::jobs) that this dialect needs in a running server.
    fn start(self: Arc<Self>, _gateway: &Gateway) -> std::io::Result<()> {
        Ok(())
    }
}

/// What a dialect's own routes ask of a token for one kind of record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordRights {
    /// To read one.
    pub read: Need,
    /// To add, change or remove one.
    pub write: Need,
}

/// What the history calls a record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RecordTitle {
    /// Such as "the GitLab project web". It must hold no secret.
    Named(String),
    /// The history leaves it out. It must change only together with something that is listed.
    Bookkeeping,
}

/// A grant as a dialect's clients see it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Shown {
    /// The path of the GET that lists it.
    pub route: String,
    /// The item of that list that stands for it.
    pub entry: serde_json::Value,
}
