//! Signing a browser in: the authorization code flow, with PKCE.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use jiff::{SignedDuration, Timestamp};
use ring::rand::SystemRandom;
use serde::{Deserialize, Serialize};
use url::Url;
use url::form_urlencoded::byte_serialize;

use crate::discovery::{Endpoints, Published};
use crate::error::{FetchError, SignInError, excerpt};
use crate::http::{Http, Reply};
use crate::identity::Identity;
use crate::issuer::Issuer;
use crate::issuers::Issuers;
use crate::jwt::Jwt;
use crate::keys::Fingerprint;

/// One browser's trip to an issuer and back. Keep it in a signed cookie, so that any server can finish it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Attempt {
    issuer: String,
    redirect_uri: String,
    state: String,
    nonce: String,
    verifier: String,
    started_at: Timestamp,
}

/// The query with which the issuer sends the browser back.
#[derive(Default)]
pub struct Callback {
    state: String,
    code: String,
    issuer: Option<String>,
    error: Option<String>,
    error_description: Option<String>,
}

/// What an issuer gave for a code. It is not verified yet.
pub struct IdToken(String);

#[derive(Default, Deserialize)]
struct TokenReply {
    id_token: Option<String>,
    error: Option<String>,
    error_description: Option<String>,
}

impl Callback {
    /// Reads the query of the request.
    pub fn parse(query: &str) -> Self {
        let mut callback = Self::default();
        for (name, value) in url::form_urlencoded::parse(query.as_bytes()) {
            match &*name {
                "state" => callback.state = value.into(),
                "code" => callback.code = value.into(),
                "iss" => callback.issuer = Some(value.into()),
                "error" => callback.error = Some(value.into()),
                "error_description" => callback.error_description = Some(value.into()),
                _ => {}
            }
        }
        callback
    }
}

impl Attempt {
    /// How long the browser may stay at the issuer.
    pub const LIFETIME: SignedDuration = SignedDuration::from_mins(15);

    /// A new attempt at the issuer with this name, which will send the browser back to `redirect_uri`.
    pub fn new(issuer: &str, redirect_uri: &str, now: Timestamp) -> Result<Self, SignInError> {
        Ok(Self {
            issuer: issuer.into(),
            redirect_uri: redirect_uri.into(),
            state: random()?,
            nonce: random()?,
            verifier: random()?,
            started_at: now,
        })
    }

    /// Where to send the browser. With `asks_again`, the issuer asks who it is even if it knows.
    pub async fn address(&self, issuers: &Issuers, asks_again: bool) -> Result<String, SignInError> {
        let client = self.reachable_client(issuers).await?;
        let more_scopes = client.issuer.config().request_scopes.iter().filter(|scope| *scope != "openid");
        let scopes: Vec<_> = ["openid"].into_iter().chain(more_scopes.map(String::as_str)).collect();
        let mut address = client.endpoints()?.authorization.clone();
        address
            .query_pairs_mut()
            .append_pair("response_type", "code")
            .append_pair("client_id", client.id)
            .append_pair("redirect_uri", &self.redirect_uri)
            .append_pair("scope", &scopes.join(" "))
            .append_pair("state", &self.state)
            .append_pair("nonce", &self.nonce)
            .append_pair("code_challenge", &Fingerprint::of(&self.verifier).0)
            .append_pair("code_challenge_method", "S256")
            .extend_pairs(asks_again.then_some(("prompt", "login")));
        Ok(address.into())
    }

    /// The first step on the browser's return: checks that the callback answers this attempt, and has a code.
    pub async fn check(&self, issuers: &Issuers, callback: &Callback, now: Timestamp) -> Result<(), SignInError> {
        // Digests are compared, so that the time it takes tells nothing.
        if Fingerprint::of(&callback.state) != Fingerprint::of(&self.state) {
            return Err(SignInError::State);
        }
        if now.duration_since(self.started_at) > Self::LIFETIME {
            return Err(SignInError::TooLate);
        }
        if let Some(error) = &callback.error {
            return Err(SignInError::Refused(excerpt(&refusal(error, callback.error_description.as_deref()))));
        }
        let client = self.reachable_client(issuers).await?;
        let is_from_issuer = match &callback.issuer {
            Some(url) => url == client.issuer.config().url(),
            None => !client.endpoints()?.names_itself,
        };
        if !is_from_issuer {
            return Err(SignInError::OtherIssuer);
        }
        if callback.code.is_empty() {
            return Err(SignInError::Refused("it sent no code".into()));
        }
        Ok(())
    }

    /// The second step: hands the code to the issuer. Blocks.
    pub fn exchange(&self, issuers: &Issuers, callback: &Callback) -> Result<IdToken, SignInError> {
        let client = self.client(issuers)?;
        let (config, endpoints) = (client.issuer.config(), client.endpoints()?);
        let secret = config.client_secret()?.unwrap_or_default();
        let mut form = vec![
            ("grant_type", "authorization_code"),
            ("code", &callback.code),
            ("redirect_uri", &self.redirect_uri),
            ("code_verifier", &self.verifier),
        ];
        let authorization = endpoints.takes_basic_auth.then(|| basic_auth(client.id, &secret));
        if authorization.is_none() {
            form.extend([("client_id", client.id), ("client_secret", &secret)]);
        }
        let reply = Http::new(config)?.post(&endpoints.token, authorization.as_deref(), &form)?;
        id_token_in(&reply, &endpoints.token, [&secret, &callback.code])
    }

