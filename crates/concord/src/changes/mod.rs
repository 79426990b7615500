//! Concord's writes. Each changes only the grants that Concord shows at that address.

mod groups;
mod ids;
mod mappings;
mod roles;

pub(crate) use groups::{set_role_groups, set_team_groups};
pub(crate) use ids::keep_id;
pub(crate) use mappings::{delete_mapping, set_mapping};
pub(crate) use roles::{RoleUpdate, check_role_name, delete_role, set_role};
