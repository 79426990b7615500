//! A product's accounts, and the ways to tell whose they are.

use std::fmt;

use serde::Deserialize;

/// One account of the product. Start from [`Account::new`], and set what else is known.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Account {
    /// The product's id for it, which a rename does not change.
    pub id: String,
    /// Its user name.
    pub name: String,
    /// Its email address.
    pub email: Option<String>,
    /// The directory entries that sign in to it.
    pub identities: Vec<Identity>,
    /// Whether it is a person's.
    pub kind: AccountKind,
    /// It cannot sign in. Its memberships are kept in step all the same, but it cannot be [the last owner](crate::Rules::keeps).
    pub is_blocked: bool,
}

impl Account {
    /// A person's account, with no email address and no identity.
    pub fn new(id: impl ToString, name: &str) -> Self {
        Self {
            id: id.to_string(),
            name: name.into(),
            email: None,
            identities: Vec::new(),
            kind: AccountKind::Person,
            is_blocked: false,
        }
    }
}

/// Whose an account is. Only a [`Person`](Self::Person)'s memberships are ever written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AccountKind {
    /// A human's.
    Person,
    /// The account of the token in use, if that is a human's. It counts as an owner.
    Own,
    /// A bot, a service account or one of the product's own. It matches nobody, and never counts as an owner.
    Bot,
}

/// A directory entry, as a product records it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// The product's id for the directory.
    pub provider: String,
    /// The entry's DN, in any spelling.
    pub dn: String,
}

impl Identity {
    /// The entry `dn` of the directory that the product calls `provider`.
    pub fn new(provider: &str, dn: &str) -> Self {
        Self { provider: provider.into(), dn: dn.into() }
    }
}

/// What makes an account a person's. Case never counts. A value that several people or accounts have matches nobody.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MatchBy {
    /// The directory's id and the DN.
    Identity,
    /// The user name.
    Username,
    /// The email address.
    Email,
}

impl fmt::Display for MatchBy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Identity => "identity",
            Self::Username => "username",
            Self::Email => "email",
        })
    }
}

/// What to find one person's account by.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lookup {
    /// What `value` is.
    pub by: MatchBy,
    /// Their DN, user name or email address, as the directory spells it.
    pub value: String,
    /// The product's id for their directory.
    pub provider: String,
}
