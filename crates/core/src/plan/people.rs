//! The people in the directories, found in the ways that products find them.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::person_set::PersonSet;
use super::remarks::Remarks;
use super::search::{DirectorySearch, Search, SearchError};
use crate::{DirectoryEntry, Dn, Folded, Grant, GroupIx, GroupKey, Snapshot, Subject, SubjectKind, User, UserIx, View};

/// One person in one directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PersonKey {
    /// The position of their directory among those in force.
    pub(super) directory: usize,
    pub(super) user: UserIx,
}

/// Which members of a group count. Those who have it only as their primary group never do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nesting {
    /// Only those whom the group lists itself.
    Direct,
    /// Also the members of the groups within it.
    Nested,
    /// Nested on Active Directory, and direct on any other server.
    NestedOnActiveDirectory,
}

/// How a product compares the text of a mapping with a person's groups.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    /// Whether a group's DN can match.
    pub dns: bool,
    /// Whether a group's name can match.
    pub names: bool,
    /// Whether `Devs` matches `devs`.
    pub ignores_case: bool,
    /// Which members count.
    pub nesting: Nesting,
}

/// The enabled users of the directories that are in force. It notes every question that it cannot answer.
pub struct People<'a> {
    view: &'a View,
    directories: Vec<LoadedDirectory<'a>>,
    /// By DN or name in lower case. Filled on first use.
    spellings: HashMap<String, Vec<GroupSpelling<'a>>>,
    search: Option<&'a dyn DirectorySearch>,
    /// For each directory, its users by DN. Filled on first use.
    user_finders: HashMap<usize, UserFinder<'a>>,
    /// Each set is made once, and then shared by all who ask for it.
    sets: HashMap<Question, PersonSet>,
    unchecked: BTreeSet<String>,
    warnings: BTreeSet<String>,
    notes: BTreeSet<String>,
}

/// What a set of people is the answer to.
#[derive(PartialEq, Eq, Hash)]
enum Question {
    /// Whom a grant reaches in the model.
    GrantedGroup {
        directory: String,
        group: GroupIx,
    },
    GrantedFilter {
        directory: String,
        filter: Folded,
    },
    /// In one directory, or in all.
    Everyone(Option<String>),
    /// Whom a product finds in these groups, each with the position of its directory.
    InGroups(Vec<(usize, GroupIx)>, Nesting),
}

type UserFinder<'a> = Box<dyn Fn(&str) -> Option<UserIx> + Send + Sync + 'a>;

#[derive(Clone, Copy)]
struct LoadedDirectory<'a> {
    position: usize,
    id: &'a str,
    snapshot: &'a Snapshot,
}

/// A group's DN or one of its names, as the directory spells it.
#[derive(Clone, Copy)]
struct GroupSpelling<'a> {
    text: &'a str,
    is_dn: bool,
    directory: LoadedDirectory<'a>,
    group: GroupIx,
}

impl<'a> People<'a> {
    pub(super) fn new(view: &'a View, search: Option<&'a dyn DirectorySearch>) -> Self {
        let mut people = Self {
            view,
            directories: Vec::new(),
            spellings: HashMap::default(),
            search,
            user_finders: HashMap::default(),
            sets: HashMap::default(),
            unchecked: BTreeSet::new(),
            warnings: BTreeSet::new(),
            notes: BTreeSet::new(),
        };
        for directory in view.directories().all() {
            let id = &*directory.id;
            match &directory.snapshot {
                None => people.note_unchecked(format!("the directory {id:?} has not been read yet")),
                Some(_) if directory.expired => {
                    people.note_unchecked(format!("the last read of the directory {id:?} has expired"));
                }
                Some(snapshot) => {
                    people.directories.push(LoadedDirectory { position: people.directories.len(), id, snapshot });
                }
            }
        }
        if view.directories().all().is_empty() {
            people.note_unchecked("no directory is configured".into());
        }
        people
    }

    /// Notes why the comparison is not complete.
    pub fn note_unchecked(&mut self, reason: String) {
        self.unchecked.insert(reason);
    }

