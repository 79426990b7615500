//! What only Grafana needs. Both records belong to a role, and go with it.

mod role_details;
mod team;

pub(crate) use role_details::RoleDetails;
pub(crate) use team::Team;
