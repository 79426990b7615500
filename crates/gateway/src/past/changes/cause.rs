//! Why one person gained or lost one role.

use jiff::Timestamp;
use rolebridge_core::{Change, Dn, Group, Holding, Person, View};

use super::types::{AccessCause, AccessChange, AccessEffect};
use crate::history::is_within_limit;
use crate::revision_log::Revision;

pub(super) enum Event<'a> {
    Write(&'a Revision),
    Sync,
    FirstSync,
    Configuration,
    /// A grant, an account or a snapshot ran out.
    End,
}

/// A role that a person holds on one side of an event, and not on the other.
pub(super) struct Difference<'a> {
    pub(super) effect: AccessEffect,
    pub(super) holding: &'a Holding<'a>,
    /// The person on the side `with` the role.
    pub(super) holder: Person<'a>,
    /// The person on the side `without` it, if they have an account there.
    pub(super) otherwise: Option<Person<'a>>,
    /// Both views have the caller's limit.
    pub(super) with: &'a View,
    pub(super) without: &'a View,
}

struct Explanation {
    cause: AccessCause,
    why: String,
    /// The DN of the group that was joined or left.
    through: Option<String>,
}

fn because(cause: AccessCause, why: impl Into<String>) -> Explanation {
    Explanation { cause, why: why.into(), through: None }
}

