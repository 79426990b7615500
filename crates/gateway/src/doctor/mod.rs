//! Finds what keeps grants from meaning what they say, and says how to mend it.

mod directories;
mod ends;
mod filters;
mod finding;
mod groups;
mod issuers;
mod members;
mod syncs;
mod targets;

pub use finding::{Diagnosis, Finding, FindingKind, Note};
use foldhash::HashMap;
use jiff::Timestamp;
use rolebridge_core::{Grant, GroupKey, Speller, Subject, View};
use rolebridge_directory::DirectoryConfig;

use crate::blocking::LONG_READS;
use crate::error::Error;
use crate::issuers::IssuerService;
use crate::migrate::TargetService;
use crate::permit::Permit;
use crate::sync::{DirectoryStatus, SyncService};

/// Finds grants that do not mean what they say.
#[derive(Clone)]
pub struct Doctor {
    sync: SyncService,
    targets: TargetService,
    issuers: IssuerService,
}

impl Doctor {
    pub(crate) fn new(sync: SyncService, targets: TargetService, issuers: IssuerService) -> Self {
        Self { sync, targets, issuers }
    }

    /// What there is to say about the directories, and about the grants within the caller's scope limit. A caller
    /// without a limit is told of the targets too.
    ///
    /// With `probe`, it first tries to reach each directory and issuer, which takes up to their time-outs.
    pub async fn examine(&self, permit: &Permit, probe: bool) -> Result<Diagnosis, Error> {
        let probes = if probe { self.sync.probe().await? } else { Vec::new() };
        if probe {
            issuers::probe(&self.issuers).await;
        }
        let doctor = self.clone();
        let permit = permit.refreshed();
        LONG_READS
            .run(move || {
                let mut statuses = doctor.sync.statuses(&permit);
                for (status, probe) in statuses.iter_mut().zip(probes) {
                    if let Err(error) = probe {
                        status.error = Some(error);
                    }
                }
                let mut diagnosis = doctor.diagnose(permit.view(), &statuses);
                if permit.view().limit().is_none() {
                    for target in doctor.targets.current() {
                        targets::examine(&target, &mut diagnosis);
                    }
                }
                Ok(diagnosis)
            })
            .await
    }

    fn diagnose(&self, view: &View, statuses: &[DirectoryStatus]) -> Diagnosis {
        let mut diagnosis = Diagnosis::default();
        let by_subject = grants_by_subject(view);
        diagnosis.findings.extend(statuses.iter().flat_map(|status| directories::examine(view, status)));
        diagnosis.findings.extend(issuers::examine(view, &self.issuers));

        let mut speller = Speller::default();
        for (_, grants) in by_subject.iter().filter(|(key, _)| !matches!(key, GroupKey::Known(..))) {
            let finding =
                grants.first().and_then(|first| self.examine_subject(view, &first.subject, statuses, &mut speller));
            diagnosis.findings.extend(finding.map(|finding| about_grants(view, finding, grants)));
        }
        issuers::excuse_own_groups(view, &self.issuers, &mut diagnosis);
        let missing = members::Missing::of(view);
        for status in statuses {
            self.examine_snapshot(view, &status.id, &by_subject, &missing, &mut diagnosis);
        }
        diagnosis.notes.extend(ends::notes(view, Timestamp::now()));
        diagnosis
    }

    /// What one directory's syncs have noticed, and the granted groups that it has.
    fn examine_snapshot(
        &self,
        view: &View,
        id: &str,
        by_subject: &GrantsBySubject<'_>,
        missing: &members::Missing<'_>,
        diagnosis: &mut Diagnosis,
    ) {
        let (Some(config), Some(observations)) = (self.sync.config_of(id), self.sync.observations(id)) else { return };
        syncs::examine(view, config, &observations, diagnosis);

        let Some(snapshot) = view.directories().snapshot(id) else { return };
        if view.limit().is_none() {
            diagnosis.notes.extend(missing.note(id, snapshot));
        }
        let groups = members::Groups { view, directory: id, snapshot, observations: &observations, missing };
        for (key, grants) in by_subject {
            if let GroupKey::Known(provider, group) = key
                && *provider == id
            {
                let findings = groups.examine(*group, grants).into_iter();
                diagnosis.findings.extend(findings.map(|finding| about_grants(view, finding, grants)));
            }
        }
    }

    /// For a subject that is not one known group.
    fn examine_subject(
        &self,
        view: &View,
        subject: &Subject,
        statuses: &[DirectoryStatus],
        speller: &mut Speller,
    ) -> Option<Finding> {
        let key = view.identify(subject);
        let provider = key.provider()?;
        let Some(status) = statuses.iter().find(|status| status.id == provider) else {
            return unknown_provider(view, subject, provider);
        };
        // A directory without a snapshot has a finding of its own.
        let snapshot = view.directories().snapshot(provider)?;
        match subject.as_filter() {
            Some(filter) => {
                let is_ldif = self.sync.config_of(provider).is_some_and(DirectoryConfig::is_ldif);
                filters::examine(filter, snapshot, status, is_ldif)
            }
            None => groups::examine(view, subject, provider, snapshot, speller),
        }
    }
}

/// The grants of each subject, however they spell it.
type GrantsBySubject<'a> = Vec<(GroupKey<'a>, Vec<&'a Grant>)>;

/// In the order in which the subjects were granted.
fn grants_by_subject(view: &View) -> GrantsBySubject<'_> {
    let mut by_subject: HashMap<GroupKey<'_>, Vec<&Grant>> = HashMap::default();
    for grant in view.grants() {
        by_subject.entry(view.identify(&grant.subject)).or_default().push(grant);
    }
    let mut lists: Vec<_> = by_subject.into_iter().collect();
    lists.sort_by_key(|(_, grants)| grants.first().map(|grant| grant.id));
    lists
}

/// Adds to a finding which grants it is about.
fn about_grants(view: &View, finding: Finding, grants: &[&Grant]) -> Finding {
    let scopes = grants.iter().filter_map(|grant| view.scope(grant.scope).ok());
    let mut scopes: Vec<_> = scopes.map(|scope| scope.path().to_owned()).collect();
    scopes.dedup();
    Finding { subject: grants.first().map(|first| first.subject.clone()), scopes, ..finding }
}

fn unknown_provider(view: &View, subject: &Subject, provider: &str) -> Option<Finding> {
    let ids: Vec<_> = view.directories().all().iter().map(|directory| &*directory.id).collect();
    // Without any directory, names and DNs are matched against the groups that a login claims.
    if ids.is_empty() && provider == view.directories().default_provider() && subject.as_filter().is_none() {
        return None;
    }
    let remedy = if ids.is_empty() {
        format!("add a [[directory]] with id = {provider:?}, or revoke the grant")
    } else if subject.provider().is_some() {
        format!("add a [[directory]] with id = {provider:?}, or grant it for one of {ids:?} instead")
    } else {
        format!("mark one of {ids:?} with default = true, or give the grant a provider")
    };
    let problem = format!("{:?} grants nobody: its provider {provider:?} is not configured", subject.text());
    Some(Finding::new(FindingKind::UnknownProvider, provider, problem, remedy))
}
