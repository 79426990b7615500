//! How far a token reaches in a GitLab.

use rolebridge_gateway::members::Transport;
use rolebridge_gateway::migrate::{Http, Method, RemoteError};
use serde::Deserialize;

use super::account::{Account, Origin};
use super::edition::{Licence, LicenceDetails};

pub(super) struct Token {
    pub(super) account: Account,
    pub(super) reach: Reach,
    pub(super) may_create_top_level_groups: bool,
    /// What an admin can read of the licence, if that settles it.
    pub(super) licence: Option<Licence>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// Every group, and everyone's identities.
    Admin,
    /// The groups that it owns, although its user is an admin.
    AdminModeOff,
    /// The groups that it owns.
    Owner,
}

#[derive(Deserialize)]
struct CurrentUser {
    #[serde(flatten)]
    account: Account,
    #[serde(default)]
    is_admin: bool,
    can_create_group: Option<bool>,
}

#[derive(Deserialize)]
struct AccessToken {
    scopes: Vec<String>,
}

impl Token {
    /// Asks an Enterprise Edition, and learns of its licence too.
    pub(super) fn find(http: &Http<'_>) -> Result<Self, RemoteError> {
        let mut token = Self::of_user(http.get("/api/v4/user")?);
        if token.reach == Reach::AdminModeOff {
            let reply = http.send(Method::GET, "/api/v4/license", None)?;
            if reply.status != 403 {
                token.confirm_admin();
                token.licence = Licence::of(reply.json::<Option<LicenceDetails>>()?.as_ref());
            }
        }
        Ok(token)
    }

    /// Asks any edition. Only a token that acts as an admin is shown identities in the list of users.
    pub(super) fn find_without_licence<H: Transport>(http: &H) -> Result<Self, H::Error> {
        let mut token = Self::of_user(http.get("/api/v4/user")?);
        if token.reach == Reach::AdminModeOff {
            let path = format!("/api/v4/users?username={}", Http::escape(&token.account.username));
            let listed: Vec<Account> = http.get(&path)?;
            let own = listed.first().ok_or_else(|| RemoteError(format!("{path} lacks the token's own account")))?;
            if own.origin() != Origin::Unknown {
                token.confirm_admin();
            }
        }
        Ok(token)
    }

    /// `is_admin` is about the user. It takes another request to tell whether the token acts as one.
    fn of_user(user: CurrentUser) -> Self {
        Self {
            account: user.account,
            reach: if user.is_admin { Reach::AdminModeOff } else { Reach::Owner },
            may_create_top_level_groups: user.can_create_group.unwrap_or(true),
            licence: None,
        }
    }

    fn confirm_admin(&mut self) {
        self.reach = Reach::Admin;
        self.may_create_top_level_groups = true;
    }

    /// Whether it is known to lack the scope `api`. An OAuth token cannot be asked.
    pub(super) fn is_read_only<H: Transport>(http: &H) -> Result<bool, H::Error> {
        let reply = http.send(Method::GET, "/api/v4/personal_access_tokens/self", None)?;
        let can_write = |token: &AccessToken| token.scopes.iter().any(|scope| matches!(&**scope, "api" | "granular"));
        Ok(reply.json::<AccessToken>().is_ok_and(|token| !can_write(&token)))
    }
}
