//! Which of a target's tokens is for which org. A service account belongs to one org, and reaches no other.

use std::collections::{BTreeMap, BTreeSet};

use rolebridge_gateway::members::{Api, Connection, Failure};

use crate::migrate::orgs::{is_number, own_org};

pub(super) struct Tokens {
    /// It serves the org that it belongs to.
    sole: Option<Api>,
    by_org: BTreeMap<String, Api>,
}

pub(super) fn none_for(org: &str) -> String {
    if is_number(org) {
        format!("the target has no token for org {org}: add one to org_token_files")
    } else {
        format!("it is translated to {org:?}, which is not the number of an org")
    }
}

impl Tokens {
    pub(super) fn new(connection: Connection) -> Result<Self, Failure> {
        if let Some(key) = connection.by_org.keys().find(|key| !is_number(key)) {
            return Err(Failure::Refused(format!("an org's token goes under the org's number, and {key:?} is none")));
        }
        Ok(Self { sole: connection.api, by_org: connection.by_org })
    }

    /// Fails if a token is under the number of another org, where it would give out this org's roles.
    pub(super) fn for_orgs<'a>(&self, orgs: BTreeSet<&'a str>) -> Result<BTreeMap<&'a str, Option<Api>>, Failure> {
        let org_of_sole = self.sole.as_ref().map(own_org).transpose()?;
        let mut apis = BTreeMap::new();
        for org in orgs {
            let Some(api) = self.by_org.get(org) else {
                apis.insert(org, self.sole.clone().filter(|_| org_of_sole.as_deref() == Some(org)));
                continue;
            };
            let own = own_org(api).map_err(|failure| match failure {
                Failure::Down(cause) => Failure::Down(format!("with the token for org {org}: {cause}")),
                other => other,
            })?;
            if own != org {
                return Err(Failure::Refused(format!("the token for org {org} belongs to org {own}")));
            }
            apis.insert(org, Some(api.clone()));
        }
        Ok(apis)
    }
}
