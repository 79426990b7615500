//! What the gateway asks of this dialect.

use std::sync::Arc;

use rolebridge_core::{Error, Grant, Record, StoredRecord, Transaction, View};
use rolebridge_gateway::members::MembersKind;
use rolebridge_gateway::migrate::{Format, Remote};
use rolebridge_gateway::{Dialect, Gateway, RecordRights, RecordTitle, Shown};

use crate::migrate::{GitLabMembers, Instance, LinkList};
use crate::records::{Attribute, Project, RemovedLink};
use crate::routes::{ADMINISTER, READ, WRITE};
use crate::view::links;
use crate::{GitLab, NAME, hooks, purge, records, review};

impl Dialect for GitLab {
    fn name(&self) -> &'static str {
        NAME
    }

    fn show(&self, view: &View, grant: &Grant) -> Result<Shown, String> {
        let link = links::for_grant(view, grant)?;
        let entry = serde_json::to_value(link).map_err(|error| error.to_string())?;
        Ok(Shown { route: format!("/api/v4/groups/{}/ldap_group_links", grant.scope), entry })
    }

    fn formats(&self) -> Vec<Arc<dyn Format>> {
        vec![Arc::new(LinkList::default())]
    }

    fn remotes(&self) -> Vec<Box<dyn Remote>> {
        vec![Box::new(Instance::default())]
    }

    fn members_kinds(&self) -> Vec<Arc<dyn MembersKind>> {
        vec![Arc::new(GitLabMembers)]
    }

    fn check_store(&self, view: &View) -> Result<(), Error> {
        records::check_readable(view)
    }

    fn record_rights(&self, kind: &str) -> Option<RecordRights> {
        match kind {
            Attribute::KIND => Some(RecordRights { read: ADMINISTER, write: ADMINISTER }),
            _ if kind.starts_with("gitlab.") => Some(RecordRights { read: READ, write: WRITE }),
            _ => None,
        }
    }

    fn record_title(&self, record: &StoredRecord) -> Option<RecordTitle> {
        if record.kind == RemovedLink::KIND {
            return Some(RecordTitle::Bookkeeping);
        }
        let project = record.get::<Project>()?;
        Some(RecordTitle::Named(format!("the GitLab project {}", project.path)))
    }

    fn review(&self, _before: &View, tx: &mut Transaction) -> Result<(), Error> {
        review::review(tx, self.config.deletion_delay)
    }

    fn start(self: Arc<Self>, gateway: &Gateway) -> std::io::Result<()> {
        self.audit_log.connect(gateway);
        purge::start(gateway, self.config.deletion_delay)?;
        hooks::start(gateway, &self.config)
    }
}