    /// The former name of [`note_unchecked`](Self::note_unchecked).
    #[deprecated(since = "0.2.0", note = "use `note_unchecked`")]
    pub fn doubt(&mut self, reason: String) {
        self.note_unchecked(reason);
    }

    /// The people whose entries lie below one of these bases, or all if there is none. Sorted.
    pub fn within(&self, bases: &[Dn]) -> Vec<PersonKey> {
        let is_within = |person: &PersonKey| {
            let dn = self.user(*person).and_then(|(_, user)| Dn::parse(user.dn()).ok());
            dn.is_some_and(|dn| bases.iter().any(|base| dn.is_within(base)))
        };
        let mut people = self.everyone();
        if !bases.is_empty() {
            people.retain(is_within);
        }
        people
    }

    /// Whom a grant to this subject reaches in the model.
    pub fn granted(&mut self, subject: &Subject) -> Vec<PersonKey> {
        self.granted_set(subject).iter().collect()
    }

    /// [`granted`](Self::granted), as a shared set. A group's members in other directories count.
    pub fn granted_set(&mut self, subject: &Subject) -> PersonSet {
        if let Some(filter) = subject.as_filter()
            && self.lacks_result(subject)
        {
            self.note_unchecked(format!("the filter {:?} has not been evaluated yet", filter.as_str()));
        }
        self.members_in_model(subject)
    }

    /// Whom a grant reaches. If it is made above the token's limit, no remark names its subject.
    pub(super) fn reached_by(&mut self, grant: &Grant) -> PersonSet {
        if self.view.reaches(grant.scope) {
            return self.granted_set(&grant.subject);
        }
        if self.lacks_result(&grant.subject) {
            self.note_unchecked("an inherited filter has not been evaluated yet".into());
        }
        self.members_in_model(&grant.subject)
    }

    fn lacks_result(&mut self, subject: &Subject) -> bool {
        let Some(filter) = subject.as_filter() else { return false };
        self.directory_of(subject).is_some_and(|directory| directory.snapshot.filter_members(filter).is_none())
    }

    fn members_in_model(&mut self, subject: &Subject) -> PersonSet {
        let question = match self.view.identify(subject) {
            GroupKey::Known(directory, group) => Question::GrantedGroup { directory: directory.into(), group },
            GroupKey::Filter(directory, key) => {
                Question::GrantedFilter { directory: directory.into(), filter: key.clone() }
            }
            GroupKey::Everyone(directory) => Question::Everyone(directory.map(String::from)),
            GroupKey::Name(..) | GroupKey::Dn(..) => return PersonSet::default(),
        };
        self.answer(question, |people| {
            let members = people.view.members(subject).into_iter();
            members.filter_map(|person| Some(people.directory(person.provider())?.key(person.ix))).collect()
        })
    }

    /// The members of the first group that has the subject's text as a name, in the subject's directory.
    pub fn in_first_named(&mut self, subject: &Subject, nesting: Nesting) -> Vec<PersonKey> {
        self.set_of_first_named(subject, nesting).iter().collect()
    }

    /// [`in_first_named`](Self::in_first_named), as a shared set.
    pub fn set_of_first_named(&mut self, subject: &Subject, nesting: Nesting) -> PersonSet {
        let Some(directory) = self.directory_of(subject) else { return PersonSet::default() };
        let first = directory.snapshot.groups_named(&Folded::new(subject.text())).first();
        self.in_groups(Vec::from_iter(first.map(|group| (directory.position, *group))), nesting)
    }

    /// Everyone, or the members of every group that the subject fits as mere text.
    ///
    /// A name is taken to mean the default directory. If another has it too, that is noted as unchecked.
    pub fn matched(&mut self, subject: &Subject, how: Comparison) -> Vec<PersonKey> {
        self.matched_set(subject, how).iter().collect()
    }

