//! Going back from one event to the next, and finding whom each may concern.

use std::time::Duration;

use jiff::Timestamp;
use rolebridge_core::{Change, Concerned, Edit, EntryId, Grant, Relations, ScopeId, Subject, View};

use super::cause::Event;
use super::comparison::{Comparison, Side};
use super::page::Page;
use crate::error::Error;
use crate::past::directories::{DirectoryEvent, PastDirectories};
use crate::past::record::Record;
use crate::revision_log::Backwards;

/// A page about everyone ends after this much work, however short it is. One unit is to ask about one person.
/// The unit tests have few people, and must meet such pages too.
const MOST_WORK: usize = if cfg!(test) { 1_000 } else { 100_000 };
/// The work of making excerpts, and that of looking through all entries for the members of a group.
const WORK_OF_AN_EVENT: usize = 10;
const WORK_OF_A_SEARCH: usize = 100;
/// Someone who holds roles in a thousand scopes takes far longer than someone who holds few.
const ROLES_IN_A_UNIT: usize = 50;
const TICK: Duration = Duration::from_nanos(1);

pub(super) struct Walk<'a> {
    grants: Backwards<'a>,
    directories: PastDirectories,
    relations: Relations,
    /// The caller's.
    limit: Option<ScopeId>,
    /// What was asked for.
    scope: Option<ScopeId>,
    person: Option<Followed>,
    /// No event before this is looked at.
    since: Timestamp,
    /// All that happened after this is taken back.
    clock: Timestamp,
    work: usize,
}

struct Followed {
    entry: EntryId,
    /// The entries that decide what they hold. Sorted.
    depends_on: Vec<EntryId>,
}

/// Whom to ask about.
enum People {
    All,
    /// Some of these may be no users.
    Among(Vec<EntryId>),
}

impl<'a> Walk<'a> {
    pub(super) fn start(
        record: Record<'a>,
        since: Timestamp,
        until: Timestamp,
        person: Option<EntryId>,
        scope: Option<ScopeId>,
    ) -> Result<Self, Error> {
        let Record { store, latest, mut directories, starts, .. } = record;
        // What was in force before the record starts is unknown, so nothing can be said to change at that instant.
        let since = since.max(starts.saturating_add(TICK).unwrap_or(starts));
        let mut grants = Backwards::from(store, &latest, since)?;
        grants.go_to(until)?;
        directories.go_to(until.max(starts))?;
        let relations = Relations::of(&directories.rewind);
        let person = person.map(|entry| Followed { entry, depends_on: Vec::new() });
        let limit = latest.limit();
        let mut walk = Self { grants, directories, relations, limit, scope, person, since, clock: until, work: 0 };
        walk.follow_person();
        Ok(walk)
    }

    pub(super) fn fill(mut self, page: &mut Page) -> Result<(), Error> {
        let mut last_time = None;
        while page.next.is_none() {
            // With several servers' clocks, a revision can bear a later time than the one that follows it.
            let write = self.grants.next_time().map(|time| time.min(self.clock));
            let sync = self.directories.next_time().map(|time| time.min(self.clock));
            let Some(time) = write.max(sync).max(self.last_end()).filter(|time| *time >= self.since) else { break };
            if self.work > MOST_WORK && last_time != Some(time) {
                page.end_before(time);
                break;
            }
            (self.clock, last_time) = (time, Some(time));
            if write == Some(time) {
                self.pass_write(page)?;
            } else if sync == Some(time) {
                self.pass_directory_event(page)?;
            } else {
                self.pass_end(page);
            }
        }
        Ok(())
    }

    /// The latest time up to the clock at which a grant, an account or a snapshot may have run out.
    fn last_end(&self) -> Option<Timestamp> {
        let ends = self.grants.view().ending_grants().map(|(_, end)| end);
        let grant = ends.take_while(|end| *end <= self.clock).last();
        let snapshot = self.directories.expiries().filter(|expiry| *expiry <= self.clock).max();
        grant.max(snapshot).max(self.relations.last_expiry(self.clock))
    }

    fn pass_write(&mut self, page: &mut Page) -> Result<(), Error> {
        let newer = self.grants.view().clone();
        let revision = self.grants.step()?;
        let mut concerned = Concerned::default();
        for change in &revision.changes {
            concerned.add(self.concerned_by(change, [&newer, self.grants.view()]));
        }
        if let Some(people) = self.people(concerned) {
            let before = self.side(&people);
            let after = before.with_grants(&newer);
            self.compare(&Event::Write(&revision), &before, &after, people, page);
        }
        Ok(())
    }

