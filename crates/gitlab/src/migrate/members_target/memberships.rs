//! Reading and writing the direct members of groups.

use std::collections::{HashMap, HashSet};

use rolebridge_gateway::members::{Account, Api, Failure, Member, Place, Rank, Transport, Write};
use rolebridge_gateway::migrate::Method;
use serde::Deserialize;
use serde_json::json;

use crate::migrate::pages;

/// Up to this many groups are asked one by one for an account, as only they tell when a membership lapses.
const MOST_GROUPS_ASKED: usize = 3;

/// A member on the wire.
#[derive(Deserialize)]
struct Row {
    id: u64,
    username: String,
    access_level: u32,
    expires_at: Option<String>,
}

/// One of an account's memberships on the wire.
#[derive(Deserialize)]
struct Source {
    source_id: u64,
    source_type: String,
    access_level: u32,
}

impl From<Row> for Member {
    fn from(row: Row) -> Self {
        let mut member = Self::new(row.id, &row.username, Rank(row.access_level));
        member.lapses = row.expires_at;
        member
    }
}

fn members_path(group: &Place) -> String {
    format!("/api/v4/groups/{}/members", group.id)
}

pub(super) fn of_group(api: &Api, group: &Place) -> Result<Vec<Member>, Failure> {
    let path = members_path(group);
    let rows: Vec<Row> = pages::all(api, &path)?;
    let mut seen = HashSet::new();
    if !rows.iter().all(|row| seen.insert(row.id)) {
        return Err(Failure::BadReply(format!("the pages of {path} overlap, so one may lack a member: try again")));
    }
    Ok(rows.into_iter().map(Member::from).collect())
}

/// Only an admin can list all of an account's memberships at once.
pub(super) fn of_account(
    api: &Api,
    account: &Account,
    groups: &[&Place],
    is_admin: bool,
) -> Result<Vec<Option<Member>>, Failure> {
    if !is_admin || groups.len() <= MOST_GROUPS_ASKED {
        return groups.iter().map(|group| in_group(api, account, group)).collect();
    }
    let sources: Vec<Source> = pages::all(api, &format!("/api/v4/users/{}/memberships?type=Namespace", account.id))?;
    let in_groups = sources.into_iter().filter(|source| source.source_type == "Namespace");
    let levels: HashMap<_, _> = in_groups.map(|source| (source.source_id.to_string(), source.access_level)).collect();
    let member = |level: &u32| Member::new(&account.id, &account.name, Rank(*level));
    Ok(groups.iter().map(|group| levels.get(&group.id).map(member)).collect())
}

/// It asks for a filtered list, because a 404 for one member could also be for the group, or from a proxy.
fn in_group(api: &Api, account: &Account, group: &Place) -> Result<Option<Member>, Failure> {
    let rows: Vec<Row> = pages::all(api, &format!("{}?user_ids={}", members_path(group), account.id))?;
    Ok(rows.into_iter().map(Member::from).find(|member| member.account == account.id))
}

pub(super) fn write(api: &Api, group: &Place, account: &Account, write: Write) -> Result<(), Failure> {
    let one = format!("{}/{}", members_path(group), account.id);
    let (method, path, body, rank) = match write {
        // One at a time: with several ids, GitLab answers 201 even if it added none.
        Write::Add(rank) => {
            (Method::POST, members_path(group), json!({"user_id": account.id, "access_level": rank}), rank)
        }
        Write::Change(rank) => (Method::PUT, one, json!({"access_level": rank}), rank),
        Write::Remove => return remove(api, group, account, &one),
    };
    let row: Row = api.submit(method, &path, &body)?;
    if Rank(row.access_level) != rank {
        return Err(Failure::BadReply(format!("{path} was asked for level {}, and gave {}", rank.0, row.access_level)));
    }
    Ok(())
}

/// Without `skip_subresources`, GitLab would also remove them from every subgroup and project below.
fn remove(api: &Api, group: &Place, account: &Account, path: &str) -> Result<(), Failure> {
    let reply = api.send(Method::DELETE, &format!("{path}?skip_subresources=true"), None)?;
    if reply.status == 404 && in_group(api, account, group)?.is_none() {
        return Ok(());
    }
    match Api::accepted(reply)?.status {
        204 => Ok(()),
        status => Err(Failure::BadReply(format!("DELETE {path} answered {status}, where GitLab answers 204"))),
    }
}
