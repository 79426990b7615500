//! What GitLab shows of the model. Nothing here writes, or keeps anything between requests.

pub(crate) mod audience;
pub(crate) mod group_list;
pub(crate) mod groups;
pub(crate) mod ldap;
pub(crate) mod links;
pub(crate) mod member_roles;
pub(crate) mod members;
pub(crate) mod project_list;
pub(crate) mod projects;
mod text;
pub(crate) mod users;

pub(crate) use text::{Search, timestamp};