    /// [`matched`](Self::matched), as a shared set.
    pub fn matched_set(&mut self, subject: &Subject, how: Comparison) -> PersonSet {
        if subject.kind() == SubjectKind::Everyone {
            return self.answer(Question::Everyone(None), |people| people.everyone().into_iter().collect());
        }
        if self.spellings.is_empty() {
            self.index_spellings();
        }
        let text = subject.text();
        let mut groups = Vec::new();
        for spelling in self.spellings.get(&text.to_lowercase()).cloned().unwrap_or_default() {
            let is_compared = if spelling.is_dn { how.dns } else { how.names };
            if !is_compared || !(how.ignores_case || spelling.text == text) {
                continue;
            }
            let group = (spelling.directory.position, spelling.group);
            let directory = spelling.directory.id;
            if spelling.is_dn || directory == self.view.directories().default_provider() {
                groups.push(group);
            } else if !self.in_groups(vec![group], how.nesting).is_empty() {
                self.unchecked.insert(format!(
                    "the directory {directory:?} has a group named {text:?}, \
                     whose members match too if they sign in to the product"
                ));
            }
        }
        self.in_groups(groups, how.nesting)
    }

    /// A product reads one server, so it does not see a group's members in other directories.
    fn in_groups(&mut self, groups: Vec<(usize, GroupIx)>, nesting: Nesting) -> PersonSet {
        self.answer(Question::InGroups(groups.clone(), nesting), |people| {
            let found = groups.iter().filter_map(|(position, group)| Some((people.directories.get(*position)?, group)));
            found.flat_map(|(directory, group)| directory.members(*group, nesting)).collect()
        })
    }

    fn answer(&mut self, question: Question, find: impl FnOnce(&Self) -> PersonSet) -> PersonSet {
        if let Some(set) = self.sets.get(&question) {
            return set.clone();
        }
        let set = find(self);
        self.sets.insert(question, set.clone());
        set
    }

    /// The members of every group whose DN, as the directory spells it, `is_wanted` accepts.
    pub fn in_groups_where(&self, nesting: Nesting, mut is_wanted: impl FnMut(&str) -> bool) -> Vec<PersonKey> {
        let mut members = Vec::new();
        for directory in &self.directories {
            for group in directory.snapshot.groups().filter(|group| is_wanted(directory.snapshot.group(*group).dn())) {
                members.extend(directory.members(group, nesting));
            }
        }
        members
    }

    /// Every enabled user. Sorted.
    pub fn everyone(&self) -> Vec<PersonKey> {
        self.directories.iter().flat_map(|directory| directory.enabled(directory.snapshot.users())).collect()
    }

    /// The one user of a directory who has this name, whether enabled or not.
    pub fn find_by_name(&self, directory: &str, name: &str) -> Option<PersonKey> {
        let directory = self.directory(directory)?;
        match directory.snapshot.users_named(&Folded::new(name)) {
            [only] => Some(directory.key(*only)),
            _ => None,
        }
    }

    /// The user of a directory who has this DN, whether enabled or not.
    pub fn find_by_dn(&mut self, directory: &str, dn: &str) -> Option<PersonKey> {
        let directory = self.directory(directory)?;
        let finder = self.user_finders.entry(directory.position);
        let find = finder.or_insert_with(|| Box::new(directory.snapshot.user_finder()));
        Some(directory.key(find(dn)?))
    }

    /// The id of a person's directory, and their entry.
    pub fn user(&self, person: PersonKey) -> Option<(&'a str, User<'a>)> {
        let directory = self.directories.get(person.directory)?;
        Some((directory.id, directory.snapshot.user(person.user)))
    }

