//! Adding and removing LDAP group links, which grants and revokes roles.

use rolebridge_core::{
    Anchor, Error as ModelError, Level, RoleId, ScopeId, Subject, SubjectKind, SyntaxError, Transaction, View,
    format_until,
};

use super::rules;
use crate::error::Error;
use crate::records::RemovedLink;
use crate::view::links::{self, Link};
use crate::view::member_roles;

const NO_LINK: Error = Error::NotFound("Linked LDAP group not found");

/// What identifies a link within its group, as the client sent it.
pub(crate) struct LinkAddress {
    pub(crate) target: LinkTarget,
    pub(crate) provider: String,
}

/// Whom a link is for.
pub(crate) enum LinkTarget {
    Cn(String),
    Filter(String),
}

pub(crate) struct NewLink {
    pub(crate) address: LinkAddress,
    pub(crate) level: Level,
    pub(crate) member_role_id: Option<u64>,
}

/// Adds a link, and returns the subject of its grant.
pub(crate) fn add(tx: &mut Transaction, group: ScopeId, link: &NewLink) -> Result<Subject, Error> {
    let subject = link.address.subject().map_err(Error::Conflict)?;
    if links::find(tx, group, &subject).is_some() {
        let field = link.address.field_name();
        return Err(Error::Conflict(format!("{field} has already been taken")));
    }
    let role = role_to_grant(tx, link)?;
    tx.grant(group, &subject, &[role])?;
    restore_terms(tx, group, &subject, role)?;
    Ok(subject)
}

pub(crate) fn remove(tx: &mut Transaction, group: ScopeId, address: &LinkAddress) -> Result<(), Error> {
    let subject = address.subject().map_err(|_| NO_LINK)?;
    let before = View::clone(tx);
    revoke(tx, group, &links::find(&before, group, &subject).ok_or(NO_LINK)?)
}

/// Removes the oldest link with this `cn`, whatever its provider.
pub(crate) fn remove_by_cn(tx: &mut Transaction, group: ScopeId, cn: &str) -> Result<(), Error> {
    let before = View::clone(tx);
    revoke(tx, group, &links::find_by_cn(&before, group, cn).ok_or(NO_LINK)?)
}

/// Revokes a link's grants, and remembers their terms in case the client adds it again.
fn revoke(tx: &mut Transaction, group: ScopeId, link: &Link<'_>) -> Result<(), Error> {
    let roles = link.terms_by_role(tx);
    tx.revoke(group, &link.grant_ids())?;
    let Some(name) = link.address().as_ref().map(RemovedLink::name) else { return Ok(()) };
    if roles.iter().all(|role| role.terms.is_empty()) {
        tx.remove_record::<RemovedLink>(Anchor::Scope(group), &name)?;
    } else {
        let removed = RemovedLink { removed_at: tx.now(), roles };
        tx.put_record(Anchor::Scope(group), &name, &removed)?;
    }
    Ok(())
}

/// Gives a new link the terms of the one that was just deleted at its address, if there was one.
fn restore_terms(tx: &mut Transaction, group: ScopeId, subject: &Subject, role: RoleId) -> Result<(), Error> {
    let name = RemovedLink::name(subject);
    let Some(removed) = tx.record::<RemovedLink>(Anchor::Scope(group), &name) else { return Ok(()) };
    if let Some(terms) = removed.terms_for(role, tx.now()) {
        if let Some(until) = terms.until.filter(|until| *until <= tx.now()) {
            return Err(Error::Conflict(format!("This link lasted until {}, and has ended", format_until(until))));
        }
        tx.set_terms_for(group, subject, role, &terms)?;
    }
    Ok(tx.remove_record::<RemovedLink>(Anchor::Scope(group), &name)?)
}

/// The member role that the link names, or else the built-in role of its level.
fn role_to_grant(view: &View, link: &NewLink) -> Result<RoleId, Error> {
    let level = link.level;
    let Some(id) = link.member_role_id else {
        return Ok(view.role_named(level.role_name())?.id);
    };
    let Some(role) = member_roles::find(view, id) else {
        return Err(Error::Conflict(format!("Member role {id} does not exist")));
    };
    if role.level != Some(level) {
        let message = format!("Member role {id} has a base access level other than {level}");
        return Err(Error::Conflict(message));
    }
    Ok(role.id)
}

impl LinkAddress {
    /// The subject that this stands for, or GitLab's message if it is not valid.
    fn subject(&self) -> Result<Subject, String> {
        let subject = match &self.target {
            LinkTarget::Cn(cn) => Subject::new(SubjectKind::Name, cn),
            LinkTarget::Filter(filter) => Subject::new(SubjectKind::Filter, filter),
        };
        let subject = subject.map_err(|error| self.describe(&error))?;
        subject.with_provider(Some(&self.provider)).map_err(|error| format!("Provider {}", rules::name_fault(&error)))
    }

    fn describe(&self, error: &ModelError) -> String {
        match error {
            ModelError::Blank { .. } => "Either LDAP group cn or LDAP user filter is required".into(),
            ModelError::TooLong { limit, .. } | ModelError::Syntax(SyntaxError::TooLong { limit, .. }) => {
                format!("{} {}", self.field_name(), rules::too_long(*limit))
            }
            ModelError::Syntax(SyntaxError::TooDeep { limit }) => {
                format!("Filter is nested too deeply (maximum is {limit} levels)")
            }
            _ => "Filter must be a valid filter".into(),
        }
    }

    /// What GitLab's messages call the target.
    fn field_name(&self) -> &'static str {
        match self.target {
            LinkTarget::Cn(_) => "Cn",
            LinkTarget::Filter(_) => "Filter",
        }
    }
}
