//! Moving mappings to and from Grafana: three files and two APIs. A place is the number of an org.
//! Also keeping the members of a running Grafana in step, where it has neither API.

mod configuration;
mod group_sync_api;
mod group_sync_file;
mod ldap_toml;
mod members_target;
mod org_mapping;
mod org_role;
mod org_teams;
mod orgs;
mod pasted;
mod product;
mod role_catalogue;
mod server;
mod sync_matching;
mod sync_product;
mod team_sync_api;
mod teams;
mod token;
mod variables;

use std::sync::Arc;

pub(crate) use members_target::GrafanaMembers;
use rolebridge_gateway::migrate::{Format, Remote};
pub(crate) use teams::adopt_teams;

pub(crate) fn formats() -> Vec<Arc<dyn Format>> {
    vec![Arc::new(group_sync_file::GroupList), Arc::new(ldap_toml::LdapToml), Arc::new(org_mapping::OrgMapping)]
}

pub(crate) fn remotes() -> Vec<Box<dyn Remote>> {
    vec![Box::new(group_sync_api::GroupSyncApi::default()), Box::new(team_sync_api::TeamSyncApi::default())]
}
