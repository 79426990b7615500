//! The kind `gitlab-members`: the direct members of a GitLab's groups. A place is a group, and a rank its access level.

mod accounts;
mod memberships;
mod roles;
mod survey;

use rolebridge_core::{Role, ScopeNode, View, paths};
use rolebridge_gateway::members::{
    Account, Api, Connection, Failure, Lookup, MatchBy, Member, MembersKind, Place, Product, Rank, Rules, Seat, Survey,
    Write,
};

use self::accounts::Accounts;
use self::roles::Levels;
use super::groups::Groups;

pub(crate) struct GitLabMembers;

impl MembersKind for GitLabMembers {
    fn kind(&self) -> &'static str {
        "gitlab-members"
    }

    fn token_header(&self) -> (&'static str, &'static str) {
        ("private-token", "")
    }

    fn matches(&self) -> &'static [MatchBy] {
        &[MatchBy::Identity, MatchBy::Username, MatchBy::Email]
    }

    fn connect(&self, connection: Connection) -> Result<Box<dyn Product>, Failure> {
        let api = connection.api.ok_or_else(|| Failure::Down("the target has no token".into()))?;
        Ok(Box::new(Client { api, match_by: connection.match_by, known: Known::default() }))
    }
}

struct Client {
    api: Api,
    match_by: MatchBy,
    known: Known,
}

/// What the survey learnt.
#[derive(Default)]
struct Known {
    accounts: Accounts,
    groups: Groups,
    levels: Levels,
    may_create_top_level_groups: bool,
}

impl Product for Client {
    fn has_tree(&self) -> bool {
        true
    }

    fn place_of(&self, _: &View, scope: &ScopeNode) -> Result<String, String> {
        Ok(scope.path().into())
    }

    fn survey(&mut self, wanted: &[String]) -> Result<Survey, Failure> {
        let (known, survey) = survey::read(&self.api, self.match_by, wanted)?;
        self.known = known;
        Ok(survey)
    }

    fn seat_of(&self, _: &View, place: &str, role: &Role) -> Result<Option<Seat>, String> {
        Ok(Some(Seat::new(place, self.known.levels.rank_of(role)?)))
    }

    fn seat_typed(&self, _: &View, place: &str, text: &str) -> Result<Option<Seat>, String> {
        Ok(Some(Seat::new(place, self.known.levels.rank_typed(text)?)))
    }

    fn rank_name(&self, _: &str, rank: Rank) -> String {
        roles::name_of(rank)
    }

    fn rules(&self, _: &str) -> Rules {
        let mut rules = Rules::default();
        rules.keeps = Some(roles::OWNER);
        rules
    }

    fn can_create(&self, place: &str) -> Result<(), String> {
        if paths::parent(place).is_none() && !self.known.may_create_top_level_groups {
            return Err("the token sees no such group, and may not make top-level groups".into());
        }
        self.known.groups.check_access(place)?;
        self.known.groups.check_creation(place)
    }

    fn members(&mut self, place: &Place) -> Result<Vec<Member>, Failure> {
        memberships::of_group(&self.api, place)
    }

    fn memberships(&mut self, account: &Account, places: &[&Place]) -> Result<Vec<Option<Member>>, Failure> {
        memberships::of_account(&self.api, account, places, self.known.accounts.is_admin)
    }

    fn find_accounts(&mut self, lookup: &Lookup) -> Result<Vec<Account>, Failure> {
        self.known.accounts.find(&self.api, lookup)
    }

    fn create(&mut self, name: &str, _: Option<&Place>) -> Result<Place, Failure> {
        Ok(Place::new(self.known.groups.create(&self.api, name)?, name))
    }

    fn write(&mut self, place: &Place, account: &Account, write: Write) -> Result<(), Failure> {
        memberships::write(&self.api, place, account, write)
    }
}