    /// The last step: whom the token stands for, if it was made for this attempt.
    pub async fn verify(&self, issuers: &Issuers, token: &IdToken, now: Timestamp) -> Result<Identity, SignInError> {
        let client = self.client(issuers)?;
        let jwt = Jwt::parse(&token.0)?;
        let claims = &jwt.claims;
        if claims.text("iss") != Some(client.issuer.config().url()) {
            return Err(SignInError::OtherIssuer);
        }
        if !claims.is_for(client.id) {
            return Err(claims.wrong_audience(&[client.id]).into());
        }
        if let Some(other) = claims.text("azp").filter(|party| *party != client.id) {
            return Err(SignInError::OtherClient(excerpt(other)));
        }
        if claims.text("nonce") != Some(&self.nonce) {
            return Err(SignInError::Nonce);
        }
        Ok(Identity::verify(client.issuer, &jwt, now).await?)
    }

    fn client<'a>(&self, issuers: &'a Issuers) -> Result<Client<'a>, SignInError> {
        let found = issuers.named(&self.issuer).and_then(|issuer| {
            let id = issuer.config().client_id.as_deref().filter(|_| issuer.config().offers_sign_in())?;
            Some(Client { issuer, id, published: issuer.usable(Timestamp::now()) })
        });
        found.ok_or_else(|| SignInError::NoSuchIssuer(excerpt(&self.issuer)))
    }

    /// An issuer that was down at the latest fetch may be back.
    async fn reachable_client<'a>(&self, issuers: &'a Issuers) -> Result<Client<'a>, SignInError> {
        let client = self.client(issuers)?;
        if client.published.is_none() {
            client.issuer.look_again().await;
        }
        self.client(issuers)
    }
}

/// rolebridge as one issuer's client.
struct Client<'a> {
    issuer: &'a Arc<Issuer>,
    id: &'a str,
    published: Option<Arc<Published>>,
}

impl Client<'_> {
    fn endpoints(&self) -> Result<&Endpoints, SignInError> {
        let endpoints = self.published.as_ref().and_then(|published| published.endpoints.as_ref());
        endpoints.ok_or_else(|| SignInError::Unavailable(self.issuer.config().name().into()))
    }
}

/// `secrets` are taken out of a refusal, should the issuer repeat them.
fn id_token_in(reply: &Reply, url: &Url, secrets: [&str; 2]) -> Result<IdToken, SignInError> {
    match (reply.status, serde_json::from_str(&reply.body).unwrap_or_default()) {
        (200, TokenReply { id_token: Some(token), .. }) => Ok(IdToken(token)),
        (_, TokenReply { error: Some(error), error_description, .. }) => {
            let text = refusal(&error, error_description.as_deref());
            let text = secrets.iter().fold(text, |text, secret| text.replace(secret, "(hidden)"));
            Err(SignInError::Refused(excerpt(&text)))
        }
        (200, _) => Err(FetchError::Invalid { document: "reply", cause: "it has no id_token".into() }.into()),
        (status, _) => Err(FetchError::Status { url: url.to_string(), status }.into()),
    }
}

fn refusal(error: &str, description: Option<&str>) -> String {
    description.map_or_else(|| error.into(), |description| format!("{error}: {description}"))
}

/// OAuth escapes both parts first, which plain HTTP does not.
fn basic_auth(id: &str, secret: &str) -> String {
    let [id, secret] = [id, secret].map(|part| String::from_iter(byte_serialize(part.as_bytes())));
    format!("Basic {}", STANDARD.encode(format!("{id}:{secret}")))
}

fn random() -> Result<String, SignInError> {
    let bytes = ring::rand::generate::<[u8; 32]>(&SystemRandom::new()).map_err(|_| SignInError::NoRandomness)?;
    Ok(URL_SAFE_NO_PAD.encode(bytes.expose()))
}

#[cfg(test)]
mod tests {
    use std::task::{Context, Poll, Waker};

    use super::*;

    #[test]
    fn a_browser_that_stays_away_too_long_starts_again() {
        let attempt = Attempt::new("acme", "https://roles.example.com", Timestamp::UNIX_EPOCH).unwrap();
        let (issuers, callback) = (Issuers::new(Vec::new()), Callback::parse(&format!("state={}", attempt.state)));
        let check = |second| {
            let checked = std::pin::pin!(attempt.check(&issuers, &callback, Timestamp::from_second(second).unwrap()));
            checked.poll(&mut Context::from_waker(Waker::noop()))
        };
        assert_eq!(check(900), Poll::Ready(Err(SignInError::NoSuchIssuer("acme".into()))));
        assert_eq!(check(901), Poll::Ready(Err(SignInError::TooLate)));
    }
}
