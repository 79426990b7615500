//! One org, with its token: its users and its teams.

use std::collections::HashMap;

use rolebridge_gateway::members::{Account, Api, Failure, Member, Place, Rank, Survey, Write};

use super::team_members;
use super::users::OrgUsers;
use crate::migrate::org_teams::{OrgTeams, Team};
use crate::migrate::server::Server;
use crate::migrate::teams::role_name;
use crate::migrate::token::{PERMISSIONS, TokenReach};

const EVERY_USER: &str = "users:id:*";

pub(super) struct Org {
    number: String,
    api: Api,
    pub(super) users: OrgUsers,
    teams: OrgTeams,
    /// By team and account, the ranks as they were last read or written.
    last_seen: HashMap<String, HashMap<String, Rank>>,
}

pub(super) fn place(number: &str) -> Place {
    Place::new(format!("org:{number}"), number)
}

fn team_place(org: &str, team: &Team) -> Place {
    Place::new(format!("team:{org}:{}", team.lasting_id()), &role_name(org, &team.name))
}

impl Org {
    /// Reads the org, and adds what it has to the survey.
    pub(super) fn survey(api: Api, number: &str, survey: &mut Survey) -> Result<Self, Failure> {
        let mut users = OrgUsers::new(api.clone());
        survey.accounts.extend(users.accounts()?);
        if users.hidden > 0 {
            let reason = format!("Grafana hides {} of the users of org {number} (hidden_users)", users.hidden);
            survey.remarks.unchecked.push(reason);
        }

        let teams = OrgTeams::read(&api, &Server::Unknown)?;
        remark_on_token(&teams.token, number, survey);
        survey.places.push(place(number));
        for team in teams.teams() {
            let mut place = team_place(number, team);
            place.out_of_reach = teams.why_not_change(team);
            survey.places.push(place);
        }
        Ok(Self { number: number.into(), api, users, teams, last_seen: HashMap::new() })
    }

    pub(super) fn can_create_team(&self, name: &str) -> Result<(), String> {
        self.teams.why_not_create(name).map_or(Ok(()), Err)
    }

    pub(super) fn create_team(&mut self, name: &str) -> Result<Place, Failure> {
        Ok(team_place(&self.number, self.teams.create(&self.api, name)?))
    }

    pub(super) fn team_members(&mut self, name: &str) -> Result<Vec<Member>, Failure> {
        let members = team_members::read(&self.api, self.team(name)?, self.users.hidden)?;
        let ranks = members.iter().map(|member| (member.account.clone(), member.rank));
        self.last_seen.insert(name.into(), ranks.collect());
        Ok(members)
    }

    /// Unless it is read `anew`, a change by hand since the last check is not seen. That can only make a write fail, or
    /// wait for the next check: Grafana refuses to add a member twice.
    pub(super) fn team_membership(
        &mut self,
        name: &str,
        account: &Account,
        anew: bool,
    ) -> Result<Option<Member>, Failure> {
        if anew || !self.last_seen.contains_key(name) {
            self.team_members(name)?;
        }
        let rank = self.last_seen.get(name).and_then(|ranks| ranks.get(&account.id));
        Ok(rank.map(|rank| Member::new(&account.id, &account.name, *rank)))
    }

    pub(super) fn write_team_member(&mut self, name: &str, account: &Account, write: Write) -> Result<(), Failure> {
        // After a failure, it is not known who is in the team.
        let ranks = self.last_seen.remove(name);
        team_members::write(&self.api, self.team(name)?, account, write)?;
        if let Some(mut ranks) = ranks {
            match write {
                Write::Add(rank) | Write::Change(rank) => ranks.insert(account.id.clone(), rank),
                Write::Remove => ranks.remove(&account.id),
            };
            self.last_seen.insert(name.into(), ranks);
        }
        Ok(())
    }

    fn team(&self, name: &str) -> Result<&Team, Failure> {
        self.teams.named(name).ok_or_else(|| Failure::Refused(format!("org {} has no team {name:?}", self.number)))
    }
}

/// Grafana leaves out of its lists, and out of their counts, all that the token may not read.
fn remark_on_token(token: &TokenReach, org: &str, survey: &mut Survey) {
    if token.is_unknown() {
        survey.partial.push(format!("Grafana does not say what the token may see in org {org} ({PERMISSIONS})"));
    } else if token.lacks_on("org.users:read", EVERY_USER) {
        survey.partial.push(format!("the token for org {org} may read only some users: give it the role Admin"));
    }
    if token.lacks_on("teams:read", "teams:id:*") {
        survey.remarks.unchecked.push(format!("the token for org {org} sees only some teams"));
    }
    for action in ["org.users:add", "org.users:write"] {
        if token.lacks_on(action, EVERY_USER) {
            survey.remarks.warnings.push(format!("The token for org {org} lacks {action}: give it the role Admin."));
        }
    }
}
