//! The kind `grafana-members`: the org roles of a Grafana's users, and the members of its teams.

mod org;
mod seats;
mod team_members;
mod tokens;
mod users;

use std::collections::BTreeMap;

use rolebridge_core::plan::Product as _;
use rolebridge_core::{Role, ScopeNode, View};
use rolebridge_gateway::members::{
    Account, Connection, Failure, Lookup, MatchBy, Member, MembersKind, Place, Product, Rank, Rules, Seat, Survey,
    Write,
};
use serde::Deserialize;

use self::org::Org;
use self::seats::PlaceName;
use self::tokens::Tokens;
use super::orgs::TOKEN_HEADER;
use super::product::Mechanism;

/// Up to this many teams are read anew for one person. Grafana shows an org's token no list of a person's teams.
const MOST_TEAMS_READ: usize = 10;

pub(crate) struct GrafanaMembers;

impl MembersKind for GrafanaMembers {
    fn kind(&self) -> &'static str {
        "grafana-members"
    }

    fn token_header(&self) -> (&'static str, &'static str) {
        TOKEN_HEADER
    }

    fn matches(&self) -> &'static [MatchBy] {
        &[MatchBy::Username, MatchBy::Email]
    }

    fn has_org_tokens(&self) -> bool {
        true
    }

    fn connect(&self, connection: Connection) -> Result<Box<dyn Product>, Failure> {
        Ok(Box::new(Client { tokens: Tokens::new(connection)?, orgs: BTreeMap::new() }))
    }
}

struct Client {
    tokens: Tokens,
    /// The wanted orgs that there is a token for, by their number.
    orgs: BTreeMap<String, Org>,
}

impl Client {
    fn org_of(&mut self, place: PlaceName<'_>) -> Result<&mut Org, Failure> {
        self.orgs.get_mut(place.org).ok_or_else(|| Failure::Refused(tokens::none_for(place.org)))
    }
}

impl Product for Client {
    fn has_tree(&self) -> bool {
        false
    }

    fn place_of(&self, view: &View, scope: &ScopeNode) -> Result<String, String> {
        Mechanism::TeamSync.place_of(view, scope)
    }

    fn survey(&mut self, wanted: &[String]) -> Result<Survey, Failure> {
        let mut survey = Survey::default();
        let numbers = wanted.iter().map(|place| PlaceName::parse(place).org).collect();
        for (number, api) in self.tokens.for_orgs(numbers)? {
            match api {
                Some(api) => {
                    self.orgs.insert(number.into(), Org::survey(api, number, &mut survey)?);
                }
                None => {
                    let mut place = org::place(number);
                    place.out_of_reach = Some(tokens::none_for(number));
                    survey.places.push(place);
                }
            }
        }
        Ok(survey)
    }

    fn parts_of(&self, view: &View, place: &str) -> Vec<String> {
        seats::teams_with_roles(view, place)
    }

    fn seat_of(&self, view: &View, place: &str, role: &Role) -> Result<Option<Seat>, String> {
        seats::of_role(view, place, role)
    }

    fn seat_typed(&self, _: &View, place: &str, text: &str) -> Result<Option<Seat>, String> {
        seats::typed(place, text)
    }

    fn rank_name(&self, place: &str, rank: Rank) -> String {
        PlaceName::parse(place).rank_name(rank).into()
    }

    fn rules(&self, place: &str) -> Rules {
        PlaceName::parse(place).rules()
    }

    fn can_create(&self, place: &str) -> Result<(), String> {
        let place = PlaceName::parse(place);
        let org = self.orgs.get(place.org).ok_or_else(|| tokens::none_for(place.org))?;
        org.can_create_team(place.team.ok_or("only a server admin can make an org")?)
    }

    /// Grafana's own sync sets org roles, and leaves teams alone.
    fn why_locked(&self, place: &str, account: &Account) -> Option<String> {
        let is_org = PlaceName::parse(place).team.is_none();
        self.orgs.values().filter(|_| is_org).find_map(|org| org.users.why_locked(account))
    }

    fn members(&mut self, place: &Place) -> Result<Vec<Member>, Failure> {
        let place = PlaceName::parse(&place.name);
        let org = self.org_of(place)?;
        match place.team {
            Some(team) => org.team_members(team),
            None => org.users.members(),
        }
    }

    fn memberships(&mut self, account: &Account, places: &[&Place]) -> Result<Vec<Option<Member>>, Failure> {
        let mut teams_asked = 0;
        let mut found = Vec::new();
        for place in places {
            let place = PlaceName::parse(&place.name);
            let org = self.org_of(place)?;
            found.push(match place.team {
                Some(team) => {
                    teams_asked += 1;
                    org.team_membership(team, account, teams_asked <= MOST_TEAMS_READ)?
                }
                None => org.users.membership(account)?,
            });
        }
        Ok(found)
    }

    /// A login or an email address belongs to one account in all of Grafana, so the first org that has it will do.
    fn find_accounts(&mut self, lookup: &Lookup) -> Result<Vec<Account>, Failure> {
        for org in self.orgs.values_mut() {
            let found = org.users.find(&lookup.value)?;
            if !found.is_empty() {
                return Ok(found);
            }
        }
        Ok(Vec::new())
    }

    fn admit(&mut self, place: &Place, lookup: &Lookup) -> Result<Option<Account>, Failure> {
        self.org_of(PlaceName::parse(&place.name))?.users.admit(&lookup.value)
    }

    fn create(&mut self, name: &str, _: Option<&Place>) -> Result<Place, Failure> {
        let place = PlaceName::parse(name);
        let team = place.team.ok_or_else(|| Failure::Refused("only a server admin can make an org".into()))?;
        self.org_of(place)?.create_team(team)
    }

    fn write(&mut self, place: &Place, account: &Account, write: Write) -> Result<(), Failure> {
        let place = PlaceName::parse(&place.name);
        let org = self.org_of(place)?;
        match place.team {
            Some(team) => org.write_team_member(team, account, write),
            None => org.users.write(account, write),
        }
    }
}

/// What Grafana answers a write with. Anything else, such as a proxy's sign-in page, is no success.
#[derive(Deserialize)]
struct Acknowledgement {
    #[serde(rename = "message")]
    _message: String,
}
