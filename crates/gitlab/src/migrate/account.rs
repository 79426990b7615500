//! A user of GitLab, and where they come from.

use rolebridge_gateway::members::{self, AccountKind};
use serde::Deserialize;

/// A user on the wire. Only an admin sees more of others than the name.
#[derive(Clone, Deserialize)]
pub(super) struct Account {
    pub(super) id: u64,
    pub(super) username: String,
    state: Option<String>,
    email: Option<String>,
    confirmed_at: Option<String>,
    identities: Option<Vec<Identity>>,
    #[serde(default)]
    bot: bool,
}

#[derive(Clone, Deserialize)]
struct Identity {
    provider: String,
    extern_uid: Option<String>,
}

/// Where an account comes from. The sync touches only those with an LDAP identity.
#[derive(Clone, PartialEq)]
pub(super) enum Origin {
    Ldap {
        provider: String,
        dn: String,
    },
    Local,
    Bot,
    /// The token does not see it.
    Unknown,
}

impl Account {
    /// Of several LDAP identities, the sync follows only the first.
    pub(super) fn origin(&self) -> Origin {
        let Some(identities) = &self.identities else { return Origin::Unknown };
        match identities.iter().find(|identity| identity.provider.starts_with("ldap")) {
            Some(Identity { provider, extern_uid: Some(dn) }) => {
                Origin::Ldap { provider: provider.clone(), dn: dn.clone() }
            }
            _ if self.bot => Origin::Bot,
            _ => Origin::Local,
        }
    }

    /// The account in the words of a members push. `own` is the id of the token's account.
    pub(super) fn for_members(self, own: u64) -> members::Account {
        let mut account = members::Account::new(self.id, &self.username);
        // Anyone can sign up with an address, and only its owner can confirm it.
        account.email = self.email.filter(|_| self.confirmed_at.is_some());
        account.is_blocked = self.state.is_some_and(|state| state != "active");
        // Other providers, such as SAML, have ids that are no DNs.
        for Identity { provider, extern_uid } in self.identities.unwrap_or_default() {
            if let Some(dn) = extern_uid.filter(|_| provider.starts_with("ldap")) {
                account.identities.push(members::Identity::new(&provider, &dn));
            }
        }
        if self.bot || is_token_bot(&self.username) {
            account.kind = AccountKind::Bot;
        } else if self.id == own {
            account.kind = AccountKind::Own;
        }
        account
    }
}

/// GitLab calls the user of a group's access token `group_7_bot_…`.
pub(super) fn is_token_bot(username: &str) -> bool {
    let rest = username.strip_prefix("group_").map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
    rest.is_some_and(|rest| rest.starts_with("_bot"))
}
