//! Directory users and tokens as GitLab users.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ring::digest::{Context, SHA256};
use rolebridge_core::{Error, Folded, Person, View};
use rolebridge_gateway::Token;
use serde::Serialize;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

#[derive(Serialize)]
pub(crate) struct User<'a> {
    id: u64,
    username: &'a str,
    name: &'a str,
    state: &'static str,
    web_url: String,
    avatar_url: (),
}

impl<'a> User<'a> {
    pub(crate) fn of_person(person: &Person<'a>, base_url: &str) -> Self {
        let user = person.user();
        let shown = Self::new(person_id(person), user.name(), base_url);
        let state = if user.is_disabled() { "ldap_blocked" } else { "active" };
        Self { name: user.display_name().unwrap_or(user.name()), state, ..shown }
    }

    /// The person whom a token speaks for, or else the token itself.
    pub(crate) fn of_token(view: &'a View, token: &'a Token, base_url: &str) -> Result<Self, Error> {
        Ok(match spoken_for(view, token)? {
            Some(person) => Self::of_person(&person, base_url),
            None => Self::new(token_id(&token.name), token.user.as_ref().unwrap_or(&token.name), base_url),
        })
    }

    fn new(id: u64, username: &'a str, base_url: &str) -> Self {
        let web_url = format!("{base_url}/{}", utf8_percent_encode(username, ESCAPED));
        Self { id, username, name: username, state: "active", web_url, avatar_url: () }
    }
}

/// The token's user, if it has one and the directory still does.
pub(crate) fn spoken_for<'a>(view: &'a View, token: &Token) -> Result<Option<Person<'a>>, Error> {
    match token.user.as_ref().map(|name| view.person(name, None)).transpose() {
        Err(Error::UnknownUser(_)) => Ok(None),
        found => found,
    }
}

/// Follows from the provider and the user name, so every server and every read gives the same.
pub(crate) fn person_id(person: &Person<'_>) -> u64 {
    let name = Folded::new(person.user().name());
    let has_namesake = person.snapshot.users_named(&name).len() > 1;
    number(&["user", person.provider(), name.as_str(), if has_namesake { person.user().dn() } else { "" }])
}

pub(crate) fn caller_id(view: &View, token: &Token) -> u64 {
    spoken_for(view, token).ok().flatten().map_or_else(|| token_id(&token.name), |person| person_id(&person))
}

pub(crate) fn token_id(name: &str) -> u64 {
    number(&["token", name])
}

/// From 1 to 2^52, which a reader that holds numbers as doubles keeps exact. Clients store these: never change it.
fn number(parts: &[&str]) -> u64 {
    let mut context = Context::new(&SHA256);
    for part in parts {
        context.update(part.as_bytes());
        context.update(&[0]);
    }
    (context.finish().as_ref().first_chunk().map_or(0, |bytes| u64::from_be_bytes(*bytes)) >> 12) + 1
}
