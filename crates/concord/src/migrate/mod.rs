//! Moving mappings to and from Concord: a saved list, the mapping API, and today's role and team groups.

mod admin_groups;
mod client;
mod file;
mod group_api;
mod mapping_api;
mod matching;
mod product;
mod roles;
mod server;
mod team_rights;
mod teams;

pub(crate) use file::MappingList;
pub(crate) use group_api::GroupApi;
pub(crate) use mapping_api::MappingApi;
