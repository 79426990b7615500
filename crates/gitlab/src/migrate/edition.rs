//! What a target is, and whether it syncs its links.

use rolebridge_gateway::members::Transport;
use rolebridge_gateway::migrate::{Http, Method, RemoteError};
use serde::Deserialize;

const WITHOUT_SYNC: &str = "LDAP group sync needs GitLab Premium or Ultimate. \
                            Without it, keep the members in step instead, with a target of the kind gitlab-members";

/// What answers at a target's address.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Edition {
    /// Another rolebridge. It computes its members from its links, and takes any provider.
    Rolebridge,
    Community,
    Enterprise(Version),
    /// It does not say.
    Unknown,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Version {
    pub(super) major: u32,
    pub(super) minor: u32,
}

#[derive(Deserialize)]
struct Metadata {
    version: String,
    #[serde(default)]
    revision: String,
    /// Before 15.6, only the version's suffix tells.
    enterprise: Option<bool>,
}

impl Edition {
    pub(super) fn find<H: Transport>(http: &H) -> Result<Self, H::Error> {
        let mut reply = http.send(Method::GET, "/api/v4/metadata", None)?;
        if reply.status == 404 {
            reply = http.send(Method::GET, "/api/v4/version", None)?;
        }
        let Ok(metadata) = reply.json::<Metadata>() else { return Ok(Self::Unknown) };
        if metadata.revision.starts_with("rolebridge") {
            return Ok(Self::Rolebridge);
        }
        if !metadata.enterprise.unwrap_or(metadata.version.ends_with("-ee")) {
            return Ok(Self::Community);
        }
        Ok(Version::parse(&metadata.version).map_or(Self::Unknown, Self::Enterprise))
    }

    /// Fails for the Community Edition: its lack of links would read as "nobody has access".
    pub(super) fn with_links(self) -> Result<Self, RemoteError> {
        if self == Self::Community {
            let cause = "it is the Community Edition, which has no LDAP group links";
            return Err(RemoteError(format!("{cause}. {WITHOUT_SYNC}")));
        }
        Ok(self)
    }
}

impl Version {
    fn parse(text: &str) -> Option<Self> {
        let mut numbers = text.split('.');
        let major = numbers.next()?.parse().ok()?;
        let minor = numbers.next()?.parse().ok()?;
        Some(Self { major, minor })
    }
}

/// Whether an Enterprise Edition has LDAP group sync. Without it, it still takes links.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Licence {
    Sufficient,
    Lacking,
    Unknown,
}

/// What `GET /license` tells an admin. It is `null` if there is no licence.
#[derive(Deserialize)]
pub(super) struct LicenceDetails {
    plan: String,
    #[serde(default)]
    expired: bool,
}

impl Licence {
    /// `None` if the details do not settle it: an expired licence keeps its features, but an expired trial does not.
    pub(super) fn of(details: Option<&LicenceDetails>) -> Option<Self> {
        match details {
            None => Some(Self::Lacking),
            Some(details) if details.expired => None,
            Some(details) if matches!(&*details.plan, "premium" | "ultimate") => Some(Self::Sufficient),
            Some(_) => Some(Self::Unknown),
        }
    }

    /// A group's audit events come with the same licences as the sync, and an owner may ask for them.
    pub(super) fn probe(http: &Http<'_>, owned_group: Option<u64>) -> Result<Self, RemoteError> {
        let Some(id) = owned_group else { return Ok(Self::Unknown) };
        let reply = http.send(Method::GET, &format!("/api/v4/groups/{id}/audit_events?per_page=1"), None)?;
        Ok(match reply.status {
            200 => Self::Sufficient,
            403 => Self::Lacking,
            _ => Self::Unknown,
        })
    }

    /// Why the links may say nothing about who has access.
    pub(super) fn unchecked(self) -> Option<&'static str> {
        match self {
            Self::Sufficient => None,
            Self::Lacking => Some("GitLab has no licence for LDAP group sync, so its members do not follow its links"),
            Self::Unknown => Some("it is not known whether GitLab's licence has LDAP group sync"),
        }
    }

    pub(super) fn check_push(self) -> Result<(), RemoteError> {
        if self == Self::Lacking {
            let cause = "GitLab has no licence in force: it would take the links and never sync them";
            return Err(RemoteError(format!("{cause}. {WITHOUT_SYNC}")));
        }
        Ok(())
    }
}