    /// The directories that have a snapshot in force.
    pub fn directory_ids(&self) -> Vec<&'a str> {
        self.directories.iter().map(|directory| directory.id).collect()
    }

    /// The snapshot in force of a directory.
    pub fn snapshot(&self, directory: &str) -> Option<&'a Snapshot> {
        Some(self.directory(directory)?.snapshot)
    }

    /// Whether a directory is Active Directory, or an export of one.
    pub fn is_active_directory(&self, directory: &str) -> bool {
        self.snapshot(directory).is_some_and(Snapshot::is_active_directory)
    }

    /// Whether a directory is an LDIF file. An export often lacks what its server computes, such as `memberOf`.
    pub fn is_file(&self, directory: &str) -> bool {
        self.search.is_some_and(|search| search.is_file(directory))
    }

    /// Searches the real directory. Each call connects anew, so make few. A failure is not noted as unchecked.
    pub fn search(&self, directory: &str, search: &Search<'_>) -> Result<Vec<DirectoryEntry>, SearchError> {
        self.search.ok_or(SearchError::NotAllowed)?.search(directory, search)
    }

    /// Tells the admin, in a sentence, what was probably not meant.
    pub fn warn(&mut self, warning: String) {
        self.warnings.insert(warning);
    }

    /// Tells the admin, in a sentence, what the comparison assumes.
    pub fn note(&mut self, note: String) {
        self.notes.insert(note);
    }

    /// The id of a person's directory, and what a plan calls them: their user name, or their DN if others have it too.
    pub(super) fn label(&self, person: PersonKey) -> Option<(&'a str, &'a str)> {
        let directory = self.directories.get(person.directory)?;
        let user = directory.snapshot.user(person.user);
        let is_shared = directory.snapshot.users_named(&Folded::new(user.name())).len() > 1;
        Some((directory.id, if is_shared { user.dn() } else { user.name() }))
    }

    pub(super) fn view(&self) -> &'a View {
        self.view
    }

    pub(super) fn has_directories(&self) -> bool {
        !self.directories.is_empty()
    }

    pub(super) fn into_remarks(self) -> Remarks {
        Remarks {
            unchecked: self.unchecked.into_iter().collect(),
            warnings: self.warnings.into_iter().collect(),
            notes: self.notes.into_iter().collect(),
            ..Remarks::default()
        }
    }

    fn index_spellings(&mut self) {
        for &directory in &self.directories {
            for group in directory.snapshot.groups() {
                let mut add = |text: &'a str, is_dn| {
                    let spelling = GroupSpelling { text, is_dn, directory, group };
                    self.spellings.entry(text.to_lowercase()).or_default().push(spelling);
                };
                let entry = directory.snapshot.group(group);
                for name in entry.names() {
                    add(name, false);
                }
                add(entry.dn(), true);
            }
        }
    }

    fn directory(&self, id: &str) -> Option<LoadedDirectory<'a>> {
        self.directories.iter().copied().find(|directory| directory.id == id)
    }

    fn directory_of(&mut self, subject: &Subject) -> Option<LoadedDirectory<'a>> {
        let provider = subject.provider().unwrap_or(self.view.directories().default_provider());
        if self.view.directories().get(provider).is_none() {
            self.note_unchecked(format!("no directory {provider:?} is configured"));
        }
        self.directory(provider)
    }
}

impl LoadedDirectory<'_> {
    fn key(self, user: UserIx) -> PersonKey {
        PersonKey { directory: self.position, user }
    }

    fn members(self, group: GroupIx, nesting: Nesting) -> Vec<PersonKey> {
        let snapshot = self.snapshot;
        let is_nested = match nesting {
            Nesting::Direct => false,
            Nesting::Nested => true,
            Nesting::NestedOnActiveDirectory => snapshot.is_active_directory(),
        };
        // `listed_groups` leaves out a person's primary group.
        if is_nested {
            let is_listed = |user: &UserIx| snapshot.with_enclosing(snapshot.listed_groups(*user)).contains(&group);
            self.enabled(snapshot.members(group).into_iter().filter(is_listed))
        } else {
            let is_listed = |user: &UserIx| snapshot.listed_groups(*user).contains(&group);
            self.enabled(snapshot.direct_members(group).iter().copied().filter(is_listed))
        }
    }

    fn enabled(self, users: impl Iterator<Item = UserIx>) -> Vec<PersonKey> {
        users.filter(|user| !self.snapshot.user(*user).is_disabled()).map(|user| self.key(user)).collect()
    }
}
