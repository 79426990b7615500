//! A group's direct members, and who they are in a directory.

use std::collections::{BTreeSet, HashMap};

use rolebridge_core::Level;
use rolebridge_core::plan::ProductRole;
use rolebridge_gateway::migrate::{Http, RemoteError};
use serde::Deserialize;

use super::account::{Account, Origin, is_token_bot};
use super::levels::of_level;
use super::pages;
use super::token::{Reach, Token};

/// Up to this many accounts are asked for one by one. For more, all accounts are listed.
const MOST_LOOKUPS: usize = 50;

/// A member on the wire.
#[derive(Deserialize)]
pub(super) struct ListedMember {
    username: String,
    state: Option<String>,
    access_level: Level,
    member_role: Option<Named>,
    #[serde(default, rename = "override")]
    is_overridden: bool,
}

#[derive(Deserialize)]
struct Named {
    name: String,
}

pub(super) struct GroupMembers {
    pub(super) place: String,
    /// Whether the push is yet to make the group.
    pub(super) is_new: bool,
    pub(super) members: Vec<Member>,
}

pub(super) struct Member {
    pub(super) username: String,
    pub(super) origin: Origin,
    pub(super) level: Level,
    pub(super) role: ProductRole,
    /// Whether the level was set by hand, against the sync.
    pub(super) is_overridden: bool,
    pub(super) is_blocked: bool,
}

pub(super) fn list(http: &Http<'_>, group: u64) -> Result<Vec<ListedMember>, RemoteError> {
    pages::all(http, &format!("/api/v4/groups/{group}/members"))
}

/// The origins of accounts, by username.
pub(super) struct Origins(HashMap<String, Origin>);

impl Origins {
    pub(super) fn find<'a>(
        http: &Http<'_>,
        token: &Token,
        members: impl Iterator<Item = &'a ListedMember>,
    ) -> Result<Self, RemoteError> {
        let mut usernames: BTreeSet<_> = members.map(|member| &member.username).collect();
        usernames.remove(&token.account.username);

        let mut accounts = vec![token.account.clone()];
        if token.reach == Reach::Admin && usernames.len() > MOST_LOOKUPS {
            accounts.extend(pages::all_by_cursor::<Account, _>(http, "/api/v4/users")?);
        } else if token.reach == Reach::Admin {
            // `/users/:id` has a rate limit of its own.
            for username in usernames {
                accounts.extend(http.get::<Vec<_>>(&format!("/api/v4/users?username={}", Http::escape(username)))?);
            }
        }
        Ok(Self(accounts.into_iter().map(|account| (account.username.clone(), account.origin())).collect()))
    }

    pub(super) fn member(&self, listed: ListedMember) -> Member {
        let unseen = if is_token_bot(&listed.username) { Origin::Bot } else { Origin::Unknown };
        Member {
            origin: self.0.get(&listed.username).cloned().unwrap_or(unseen),
            level: listed.access_level,
            role: of_level(listed.access_level, listed.member_role.as_ref().map(|role| &*role.name)),
            is_overridden: listed.is_overridden,
            is_blocked: listed.state.is_some_and(|state| state.contains("blocked") || state == "banned"),
            username: listed.username,
        }
    }
}

impl Member {
    /// Whoever makes a group becomes its owner.
    pub(super) fn creator(token: &Token) -> Self {
        Self {
            username: token.account.username.clone(),
            origin: token.account.origin(),
            level: Level::Owner,
            role: of_level(Level::Owner, None),
            is_overridden: false,
            is_blocked: false,
        }
    }
}
