//! The OpenID Connect issuers that a server trusts: their keys, their tokens, and signing in through them.
//!
//! [`Issuers::verify`] turns the text of a token into an [`Identity`]. That has the groups of a login, and an
//! [`Admission`] if an [`Allow`] lets it use rolebridge itself. An [`Attempt`] gets one from a browser.
//!
//! Verifying never contacts an issuer. One thread for each [`Issuer`] does, by calling [`Issuer::fetch_if_due`] several
//! times a second.

mod address;
mod admission;
mod allow;
mod author;
mod cache;
mod claims;
mod config;
mod discovery;
mod error;
mod groups;
mod http;
mod identity;
mod issuer;
mod issuers;
mod jwt;
mod keys;
mod schedule;
mod sign_in;

pub use admission::Admission;
pub use allow::Allow;
pub use author::{AUTHOR_PREFIX, without_subject};
pub use config::{ConfigError, IssuerConfig};
pub use discovery::Documents;
pub use error::{FetchError, GroupsError, NotAllowed, SignInError, TokenError};
pub use identity::Identity;
pub use issuer::{Issuer, IssuerStatus};
pub use issuers::Issuers;
pub use sign_in::{Attempt, Callback, IdToken};
