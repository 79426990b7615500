//! Finds what keeps grants from meaning what they say, and says how to mend it.

mod directories;
mod filters;
mod groups;

use foldhash::HashMap;
use rolebridge_core::{Grant, GroupKey, Subject, View};
use serde::Serialize;
use tokio::sync::oneshot;

use super::DirectoryStatus;
use super::filters::Errand;
use super::requests::too_busy;
use crate::{Error, Permit};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    pub kind: FindingKind,
    pub directory: String,
    /// The subject of the grants that it is about, if it is about grants.
    pub subject: Option<Subject>,
    /// Where those grants are.
    pub scopes: Vec<String>,
    pub problem: String,
    pub remedy: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FindingKind {
    UnreachableDirectory,
    UnreadDirectory,
    ExpiredDirectory,
    EmptyDirectory,
    HeldRead,
    AmbiguousUser,
    UnknownProvider,
    NoSuchGroup,
    AmbiguousGroup,
    FilterFailed,
    FilterMatchesNobody,
    FilterMatchesEverybody,
}

impl Finding {
    fn new(kind: FindingKind, directory: &str, problem: String, remedy: impl Into<String>) -> Self {
        Self { kind, directory: directory.into(), subject: None, scopes: Vec::new(), problem, remedy: remedy.into() }
    }
}

impl Permit {
    /// The findings about the directories, and about the grants within the caller's scope limit.
    ///
    /// With `probe`, it first tries to reach each directory, which takes up to the directory's time-out.
    pub async fn doctor(&self, probe: bool) -> Result<Vec<Finding>, Error> {
        let probes = self.gateway.workers().iter().filter(|_| probe).map(|worker| {
            let (reply, answer) = oneshot::channel();
            drop(worker.errands.try_send(Errand::Probe(reply)));
            answer
        });
        let probed = futures_util::future::try_join_all(probes).await.map_err(|_| too_busy())?;
        self.blocking(move |permit| {
            let (view, mut statuses) = (permit.gateway.view().limited_to(permit.view().limit()), permit.directories());
            for (status, probed) in statuses.iter_mut().zip(probed) {
                status.error = probed.err().or(status.error.take());
            }
            let mut findings: Vec<_> = statuses.iter().flat_map(|status| directories::examine(&view, status)).collect();
            findings.extend(permit.examine_grants(&view, &statuses));
            Ok(findings)
        })
        .await
    }

    fn examine_grants(&self, view: &View, statuses: &[DirectoryStatus]) -> Vec<Finding> {
        let mut by_group: HashMap<GroupKey<'_>, Vec<&Grant>> = HashMap::default();
        view.grants().for_each(|grant| by_group.entry(view.identify(&grant.subject)).or_default().push(grant));
        let mut by_group: Vec<_> =
            by_group.into_iter().filter(|(key, _)| !matches!(key, GroupKey::Known(..))).collect();
        by_group.sort_by_key(|(_, grants)| grants.first().map(|grant| grant.id));

        let mut speller = groups::Speller::default();
        let examine = |(key, grants): (GroupKey<'_>, Vec<&Grant>)| {
            let (subject, provider) = (&grants.first()?.subject, key.provider()?);
            let finding = match self.gateway.workers().iter().zip(statuses).find(|(_, status)| status.id == provider) {
                None => unknown_provider(view, subject, provider),
                Some((worker, status)) => match (view.directories().snapshot(provider)?, subject.as_filter()) {
                    (snapshot, Some(filter)) => {
                        filters::examine(filter, snapshot, status, worker.source.config.is_ldif())
                    }
                    (snapshot, None) => groups::examine(view, subject, provider, snapshot, &mut speller),
                },
            };
            let mut scopes: Vec<_> =
                grants.iter().filter_map(|grant| Some(view.scope(grant.scope).ok()?.path().to_owned())).collect();
            scopes.dedup();
            Some(Finding { subject: Some(subject.clone()), scopes, ..finding? })
        };
        by_group.into_iter().filter_map(examine).collect()
    }
}

fn unknown_provider(view: &View, subject: &Subject, provider: &str) -> Option<Finding> {
    let ids: Vec<_> = view.directories().all().iter().map(|directory| &*directory.id).collect();
    // With no directory at all, a login's group claim is what names and DNs are for.
    if ids.is_empty() && provider == view.directories().default_provider() && subject.as_filter().is_none() {
        return None;
    }
    let remedy = match (ids.is_empty(), subject.provider()) {
        (true, _) => format!("add a [[directory]] with id = {provider:?}, or revoke the grant"),
        (false, Some(_)) => {
            format!("add a [[directory]] with id = {provider:?}, or grant it for one of {ids:?} instead")
        }
        (false, None) => format!("mark one of {ids:?} with default = true, or give the grant a provider"),
    };
    let problem = format!("{:?} grants nobody: its provider {provider:?} is not configured", subject.text());
    Some(Finding::new(FindingKind::UnknownProvider, provider, problem, remedy))
}
