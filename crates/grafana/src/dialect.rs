//! What the gateway asks of this dialect.

use std::sync::Arc;

use rolebridge_core::{Error, Grant, Record, RoleId, ScopeId, Transaction, View};
use rolebridge_gateway::members::MembersKind;
use rolebridge_gateway::migrate::{Format, Remote};
use rolebridge_gateway::{Dialect, RecordRights, Shown};
use serde_json::json;

use crate::records::{RoleDetails, Team};
use crate::view::{self, Org, OrgId, groups, teams};
use crate::{Grafana, NAME, migrate, review, routes};

impl Dialect for Grafana {
    fn name(&self) -> &'static str {
        NAME
    }

    fn show(&self, view: &View, grant: &Grant) -> Result<Shown, String> {
        let org = view.scope(grant.scope).ok().and_then(Org::of).ok_or("its scope is not bound to an org")?;
        view::check_shown(view, grant)?;
        let grants = view.grants_for(org.scope, &grant.subject);
        let query = format!("?targetOrgId={}", org.id);
        match Team::of(view, grant.role) {
            None => Ok(Shown {
                route: format!("/api/groupsync/groups{query}"),
                entry: json!(groups::list(view, grants).first()),
            }),
            Some(team) if team.scope == org.scope => Ok(Shown {
                route: format!("/api/teams/{}/groups{query}", grant.role.0),
                entry: json!(teams::groups(view, org, grant.role, grants).first()),
            }),
            Some(_) => Err("its role is the membership of a team in another org".into()),
        }
    }

    fn home_of(&self, view: &View, role: RoleId) -> Option<ScopeId> {
        Team::of(view, role).map(|team| team.scope)
    }

    fn seed(&self, tx: &mut Transaction) -> Result<(), Error> {
        tx.update_scope(ScopeId::MAIN, |main| {
            main.aliases.insert(NAME.into(), OrgId::MAIN.to_string());
        })
    }

    fn formats(&self) -> Vec<Arc<dyn Format>> {
        migrate::formats()
    }

    fn remotes(&self) -> Vec<Box<dyn Remote>> {
        migrate::remotes()
    }

    fn members_kinds(&self) -> Vec<Arc<dyn MembersKind>> {
        vec![Arc::new(migrate::GrafanaMembers)]
    }

    fn complete_import(&self, tx: &mut Transaction) -> Result<(), Error> {
        migrate::adopt_teams(tx)
    }

    fn check_store(&self, view: &View) -> Result<(), Error> {
        view.check_records::<RoleDetails>()?;
        view.check_records::<Team>()
    }

    fn record_rights(&self, kind: &str) -> Option<RecordRights> {
        match kind {
            RoleDetails::KIND => Some(routes::ROLE_RIGHTS),
            Team::KIND => Some(routes::TEAM_RIGHTS),
            _ => None,
        }
    }

    fn review(&self, before: &View, tx: &mut Transaction) -> Result<(), Error> {
        review::check(before, tx)
    }
}
