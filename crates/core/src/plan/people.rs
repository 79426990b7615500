//! The people in the directories, found in the ways that products find them.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::{Dn, Folded, GroupIx, Snapshot, Subject, SubjectKind, User, UserIx, View};

/// One person in one directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PersonKey(usize, UserIx);

/// Which members of a group count. Those who have it only as their primary group never do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nesting {
    Direct,
    Nested,
    NestedOnActiveDirectory,
}

/// How a product compares the text of a mapping with a person's groups.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub dns: bool,
    pub names: bool,
    pub ignores_case: bool,
    pub nesting: Nesting,
}

/// The enabled users of the directories that are in force. It keeps note of every question that it cannot answer.
pub struct People<'a> {
    view: &'a View,
    directories: Vec<(&'a str, &'a Snapshot)>,
    /// By DN or name in lower case.
    groups: HashMap<String, Vec<Spelled<'a>>>,
    pub(super) doubts: BTreeSet<String>,
}

struct Spelled<'a> {
    text: &'a str,
    is_dn: bool,
    directory: usize,
    group: GroupIx,
}

impl<'a> People<'a> {
    pub(super) fn new(view: &'a View) -> Self {
        let mut people = Self { view, directories: Vec::new(), groups: HashMap::default(), doubts: BTreeSet::new() };
        for directory in view.directories().all() {
            match &directory.snapshot {
                None => people.doubt(format!("the directory {:?} has not been read yet", directory.id)),
                Some(_) if directory.expired => {
                    people.doubt(format!("the last read of the directory {:?} has expired", directory.id));
                }
                Some(snapshot) => people.directories.push((&directory.id, snapshot)),
            }
        }
        if view.directories().all().is_empty() {
            people.doubt("no directory is configured".into());
        }
        people
    }

    /// Notes why the comparison is not complete.
    pub fn doubt(&mut self, reason: String) {
        self.doubts.insert(reason);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.directories.is_empty()
    }

    fn everyone(&self) -> Vec<PersonKey> {
        let all = self.directories.iter().enumerate();
        all.flat_map(|(at, (_, snapshot))| self.enabled(at, snapshot.users())).collect()
    }

    /// The people whose entries lie below one of these bases, or all if there is none. Sorted.
    pub fn within(&self, bases: &[Dn]) -> Vec<PersonKey> {
        let is_within =
            |user: User<'_>| Dn::parse(user.dn()).is_ok_and(|dn| bases.iter().any(|base| dn.is_within(base)));
        let mut people = self.everyone();
        people.retain(|person| bases.is_empty() || self.user(*person).is_some_and(|(_, user)| is_within(user)));
        people
    }

    pub(super) fn user(&self, person: PersonKey) -> Option<(&'a str, User<'a>)> {
        self.directories.get(person.0).map(|(id, snapshot)| (*id, snapshot.user(person.1)))
    }

    /// Whom a grant to this subject reaches in the model.
    pub fn granted(&mut self, subject: &Subject) -> Vec<PersonKey> {
        if let Some(filter) = subject.as_filter()
            && let Some((_, snapshot)) = self.home(subject)
            && snapshot.filter_members(filter).is_none()
        {
            self.doubt(format!("the filter {:?} has not been evaluated yet", filter.as_str()));
        }
        let members = self.view.members(subject).into_iter();
        members.filter_map(|person| Some(PersonKey(self.position(person.provider())?, person.ix))).collect()
    }

    /// The members of the first group that has the subject's text as a name, in the subject's directory.
    pub fn in_first_named(&mut self, subject: &Subject, nesting: Nesting) -> Vec<PersonKey> {
        let Some((at, snapshot)) = self.home(subject) else { return Vec::new() };
        let first = snapshot.groups_named(&Folded::new(subject.text())).first();
        first.map(|group| self.members(at, *group, nesting)).unwrap_or_default()
    }

    /// Everyone, or the members of every group that the subject fits as mere text.
    pub fn matched(&mut self, subject: &Subject, how: Comparison) -> Vec<PersonKey> {
        if subject.kind() == SubjectKind::Everyone {
            return self.everyone();
        }
        let text = subject.text();
        if self.groups.is_empty() {
            self.index_groups();
        }
        let spelled = self.groups.get(&text.to_lowercase()).into_iter().flatten();
        let fitting = spelled.filter(|found| if found.is_dn { how.dns } else { how.names });
        let fitting = fitting.filter(|found| how.ignores_case || found.text == text);
        fitting.flat_map(|found| self.members(found.directory, found.group, how.nesting)).collect()
    }

    fn index_groups(&mut self) {
        for (directory, (id, snapshot)) in self.directories.iter().enumerate() {
            let has_names = *id == self.view.directories().default_provider();
            for group in snapshot.groups() {
                let names = snapshot.group(group).names().filter(|_| has_names).map(|name| (name, false));
                for (text, is_dn) in names.chain([(snapshot.group(group).dn(), true)]) {
                    self.groups.entry(text.to_lowercase()).or_default().push(Spelled { text, is_dn, directory, group });
                }
            }
        }
    }

    fn members(&self, at: usize, group: GroupIx, nesting: Nesting) -> Vec<PersonKey> {
        let Some((_, snapshot)) = self.directories.get(at) else { return Vec::new() };
        if nesting == Nesting::Direct || (nesting != Nesting::Nested && !snapshot.is_active_directory()) {
            let direct = snapshot.direct_members(group).iter().copied();
            return self.enabled(at, direct.filter(|user| snapshot.listed_groups(*user).contains(&group)));
        }
        let is_listed = |user: &UserIx| snapshot.with_enclosing(snapshot.listed_groups(*user)).contains(&group);
        self.enabled(at, snapshot.members(group).into_iter().filter(is_listed))
    }

    fn enabled(&self, at: usize, users: impl Iterator<Item = UserIx>) -> Vec<PersonKey> {
        let people = users.map(|user| PersonKey(at, user));
        people.filter(|person| self.user(*person).is_some_and(|(_, user)| !user.is_disabled())).collect()
    }

    fn position(&self, provider: &str) -> Option<usize> {
        self.directories.iter().position(|(id, _)| *id == provider)
    }

    fn home(&mut self, subject: &Subject) -> Option<(usize, &'a Snapshot)> {
        let provider = subject.provider().unwrap_or(self.view.directories().default_provider());
        if self.view.directories().get(provider).is_none() {
            self.doubt(format!("no directory {provider:?} is configured"));
        }
        let at = self.position(provider)?;
        self.directories.get(at).map(|(_, snapshot)| (at, *snapshot))
    }
}
