//! Picking revisions, and changes within them.

use jiff::Timestamp;
use rolebridge_core::{Change, Folded, RoleId, ScopeId, Subject, View};
use rolebridge_oidc::without_subject;

use super::names::{Mentioned, Names};
use crate::error::Error;
use crate::revision_log::Revision;

/// Which revisions to list. The filters on scope, group and role also pick among a revision's changes.
#[derive(Clone, Debug, Default)]
pub struct HistoryQuery {
    /// Only revisions with a lower number.
    pub before: Option<u64>,
    /// Only this revision.
    pub revision: Option<u64>,
    /// Only those from this time on.
    pub since: Option<Timestamp>,
    /// Only those before this time.
    pub until: Option<Timestamp>,
    /// The name of the token that wrote them, or of an issuer's person, with or without their id.
    pub author: Option<String>,
    /// The dialect through which they were written.
    pub dialect: Option<String>,
    /// A path, with all below it.
    pub scope: Option<String>,
    /// A name, a DN, a filter or `*`.
    pub group: Option<String>,
    /// A role's name.
    pub role: Option<String>,
    /// Entries on a page: 50 unless given.
    pub limit: Option<usize>,
    /// Changes to spell out in each entry: all unless given.
    pub changes: Option<usize>,
}

impl HistoryQuery {
    /// The highest number that can fit, when the log ends at `latest`.
    pub(super) fn newest_revision(&self, latest: u64) -> u64 {
        let below_before = self.before.map_or(latest, |before| before.saturating_sub(1));
        latest.min(below_before).min(self.revision.unwrap_or(latest))
    }

    pub(super) fn accepts(&self, revision: &Revision) -> bool {
        self.since.is_none_or(|since| revision.time >= since)
            && self.until.is_none_or(|until| revision.time < until)
            && self
                .author
                .as_ref()
                .is_none_or(|author| [&*revision.author, without_subject(&revision.author)].contains(&&**author))
            && self.dialect.as_ref().is_none_or(|dialect| dialect.eq_ignore_ascii_case(&revision.dialect))
    }
}

/// The part of a query that picks among a revision's changes.
pub(super) struct ChangeFilter<'a> {
    scope: Option<&'a str>,
    role: Option<&'a str>,
    group: Option<Subject>,
}

impl<'a> ChangeFilter<'a> {
    pub(super) fn of(query: &'a HistoryQuery) -> Result<Self, Error> {
        let group = query.group.as_deref().map(Subject::parse).transpose()?;
        Ok(Self { scope: query.scope.as_deref(), role: query.role.as_deref(), group })
    }

    pub(super) fn accepts(&self, names: &Names, change: &Change) -> bool {
        let Mentioned { scope, role, subject } = Mentioned::in_change(change);
        self.scope.is_none_or(|root| scope.is_some_and(|scope| is_within(names, scope, root)))
            && self.role.is_none_or(|typed| role.is_some_and(|role| is_called(names, role, typed)))
            && self.group.as_ref().is_none_or(|asked| subject.is_some_and(|found| is_group(names.view(), found, asked)))
    }
}

fn is_within(names: &Names, scope: ScopeId, root: &str) -> bool {
    let path = format!("{}/", names.scope(scope)).to_lowercase();
    path.starts_with(&format!("{root}/").to_lowercase())
}

fn is_called(names: &Names, role: RoleId, typed: &str) -> bool {
    names.view().role_as_typed(typed).is_ok_and(|found| found.id == role) || names.role(role) == typed
}

/// The directory may no longer have the group, so a bare name also finds the DNs that start with it.
fn is_group(view: &View, subject: &Subject, asked: &Subject) -> bool {
    let name = subject.as_dn().and_then(|dn| dn.leading_cn()).unwrap_or(subject.text());
    view.identify(subject) == view.identify(asked) || Folded::new(name) == Folded::new(asked.text())
}
