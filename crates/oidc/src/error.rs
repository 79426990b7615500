//! Why a token, a fetch or a sign-in fails. No message holds a token or a secret.

use std::path::PathBuf;

use jiff::Timestamp;

/// How many characters of someone else's text a message repeats.
const LONGEST_QUOTE: usize = 200;

/// Someone else's text, short enough for a message. Show it with `{:?}`, so that it stays on its line.
pub(crate) fn excerpt(text: &str) -> String {
    text.chars().take(LONGEST_QUOTE).collect()
}

/// Why a token is not believed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TokenError {
    /// It is no signed JWT.
    #[error("the token is not a signed JWT: {0}")]
    Malformed(&'static str),
    /// It has no `iss`, as rolebridge's own tokens do not.
    #[error("the token names no issuer")]
    NoIssuer,
    /// Its `iss` is not configured.
    #[error("the token's issuer {0:?} is not exactly the url of any [[issuer]]")]
    UnknownIssuer(String),
    /// Its `alg` is not one with a public key.
    #[error("the token's algorithm {0:?} is not accepted: it must be RS256, PS256, ES256 or a stronger form of these")]
    Algorithm(String),
    /// Its `aud` is another.
    #[error("the token's audience is {found:?}, and not {wanted:?}")]
    Audience {
        /// What the token says.
        found: String,
        /// What is configured.
        wanted: String,
    },
    /// A claim that every token needs is absent, or has the wrong type.
    #[error("the token has no usable {0:?} claim")]
    MissingClaim(&'static str),
    /// Its `exp` has passed.
    #[error("the token expired at {0}")]
    Expired(Timestamp),
    /// Its `nbf` or `iat` lies ahead.
    #[error("the token is not valid before {0}: check the clocks of this server and the issuer")]
    NotYetValid(Timestamp),
    /// The issuer does not publish its key, or no longer does.
    #[error("the issuer {0:?} does not publish the key that the token was signed with")]
    UnknownKey(String),
    /// The key did not sign this text.
    #[error("the token's signature is wrong")]
    Signature,
    /// It may be good, but the issuer's keys are not at hand.
    #[error("the token cannot be checked, as the keys of the issuer {0:?} cannot be fetched: try again")]
    KeysUnavailable(String),
    /// An [`Admission`](crate::Admission) was made under another configuration.
    #[error("the issuer's configuration has changed since the sign-in")]
    ConfigChanged,
}

/// Why the groups of a token are not known. That is not the same as having none.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GroupsError {
    /// The issuer sent a marker in place of the claim.
    #[error(
        "the issuer left out the claim {0:?}, as there are too many groups: have it send only those that are needed"
    )]
    LeftOut(String),
    /// The claim is as long as `groups_limit`.
    #[error("the claim {claim:?} has reached groups_limit = {limit}, so the issuer may have cut it short")]
    AtLimit {
        /// The name of the claim.
        claim: String,
        /// How many groups the issuer sends at most.
        limit: usize,
    },
    /// The claim holds something else.
    #[error("the claim {0:?} is neither a name nor a list of names")]
    WrongType(String),
    /// Whoever has a project can get such a token, with any audience.
    #[error("the token is that of a CI job, and not of a login")]
    Job,
}

/// Why a good token gives no rights on rolebridge.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotAllowed {
    /// No `allow` fits.
    #[error("no [[issuer.allow]] fits its groups and claims")]
    NoneFits,
    /// No `allow` fits, but one names this group of the token in another way.
    #[error(
        "no [[issuer.allow]] fits its groups and claims: it has the group {0:?}, which an allow must spell exactly so"
    )]
    SpelledOtherwise(String),
    /// The first `allow` that fits has no permissions.
    #[error("the first [[issuer.allow]] that fits it has no permissions")]
    ShutOut,
    /// Whether an `allow` fits cannot be told.
    #[error(transparent)]
    Groups(#[from] GroupsError),
}

/// Why an issuer gave no usable answer, or cannot be asked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FetchError {
    /// `ca_file` cannot be used.
    #[error("ca_file: {0}")]
    Trust(String),
    /// `client_secret_file` cannot be used.
    #[error("client_secret_file {path:?}: {cause}")]
    Secret {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// There was no whole answer.
    #[error("cannot read {url}: {cause}")]
    Unreachable {
        /// What was asked for.
        url: String,
        /// What went wrong.
        cause: String,
    },
    /// The answer is not a success.
    #[error("{url} answered {status}{}", if (300..400).contains(.status) { ", and redirects are not followed" } else { "" })]
    Status {
        /// What was asked for.
        url: String,
        /// The HTTP status.
        status: u16,
    },
    /// A document is not what it should be.
    #[error("its {document} is not valid: {cause:?}")]
    Invalid {
        /// Which one.
        document: &'static str,
        /// What is wrong with it.
        cause: String,
    },
    /// The discovery document is that of another issuer.
    #[error("it calls itself {0:?}, and url must be exactly that")]
    OtherIssuer(String),
    /// The discovery document points at a server that is not configured.
    #[error("its {field} is {url:?}, on another server: if you trust that one, list it in other_origins")]
    OtherOrigin {
        /// The field of the document.
        field: &'static str,
        /// Where it points.
        url: String,
    },
    /// Every token would be refused.
    #[error("it publishes no signing key of a kind that is accepted: RSA of 2048 bits or more, P-256 or P-384")]
    NoUsableKey,
}

/// Why a browser's sign-in fails.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SignInError {
    /// No issuer of that name has a `client_id` and a secret.
    #[error("there is no issuer {0:?} to sign in with")]
    NoSuchIssuer(String),
    /// The issuer's endpoints are not known.
    #[error("the issuer {0:?} cannot be reached")]
    Unavailable(String),
    /// The operating system failed.
    #[error("the system gives no random numbers")]
    NoRandomness,
    /// The browser came back too late.
    #[error("the sign-in took too long")]
    TooLate,
    /// The callback belongs to another attempt.
    #[error("the state is not that of the latest sign-in that this browser started")]
    State,
    /// The callback or the ID token comes from another issuer.
    #[error("the answer does not name the issuer that the sign-in was started with")]
    OtherIssuer,
    /// The issuer sent an error in place of a code or a token.
    #[error("the issuer refused: {0:?}")]
    Refused(String),
    /// The code could not be exchanged.
    #[error("the issuer gave no token: {0}")]
    Exchange(#[from] FetchError),
    /// The ID token is not believed.
    #[error(transparent)]
    Token(#[from] TokenError),
    /// The ID token belongs to another attempt.
    #[error("the token's nonce is not that of this sign-in")]
    Nonce,
    /// The ID token was asked for by another client.
    #[error("the token was issued to the client {0:?}")]
    OtherClient(String),
}
