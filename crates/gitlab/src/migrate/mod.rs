//! Moving links to and from GitLab: a saved list of one group's links, and a running instance. Also keeping
//! the members of an instance in step, where it has no links.

mod account;
mod edition;
mod file;
mod groups;
mod levels;
mod link;
mod members;
mod members_target;
mod pages;
mod product;
mod providers;
mod remote;
mod reserved_paths;
mod sync;
mod token;

pub(crate) use file::LinkList;
pub(crate) use members_target::GitLabMembers;
pub(crate) use remote::Instance;

const MOST_EXAMPLES: usize = 5;

/// The first few of a list, for a message.
fn examples(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut items = items.into_iter();
    let first: Vec<_> = items.by_ref().take(MOST_EXAMPLES).map(|item| item.as_ref().to_owned()).collect();
    match items.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}