    fn pass_directory_event(&mut self, page: &mut Page) -> Result<(), Error> {
        let Some(happened) = self.directories.take_next()? else { return Ok(()) };
        let (event, concerned) = match &happened {
            DirectoryEvent::Sync { directory, step, read_at } => {
                let concerned = self.relations.learn(&self.directories.rewind, step);
                let changes_expiry = self.directories.changes_expiry(*directory, *read_at, self.clock);
                (Event::Sync, if changes_expiry { Concerned::EVERYONE } else { concerned })
            }
            DirectoryEvent::FirstSync { .. } => (Event::FirstSync, Concerned::EVERYONE),
            DirectoryEvent::Configuration(_) => (Event::Configuration, Concerned::EVERYONE),
        };
        let after = self.people(concerned).map(|people| (self.side(&people), people));
        self.directories.undo(happened);
        if let Some((after, people)) = after {
            let before = self.side(&people);
            self.compare(&event, &before, &after, people, page);
            self.follow_person();
        }
        Ok(())
    }

    fn pass_end(&mut self, page: &mut Page) {
        let time = self.clock;
        let mut concerned = self.relations.expiring_at(time);
        let view = self.grants.view();
        for (grant, _) in view.ending_grants().take_while(|(_, end)| *end <= time).filter(|(_, end)| *end == time) {
            concerned.add(self.concerned_by_grant(grant.scope, &grant.subject, &[view]));
        }
        if self.directories.expiries().any(|expiry| expiry == time) {
            concerned = Concerned::EVERYONE;
        }
        let after = self.people(concerned).map(|people| (self.side(&people), people));
        self.clock = time.saturating_sub(TICK).unwrap_or(Timestamp::MIN);
        if let Some((after, people)) = after {
            let before = self.side(&people);
            self.compare(&Event::End, &before, &after, people, page);
        }
    }

    fn concerned_by(&self, change: &Change, views: [&View; 2]) -> Concerned {
        let of_grant = |grant: &Grant| self.concerned_by_grant(grant.scope, &grant.subject, &views);
        let mut concerned = Concerned::default();
        match change {
            Change::Grant(edit) => {
                for grant in edit.before().into_iter().chain(edit.after()) {
                    concerned.add(of_grant(grant));
                }
            }
            Change::Scope(Edit::Alter { before, after }) => {
                let is_moved = (before.parent, &before.segment) != (after.parent, &after.segment);
                if (is_moved || before.suspended != after.suspended) && self.bears_on_scope(after.id, &views) {
                    concerned = Concerned::EVERYONE;
                }
            }
            // A scope inherits roles for as long as it exists.
            Change::Scope(Edit::Add(scope) | Edit::Remove(scope)) if self.scope == Some(scope.id) => {
                concerned = Concerned::EVERYONE;
            }
            Change::Role(Edit::Alter { before, after }) => {
                if before.name != after.name || before.gives_access() != after.gives_access() {
                    for grant in self.grants.view().grants_of_role(before.id) {
                        concerned.add(of_grant(grant));
                    }
                }
            }
            _ => {
                if let Some(terms) = change.of_terms() {
                    concerned = self.concerned_by_grant(terms.scope, terms.subject, &views);
                }
            }
        }
        concerned
    }

    fn concerned_by_grant(&self, scope: ScopeId, subject: &Subject, views: &[&View]) -> Concerned {
        if self.bears_on_scope(scope, views) { self.relations.meant_by(subject) } else { Concerned::default() }
    }

    /// Whether this scope lies above, at or below the one that was asked for, in any of the views.
    fn bears_on_scope(&self, scope: ScopeId, views: &[&View]) -> bool {
        self.scope.is_none_or(|top| views.iter().any(|view| view.is_within(scope, top) || view.is_within(top, scope)))
    }

    /// `None` if it concerns nobody whom the question is about.
    fn people(&mut self, concerned: Concerned) -> Option<People> {
        let entries = concerned.entries();
        if let Some(person) = &self.person {
            let decides = |entry| person.depends_on.binary_search(entry).is_ok();
            return entries
                .is_none_or(|entries| entries.iter().any(decides))
                .then(|| People::Among(vec![person.entry]));
        }
        let Some(entries) = entries else { return Some(People::All) };
        let rewind = &self.directories.rewind;
        if entries.iter().any(|entry| rewind.may_have_members(*entry)) {
            self.work += WORK_OF_A_SEARCH;
        }
        (!entries.is_empty()).then(|| People::Among(self.relations.with_members(rewind, entries)))
    }

    fn follow_person(&mut self) {
        if let Some(person) = &mut self.person {
            person.depends_on = self.relations.needed_for(&self.directories.rewind, &[person.entry]);
        }
    }

    /// The state that the walk has come to, as far as it matters for these people.
    fn side(&self, people: &People) -> Side {
        let needed = match people {
            People::All => None,
            People::Among(entries) => Some(self.relations.needed_for(&self.directories.rewind, entries)),
        };
        Side::new(self.grants.view(), self.directories.build(self.clock, needed.as_deref()), self.clock)
    }

    fn compare(&mut self, event: &Event<'_>, before: &Side, after: &Side, people: People, page: &mut Page) {
        let people = match people {
            People::All => self.directories.rewind.entries().collect(),
            People::Among(entries) => entries,
        };
        let roles = Comparison::new(event, before, after, self.scope, self.limit).offer_changes(&people, page);
        if self.person.is_none() {
            self.work += WORK_OF_AN_EVENT + people.len() + roles / ROLES_IN_A_UNIT;
        }
    }
}
