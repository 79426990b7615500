//! Grants as LDAP group links.
//!
//! GitLab shows a grant if its role has a level, and its subject can be written as a `cn` or a filter.
//! All other grants are hidden.
//!
//! No two links of a group have the same `cn` and provider: a name means one directory group, and
//! `View::as_name` refuses a DN whose `cn` could mean another.

use std::cmp::Reverse;

use rolebridge_core::{
    Folded, Grant, GrantId, GroupGrants, GroupKey, Level, RoleId, ScopeId, SpellingError, Subject, SubjectKind, View,
};
use serde::Serialize;

use crate::NAME;
use crate::records::RoleTerms;

/// All the shown grants to one directory group, or one filter, in one scope.
#[derive(Serialize)]
pub(crate) struct Link<'a> {
    pub(super) cn: Option<&'a str>,
    pub(super) group_access: Level,
    provider: &'a str,
    filter: Option<&'a str>,
    member_role_id: Option<RoleId>,
    #[serde(skip)]
    shown_role: RoleId,
    #[serde(skip)]
    source: GroupGrants<'a>,
}

impl<'a> Link<'a> {
    fn from_grants(view: &'a View, source: GroupGrants<'a>) -> Option<Self> {
        // Most links have one grant, and so one spelling.
        let own_spelling = if source.grants().count() > 1 { source.spelling_by(NAME) } else { None };
        let subject = own_spelling.unwrap_or(&source.oldest().subject);
        let text = cn_or_filter(view, source.oldest().scope, subject).ok()?;
        let is_filter = subject.kind() == SubjectKind::Filter;
        // A link has room for one role. The highest level wins, then a member role, then the oldest.
        let roles = source.grants().filter_map(|grant| view.role(grant.role).ok());
        let role = roles.max_by_key(|role| (role.level, !role.is_built_in(), Reverse(role.id)))?;
        Some(Self {
            cn: (!is_filter).then_some(text),
            group_access: role.level?,
            provider: provider_of(view, subject),
            filter: is_filter.then_some(text),
            member_role_id: (!role.is_built_in()).then_some(role.id),
            shown_role: role.id,
            source,
        })
    }

    /// The `cn` or the filter with its provider, as a client would send them.
    pub(crate) fn address(&self) -> Option<Subject> {
        let subject = match self.cn {
            Some(cn) => Subject::new(SubjectKind::Name, cn),
            None => Subject::new(SubjectKind::Filter, self.filter?),
        };
        subject.and_then(|subject| subject.with_provider(Some(self.provider))).ok()
    }

    /// The terms of each role that the link stands for. The role that it shows comes first.
    pub(crate) fn terms_by_role(&self, view: &View) -> Vec<RoleTerms> {
        let mut roles = self.source.roles();
        roles.sort_by_key(|role| *role != self.shown_role);
        let with_terms = |role| {
            let terms = view.terms_of_longest(self.source.grants().filter(|grant| grant.role == role));
            RoleTerms { role, terms: terms.cloned().unwrap_or_default() }
        };
        roles.into_iter().map(with_terms).collect()
    }

    pub(crate) fn grant_ids(&self) -> Vec<GrantId> {
        self.source.grants().map(|grant| grant.id).collect()
    }
}

/// The links of a group, oldest first.
pub(crate) fn of_group(view: &View, group: ScopeId) -> Vec<Link<'_>> {
    let by_group = view.by_group(view.grants_in(group).filter(|grant| is_shown(view, grant)));
    let mut links = Vec::with_capacity(by_group.len());
    links.extend(by_group.into_iter().filter_map(|source| Link::from_grants(view, source)));
    links
}

/// A group's oldest link that is not a filter.
pub(super) fn oldest_with_cn(view: &View, group: ScopeId) -> Option<Link<'_>> {
    let mut grants = view.grants_in(group).filter(|grant| grant.subject.kind() != SubjectKind::Filter);
    let oldest = grants.find(|grant| is_shown(view, grant))?;
    for_subject(view, group, &oldest.subject)
}

