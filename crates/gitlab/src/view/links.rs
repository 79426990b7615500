//! Grants as LDAP group links.
//!
//! No two links share an address: a name means one group, and `View::as_name` withholds a DN whose `cn` could mean
//! another.

use std::cmp::Reverse;

use rolebridge_core::{
    Entry, Folded, Grant, GrantId, Level, Role, RoleId, ScopeId, Subject, SubjectKind, Unsayable, View,
};
use serde::Serialize;

use crate::NAME;

/// All of one group's roles with levels in one scope.
#[derive(Serialize)]
pub(crate) struct Link<'a> {
    pub(crate) cn: Option<&'a str>,
    pub(crate) group_access: Level,
    pub(crate) provider: &'a str,
    pub(crate) filter: Option<&'a str>,
    pub(crate) member_role_id: Option<RoleId>,
    #[serde(skip)]
    entry: Entry<'a>,
}

impl<'a> Link<'a> {
    fn of(view: &'a View, entry: Entry<'a>) -> Option<Self> {
        let subject = entry.spelling_by(NAME).unwrap_or(&entry.oldest().subject);
        let text = spelling(view, entry.oldest().scope, subject).ok()?;
        let is_filter = subject.kind() == SubjectKind::Filter;
        let roles = entry.grants().filter_map(|grant| view.role(grant.role).ok());
        let role: &Role = roles.max_by_key(|role| (role.level, !role.is_built_in(), Reverse(role.id)))?;
        Some(Self {
            cn: (!is_filter).then_some(text),
            group_access: role.level?,
            provider: provider_of(view, subject),
            filter: is_filter.then_some(text),
            member_role_id: (!role.is_built_in()).then_some(role.id),
            entry,
        })
    }

    pub(crate) fn grants(&self) -> Vec<GrantId> {
        self.entry.grants().map(|grant| grant.id).collect()
    }
}

/// The links of a group, oldest first.
pub(crate) fn of_group(view: &View, scope: ScopeId) -> Vec<Link<'_>> {
    let entries = view.entries(view.grants_in(scope).filter(|grant| is_shown(view, grant)));
    let mut links = Vec::with_capacity(entries.len());
    links.extend(entries.into_iter().filter_map(|entry| Link::of(view, entry)));
    links
}

/// The oldest link with a `cn`.
pub(crate) fn first_named(view: &View, scope: ScopeId) -> Option<Link<'_>> {
    let mut named = view.grants_in(scope).filter(|grant| grant.subject.kind() != SubjectKind::Filter);
    for_group(view, scope, &named.find(|grant| is_shown(view, grant))?.subject)
}

/// The link that a grant is part of, or why there is none.
pub(crate) fn standing_for<'a>(view: &'a View, grant: &Grant) -> Result<Link<'a>, String> {
    let role = view.role(grant.role).map_err(|error| error.to_string())?;
    role.level.ok_or_else(|| format!("the role {:?} has no access level", role.name))?;
    spelling(view, grant.scope, &grant.subject).map_err(|reason| reason.to_string())?;
    for_group(view, grant.scope, &grant.subject).ok_or_else(|| "it is not among the group's grants".into())
}

/// The link that a client means by a `cn` or filter with its provider.
pub(crate) fn at<'a>(view: &'a View, scope: ScopeId, address: &Subject) -> Option<Link<'a>> {
    for_group(view, scope, address).or_else(|| {
        // A DN can be shown under a name that the directory does not know.
        let name = (address.kind() == SubjectKind::Name).then(|| address.text())?;
        let mut namesakes = view.grants_called(scope, name).into_iter();
        let grant = namesakes
            .find(|grant| provider_of(view, &grant.subject) == provider_of(view, address) && is_shown(view, grant))?;
        for_group(view, scope, &grant.subject).filter(|link| link.cn.map(Folded::new) == Some(Folded::new(name)))
    })
}

/// The oldest link that a `cn` means, whatever its provider.
pub(crate) fn named<'a>(view: &'a View, scope: ScopeId, cn: &str) -> Option<Link<'a>> {
    let name = Subject::new(SubjectKind::Name, cn).ok()?;
    let written = view.grants_called(scope, cn).into_iter().map(|grant| provider_of(view, &grant.subject));
    let providers = written.chain(view.directories().all().iter().map(|directory| &*directory.id));
    let links = providers.filter_map(|provider| at(view, scope, &name.clone().with_provider(Some(provider)).ok()?));
    links.min_by_key(|link| link.entry.oldest().id)
}

/// Describes the first of these grants that no link stands for.
pub(crate) fn first_hidden<'a>(view: &View, grants: impl IntoIterator<Item = &'a Grant>) -> Option<String> {
    let grant = grants.into_iter().find(|grant| !is_shown(view, grant))?;
    let reason = standing_for(view, grant).err().unwrap_or_default();
    let scope = view.scope(grant.scope).map_or("", |scope| scope.path());
    Some(format!("GitLab cannot show the grant to {:?} in {scope}, as {reason}", grant.subject.text()))
}

fn for_group<'a>(view: &'a View, scope: ScopeId, subject: &Subject) -> Option<Link<'a>> {
    let shown = view.grants_for(scope, subject).into_iter().filter(|grant| is_shown(view, grant));
    Link::of(view, view.entries(shown).pop()?)
}

fn is_shown(view: &View, grant: &Grant) -> bool {
    view.role(grant.role).is_ok_and(|role| role.level.is_some()) && spelling(view, grant.scope, &grant.subject).is_ok()
}

fn spelling<'a>(view: &View, scope: ScopeId, subject: &'a Subject) -> Result<&'a str, Unsayable> {
    if subject.kind() == SubjectKind::Filter { Ok(subject.text()) } else { view.as_name(scope, subject) }
}

fn provider_of<'a>(view: &'a View, subject: &'a Subject) -> &'a str {
    let directories = view.directories();
    subject.provider().unwrap_or_else(|| match view.identify(subject) {
        rolebridge_core::GroupKey::Known(holder, _) => holder,
        _ => directories.default_provider(),
    })
}
