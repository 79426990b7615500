//! Finding GitLab's accounts, as far as the token sees them.

use rolebridge_gateway::members::{Account, Api, Failure, Lookup, MatchBy};
use rolebridge_gateway::migrate::Http;

use crate::migrate::token::{Reach, Token};
use crate::migrate::{account, pages};

#[derive(Default)]
pub(super) struct Accounts {
    /// Whether the token acts as an admin.
    pub(super) is_admin: bool,
    /// The id of the token's account.
    own: u64,
}

impl Accounts {
    /// Fails if the token is not shown what accounts are matched by. Everyone would seem to have no account.
    pub(super) fn seen_by(token: &Token, match_by: MatchBy) -> Result<Self, Failure> {
        let advice = match token.reach {
            Reach::AdminModeOff => "Admin Mode is on, so give the token the scope admin_mode",
            _ => "use an admin's token, or match = \"username\"",
        };
        let is_admin = token.reach == Reach::Admin;
        if !is_admin && match_by != MatchBy::Username {
            return Err(Failure::Refused(format!("the token cannot see the {match_by} of any account: {advice}")));
        }
        Ok(Self { is_admin, own: token.account.id })
    }

    /// Without `ghost` and GitLab's other internal users.
    pub(super) fn list(&self, api: &Api) -> Result<Vec<Account>, Failure> {
        self.converted(pages::all_by_cursor(api, &self.path())?)
    }

    pub(super) fn find(&self, api: &Api, lookup: &Lookup) -> Result<Vec<Account>, Failure> {
        let value = Http::escape(&lookup.value);
        let query = match lookup.by {
            MatchBy::Identity => format!("provider={}&extern_uid={value}", Http::escape(&lookup.provider)),
            MatchBy::Username => format!("username={value}"),
            _ => format!("search={value}"),
        };
        self.converted(pages::all(api, &format!("{}&{query}", self.path()))?)
    }

    /// Only an admin is told who is a bot, so for any other token GitLab must leave those out.
    fn path(&self) -> String {
        format!("/api/v4/users?{}=true", if self.is_admin { "exclude_internal" } else { "humans" })
    }

    fn converted(&self, listed: Vec<account::Account>) -> Result<Vec<Account>, Failure> {
        if self.is_admin && listed.iter().any(|account| account.origin() == account::Origin::Unknown) {
            return Err(Failure::BadReply("/api/v4/users no longer shows this token the identities".into()));
        }
        Ok(listed.into_iter().map(|account| account.for_members(self.own)).collect())
    }
}