/// The link that a grant is part of, or the reason why the grant is hidden.
pub(crate) fn for_grant<'a>(view: &'a View, grant: &Grant) -> Result<Link<'a>, String> {
    let role = view.role(grant.role).map_err(|error| error.to_string())?;
    if role.level.is_none() {
        return Err(format!("the role {:?} has no access level", role.name));
    }
    cn_or_filter(view, grant.scope, &grant.subject).map_err(|reason| reason.to_string())?;
    let link = for_subject(view, grant.scope, &grant.subject);
    link.ok_or_else(|| "it is not among the group's grants".into())
}

/// The link that a client means by a `cn` or a filter, with its provider.
pub(crate) fn find<'a>(view: &'a View, group: ScopeId, wanted: &Subject) -> Option<Link<'a>> {
    if let Some(link) = for_subject(view, group, wanted) {
        return Some(link);
    }
    if wanted.kind() != SubjectKind::Name {
        return None;
    }
    // A grant to a DN is shown under its `cn`, even if the directory does not know that name.
    let cn = wanted.text();
    let grant = view.grants_called(group, cn).into_iter().find(|grant| {
        let is_same_provider = provider_of(view, &grant.subject) == provider_of(view, wanted);
        is_same_provider && is_shown(view, grant)
    })?;
    let link = for_subject(view, group, &grant.subject)?;
    (Folded::new(link.cn?) == Folded::new(cn)).then_some(link)
}

/// The oldest link with this `cn`, whatever its provider.
pub(crate) fn find_by_cn<'a>(view: &'a View, group: ScopeId, cn: &str) -> Option<Link<'a>> {
    let name = Subject::new(SubjectKind::Name, cn).ok()?;
    // A grant may name a provider that is not configured.
    let grants = view.grants_called(group, cn);
    let granted_providers = grants.into_iter().map(|grant| provider_of(view, &grant.subject));
    let configured_providers = view.directories().all().iter().map(|directory| &*directory.id);
    let links = granted_providers.chain(configured_providers).filter_map(|provider| {
        let subject = name.clone().with_provider(Some(provider)).ok()?;
        find(view, group, &subject)
    });
    links.min_by_key(|link| link.source.oldest().id)
}

/// Names the first of these grants that is hidden, and says why it is.
pub(crate) fn describe_first_hidden<'a>(view: &View, grants: impl IntoIterator<Item = &'a Grant>) -> Option<String> {
    let grant = grants.into_iter().find(|grant| !is_shown(view, grant))?;
    let subject = grant.subject.text();
    let scope = view.scope(grant.scope).map_or("", |scope| scope.path());
    let reason = for_grant(view, grant).err().unwrap_or_default();
    Some(format!("GitLab cannot show the grant to {subject:?} in {scope}, as {reason}"))
}

fn for_subject<'a>(view: &'a View, group: ScopeId, subject: &Subject) -> Option<Link<'a>> {
    let shown = view.grants_for(group, subject).into_iter().filter(|grant| is_shown(view, grant));
    Link::from_grants(view, view.by_group(shown).pop()?)
}

fn is_shown(view: &View, grant: &Grant) -> bool {
    let has_level = view.role(grant.role).is_ok_and(|role| role.level.is_some());
    has_level && cn_or_filter(view, grant.scope, &grant.subject).is_ok()
}

fn cn_or_filter<'a>(view: &View, group: ScopeId, subject: &'a Subject) -> Result<&'a str, SpellingError> {
    match subject.kind() {
        SubjectKind::Filter => Ok(subject.text()),
        _ => view.as_name(group, subject),
    }
}

/// The directory that the subject names, or else the one that has the group, or else the default one.
fn provider_of<'a>(view: &'a View, subject: &'a Subject) -> &'a str {
    if let Some(provider) = subject.provider() {
        return provider;
    }
    // Only a DN can mean a group of another directory than the default one, so a name needs no look-up.
    if subject.kind() == SubjectKind::Dn
        && let GroupKey::Known(provider, _) = view.identify(subject)
    {
        return provider;
    }
    view.directories().default_provider()
}
