//! Moving mappings to and from Concord: a saved list, the mapping API, and today's role and team groups.

mod file;
mod group_api;
mod mapping_api;
mod product;
mod roles;

pub(crate) use file::MappingList;
pub(crate) use group_api::GroupApi;
pub(crate) use mapping_api::MappingApi;
