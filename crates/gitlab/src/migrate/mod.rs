//! Moving links to and from GitLab: a saved list of one group's links, and a running instance.

mod file;
mod link;
mod pages;
mod product;
mod remote;

pub(crate) use file::LinkList;
pub(crate) use remote::Instance;
