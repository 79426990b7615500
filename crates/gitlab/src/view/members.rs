//! A group's members: those who hold a role with a level.

use rolebridge_core::{Holder, Level, Person, ScopeNode, View};
use serde::Serialize;

use super::users::User;

pub(crate) struct Member<'a> {
    pub(crate) person: Person<'a>,
    pub(crate) level: Level,
}

#[derive(Serialize)]
struct Shown<'a> {
    #[serde(flatten)]
    user: User<'a>,
    access_level: Level,
    expires_at: (),
}

/// Those with a level that was granted in this very group, by user name.
pub(crate) fn direct<'a>(view: &'a View, group: &ScopeNode) -> Vec<Member<'a>> {
    with_levels(view.direct_holders(group))
}

pub(crate) fn with_inherited<'a>(view: &'a View, group: &ScopeNode) -> Vec<Member<'a>> {
    with_levels(view.holders(group))
}

fn with_levels<'a>(holders: Vec<Holder<'a>>) -> Vec<Member<'a>> {
    let member = |holder: Holder<'a>| {
        Some(Member { person: holder.person, level: holder.holdings.iter().filter_map(|held| held.role.level).max()? })
    };
    holders.into_iter().filter_map(member).collect()
}

impl<'a> Member<'a> {
    pub(crate) fn show(&self, base_url: &str) -> impl Serialize + use<'a> {
        Shown { user: User::of_person(&self.person, base_url), access_level: self.level, expires_at: () }
    }
}
