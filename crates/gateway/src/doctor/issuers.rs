//! Issuers that do not answer, `allow`s that give nothing, and groups that only an issuer has.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rolebridge_core::{Subject, View};
use rolebridge_oidc::{AUTHOR_PREFIX, Issuer};

use super::finding::{Diagnosis, Finding, FindingKind, Note};
use crate::issuers::IssuerService;
use crate::token::Token;

/// Has each issuer's keys fetched now, and waits for all.
pub(super) async fn probe(issuers: &IssuerService) {
    futures_util::future::join_all(issuers.all().iter().map(|issuer| issuer.probe())).await;
}

pub(super) fn examine(view: &View, issuers: &IssuerService) -> Vec<Finding> {
    let now = Timestamp::now();
    let mut findings = Vec::from_iter(issuers.all().iter().filter_map(|issuer| unreachable(issuer, now)));
    // A limited caller is not to learn of other scopes, or of tokens.
    if view.limit().is_none() {
        findings.extend(issuers.all().iter().flat_map(|issuer| unknown_scopes(view, issuer)));
        findings.extend(issuers.all().first().and_then(|issuer| misleading_token(view, issuer, now)));
    }
    findings
}

/// A grant to an issuer's own group matches none in the directory, and works all the same. That is a note.
pub(super) fn excuse_own_groups(view: &View, issuers: &IssuerService, diagnosis: &mut Diagnosis) {
    let is_own_group = |finding: &mut Finding| {
        let configs = issuers.all().iter().map(|issuer| issuer.config());
        let default = view.directories().default_provider();
        let mut of_directory = configs.filter(|config| config.provider().unwrap_or(default) == finding.directory);
        let subject = finding.subject.as_ref().filter(|_| finding.kind == FindingKind::NoSuchGroup);
        subject.is_some_and(|subject| of_directory.any(|config| config.has_own_group_like(subject.text())))
    };
    let mut by_directory: BTreeMap<String, Vec<Subject>> = BTreeMap::new();
    for finding in diagnosis.findings.extract_if(.., is_own_group) {
        by_directory.entry(finding.directory).or_default().extend(finding.subject);
    }
    for (directory, groups) in by_directory {
        let example = groups.first().map_or("", Subject::text);
        let text = format!(
            "granted groups that only an issuer can have, such as {example:?}: {}. \
             Their spelling cannot be checked, and only `resolve` gives their roles",
            groups.len()
        );
        diagnosis.notes.push(Note::new(&directory, text));
    }
}

fn unreachable(issuer: &Issuer, now: Timestamp) -> Option<Finding> {
    let (name, status) = (issuer.config().name(), issuer.status(now));
    let effect = match status.fetched_at {
        Some(time) if status.keys > 0 => format!("Its keys of {time:.0} stay in use for 24 hours from then"),
        _ => "Its tokens are refused".into(),
    };
    let problem = format!("the keys of the issuer {name:?} cannot be fetched: {}. {effect}", status.error?);
    let remedy = "check that the issuer is running, and its url and ca_file in the configuration";
    Some(Finding::about_issuer(FindingKind::UnreachableIssuer, name, problem, remedy))
}

fn unknown_scopes<'a>(view: &'a View, issuer: &'a Issuer) -> impl Iterator<Item = Finding> + 'a {
    let name = issuer.config().name();
    issuer.config().allows().iter().zip(1..).filter_map(move |(allow, number)| {
        let path = allow.scope().filter(|path| view.scope_at(path).is_err())?;
        let problem = format!("allow number {number} of the issuer {name:?} gives nothing: there is no scope {path:?}");
        let remedy = "make the scope with `rolebridge scope set`, or correct it in the configuration";
        Some(Finding::about_issuer(FindingKind::UnknownAllowScope, name, problem, remedy))
    })
}

/// Such a name is refused now, but was not before an issuer was configured.
fn misleading_token(view: &View, issuer: &Issuer, now: Timestamp) -> Option<Finding> {
    view.records::<Token>().find(|(_, _, token)| token.is_live(now) && token.name.starts_with(AUTHOR_PREFIX))?;
    let problem =
        format!("a token's name starts with {AUTHOR_PREFIX:?}, so the history shows it like an issuer's person");
    let remedy = "find it with `rolebridge token list`, revoke it, and issue one with another name";
    Some(Finding::about_issuer(FindingKind::MisleadingTokenName, issuer.config().name(), problem, remedy))
}
