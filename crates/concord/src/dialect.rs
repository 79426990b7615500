//! What the gateway asks of this dialect.

use std::sync::Arc;

use rolebridge_core::{Error, Grant, Record, StoredRecord, Transaction, View};
use rolebridge_gateway::migrate::{Format, Remote};
use rolebridge_gateway::{Dialect, Need, RecordRights, RecordTitle, Shown};
use serde_json::json;

use crate::migrate::{GroupApi, MappingApi, MappingList};
use crate::records::{IdRecord, PartsRecord};
use crate::view::{self, Mapping, teams};
use crate::{Concord, NAME, review};

impl Dialect for Concord {
    fn name(&self) -> &'static str {
        NAME
    }

    fn show(&self, view: &View, grant: &Grant) -> Result<Shown, String> {
        let scope = view.scope(grant.scope).map_err(|error| error.to_string())?;
        let is_mapping = scope.path().eq_ignore_ascii_case(&self.config.scope);
        if !scope.is_active() {
            return Err("its scope is marked for deletion".into());
        }
        if !is_mapping && !teams::is_team(&self.config, scope) {
            let concords = view::scope_in_words(view, &self.config);
            return Err(format!("its scope is neither Concord's, which is {concords}, nor a team"));
        }
        view::check_shown(view, grant)?;
        if is_mapping {
            let mapping = Mapping::of(view, scope.id, &grant.subject);
            return Ok(Shown { route: "/api/v1/ldap/mapping".into(), entry: json!(mapping.listed(view)) });
        }
        if !teams::shows(view, grant) {
            return Err("a team has only the roles owner, maintainer and developer".into());
        }
        // A team's path is `org/team`.
        let route = format!("/api/v1/org/{}/ldapGroups", scope.path().replace('/', "/team/"));
        let groups = teams::groups(view, view.grants_for(scope.id, &grant.subject));
        Ok(Shown { route, entry: json!(groups.first()) })
    }

    fn formats(&self) -> Vec<Arc<dyn Format>> {
        vec![Arc::new(MappingList::new(&self.config))]
    }

    fn remotes(&self) -> Vec<Box<dyn Remote>> {
        vec![Box::new(MappingApi::new(&self.config)), Box::new(GroupApi::new(&self.config))]
    }

    fn check_store(&self, view: &View) -> Result<(), Error> {
        view.check_records::<PartsRecord>()?;
        view.check_records::<IdRecord>()
    }

    fn record_rights(&self, kind: &str) -> Option<RecordRights> {
        // These keep a mapping's id, which any token may list and which follows the grants whoever writes them.
        let is_ours = [IdRecord::KIND, PartsRecord::KIND].contains(&kind);
        is_ours.then_some(RecordRights { read: Need::Token, write: Need::Token })
    }

    fn record_title(&self, record: &StoredRecord) -> Option<RecordTitle> {
        if record.kind == IdRecord::KIND {
            return Some(RecordTitle::Bookkeeping);
        }
        let group = record.get::<PartsRecord>()?.first_subject()?;
        Some(RecordTitle::Named(format!("the Concord mapping of {group}")))
    }

    fn review(&self, before: &View, tx: &mut Transaction) -> Result<(), Error> {
        review::protect_scopes(&self.config, before, tx)?;
        review::keep_ids(&self.config, before, tx)
    }
}