impl Difference<'_> {
    pub(super) fn explained_by(&self, event: &Event<'_>, time: Timestamp) -> AccessChange {
        let Explanation { cause, why, through } = self.explain(event);
        let grant = Some(self.holding.grant).filter(|_| self.is_visible());
        let revision = match event {
            Event::Write(revision) if cause == AccessCause::Write => Some(*revision),
            _ => None,
        };
        let of_grant = grant.and_then(|grant| self.with.terms_of(grant)?.reason.clone());
        let reason = match (revision, self.effect) {
            (Some(revision), AccessEffect::Lost) => self.note_of(revision),
            (Some(revision), AccessEffect::Gained) => of_grant.or_else(|| self.note_of(revision)),
            (None, _) => of_grant.filter(|_| cause == AccessCause::GrantEnded),
        };
        let user = self.holder.user();
        AccessChange {
            time,
            user: user.name().into(),
            user_id: user.id().map(String::from),
            provider: self.holder.provider().into(),
            effect: self.effect,
            scope: self.holding.scope.path().into(),
            role: self.holding.role.name.to_string(),
            cause,
            why,
            grant: grant.map(|grant| grant.id.0),
            group: grant.map(|grant| grant.subject.text().into()),
            through,
            revision: revision.map(|revision| revision.number),
            author: revision.map(|revision| revision.author.clone()),
            reason,
        }
    }

    fn explain(&self, event: &Event<'_>) -> Explanation {
        let inherited = || because(AccessCause::Inherited, "a change outside this token's scope");
        match event {
            Event::FirstSync => because(AccessCause::Directory, "a directory had its first sync"),
            Event::Configuration => because(AccessCause::Directory, "the configured directories changed"),
            Event::Write(revision) => {
                let may_see = self.is_visible() && revision.changes.iter().any(|change| self.may_see(change));
                if may_see { self.explain_write(revision) } else { inherited() }
            }
            Event::Sync | Event::End => match self.explain_account(event) {
                Some(explanation) => explanation,
                None if !self.is_visible() => inherited(),
                None => self.explain_grant(),
            },
        }
    }

    fn explain_write(&self, revision: &Revision) -> Explanation {
        let Revision { author, number, .. } = revision;
        let group = self.holding.grant.subject.text();
        let what = if !self.grant_is_on_both_sides() {
            format!("{} {}", self.either("granted it to", "revoked it from"), Dn::shorten(group))
        } else if self.without.role(self.holding.role.id) != Ok(self.holding.role) {
            "changed the role".into()
        } else {
            self.either("made, moved, renamed or restored a scope", "deleted, moved or renamed a scope").into()
        };
        because(AccessCause::Write, format!("{author} {what} in revision {number}"))
    }

    /// What the person's own account or directory has to do with it, if anything.
    fn explain_account(&self, event: &Event<'_>) -> Option<Explanation> {
        let Some(otherwise) = self.otherwise else {
            return Some(because(
                AccessCause::Account,
                self.either("the account was added", "the account was removed"),
            ));
        };
        if otherwise.directory.expired {
            return Some(self.max_age(otherwise.provider()));
        }
        otherwise.user().is_disabled().then(|| match event {
            Event::End => because(AccessCause::Account, "the account expired"),
            _ => because(AccessCause::Account, self.either("the account was enabled", "the account was disabled")),
        })
    }

    /// Why the grant reaches the person on one side only.
    fn explain_grant(&self) -> Explanation {
        let subject = &self.holding.grant.subject;
        let text = subject.text();
        if !self.grant_is_on_both_sides() {
            return because(AccessCause::GrantEnded, format!("the grant to {} ended", Dn::shorten(text)));
        }
        if let Some(filter) = subject.as_filter() {
            let was_evaluated = self.otherwise.is_some_and(|person| person.snapshot.filter_members(filter).is_some());
            let why = if was_evaluated {
                format!("{} the filter {text}", self.either("began to match", "ceased to match"))
            } else {
                format!("the filter {text} {}", self.either("got its result", "lost its result"))
            };
            return because(AccessCause::Filter, why);
        }
        let mut directories = self.with.directories().all().iter().zip(self.without.directories().all());
        if let Some((directory, _)) = directories.find(|(with, without)| without.expired && !with.expired) {
            return self.max_age(&directory.id);
        }
        self.explain_membership().unwrap_or_else(|| {
            let verb = self.either("began to mean", "ceased to mean");
            because(
                AccessCause::GroupName,
                format!("{text} {verb} their group: a group was renamed, or has a namesake"),
            )
        })
    }

    /// The first group on the way to the grant that the person is in on one side only.
    fn explain_membership(&self) -> Option<Explanation> {
        let otherwise = self.otherwise?;
        let mut also_in = Vec::new();
        for found in self.without.groups_of(&otherwise) {
            also_in.extend(found.groups.iter().map(|group| identity(found.snapshot.group(*group))));
        }
        let chain = self.with.chain(&self.holder, self.holding);
        let position = chain.iter().position(|group| !also_in.contains(&identity(*group)))?;
        let dn = chain.get(position)?.dn();
        let mut why = format!("{} {}", self.either("joined", "left"), Dn::shorten(dn));
        if let Some(inner) = position.checked_sub(1).and_then(|inner| chain.get(inner)) {
            why = format!("their group {} {why}", Dn::shorten(inner.dn()));
        }
        Some(Explanation { cause: AccessCause::Membership, why, through: Some(dn.into()) })
    }

    fn max_age(&self, directory: &str) -> Explanation {
        let what = self.either("was synced again, after it had passed", "had no good sync within");
        because(AccessCause::MaxAge, format!("the directory {directory} {what} its max_age"))
    }

    fn either(&self, if_gained: &'static str, if_lost: &'static str) -> &'static str {
        if self.effect == AccessEffect::Gained { if_gained } else { if_lost }
    }

    /// A limited caller is told the role that is inherited from above the limit, and nothing about its grant.
    fn is_visible(&self) -> bool {
        self.with.reaches(self.holding.scope.id)
    }

    fn grant_is_on_both_sides(&self) -> bool {
        self.without.without_limit().grant_numbered(self.holding.scope.id, self.holding.grant.id).is_some()
    }

    fn may_see(&self, change: &Change) -> bool {
        self.with.limit().is_none() || is_within_limit(self.with, change) || is_within_limit(self.without, change)
    }

    /// The note may be about a part of the write that the caller must not see.
    fn note_of(&self, revision: &Revision) -> Option<String> {
        let sees_all = self.with.limit().is_none() || revision.changes.iter().all(|change| self.may_see(change));
        (sees_all && !revision.note.is_empty()).then(|| revision.note.clone())
    }
}

fn identity(group: Group<'_>) -> &str {
    group.id().unwrap_or(group.dn())
}
