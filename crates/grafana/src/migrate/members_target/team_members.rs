//! Reading and writing the members of a team. Never with the PUT of a whole team: it removes all whom it does not name.

use rolebridge_gateway::members::{Account, Api, Failure, Member, Rank, Transport, Write};
use rolebridge_gateway::migrate::Method;
use serde::Deserialize;
use serde_json::json;

use super::Acknowledgement;
use super::seats::{TEAM_ADMIN, TEAM_MEMBER};
use crate::migrate::org_teams::Team;

const ADMIN_PERMISSION: u8 = 4;

/// A member on the wire.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    user_id: u64,
    login: String,
    #[serde(default)]
    permission: u8,
}

/// `hidden` is how many of the org's users Grafana does not show. They alone may be missing from its count.
pub(super) fn read(api: &Api, team: &Team, hidden: usize) -> Result<Vec<Member>, Failure> {
    let path = format!("{}/members", team.path());
    let rows: Vec<Row> = api.get(&path)?;
    let is_more = |count: &usize| *count > rows.len() + hidden;
    // The count is from the survey, and someone may have left since.
    if team.member_count.as_ref().is_some_and(is_more)
        && let Some(count) = team.count_members(api)?.filter(is_more)
    {
        return Err(Failure::BadReply(format!("{path} lists {} of the team's {count} members: try again", rows.len())));
    }
    let rank = |row: &Row| if row.permission == ADMIN_PERMISSION { TEAM_ADMIN } else { TEAM_MEMBER };
    Ok(rows.iter().map(|row| Member::new(row.user_id, &row.login, rank(row))).collect())
}

pub(super) fn write(api: &Api, team: &Team, account: &Account, write: Write) -> Result<(), Failure> {
    let all = format!("{}/members", team.path());
    let one = format!("{all}/{}", account.id);
    match write {
        Write::Add(rank) => {
            api.submit::<Acknowledgement>(Method::POST, &all, &json!({"userId": account.id.parse::<u64>().ok()}))?;
            if rank != TEAM_MEMBER {
                set_rank(api, &one, rank)?;
            }
        }
        Write::Change(rank) => set_rank(api, &one, rank)?,
        Write::Remove => {
            let reply = api.send(Method::DELETE, &one, None)?;
            if !(reply.status == 404 && reply.says("Team member not found")) {
                Api::json::<Acknowledgement>(reply)?;
            }
        }
    }
    Ok(())
}

fn set_rank(api: &Api, path: &str, rank: Rank) -> Result<(), Failure> {
    let permission = if rank == TEAM_ADMIN { ADMIN_PERMISSION } else { 0 };
    api.submit::<Acknowledgement>(Method::PUT, path, &json!({"permission": permission}))?;
    Ok(())
}
