//! Telling whose each account is.

use std::cell::LazyCell;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rolebridge_core::{Dn, Folded, Person, UserIx, View};

use crate::known::{AccountId, Known};
use crate::memory::{Memory, RememberedPerson};
use crate::{Account, AccountKind, Lookup, MatchBy, Settings};

/// One person of one view.
pub(crate) type PersonKey<'v> = (&'v str, UserIx);

pub(crate) fn key_of<'v>(person: &Person<'v>) -> PersonKey<'v> {
    (person.provider(), person.ix)
}

/// The person whose account one is, or was until they left their directory.
#[derive(Debug)]
pub(crate) struct Holder {
    pub(crate) account: AccountId,
    pub(crate) person: RememberedPerson,
    /// What plans call them.
    pub(crate) label: String,
    /// The directory marks them as disabled or expired.
    pub(crate) is_closed: bool,
}

pub(crate) struct Matches<'v> {
    by_person: HashMap<PersonKey<'v>, Arc<Holder>>,
    by_account: HashMap<AccountId, Arc<Holder>>,
    /// Those for whom there are accounts, and no telling which is whose.
    ambiguous: HashSet<PersonKey<'v>>,
}

/// What a person and their account have in common. The provider is empty unless they are matched by identity.
#[derive(PartialEq, Eq, Hash)]
struct Mark {
    provider: String,
    value: Folded,
}

impl Mark {
    fn new(by: MatchBy, provider: &str, value: &str) -> Self {
        if by != MatchBy::Identity {
            return Self { provider: String::new(), value: Folded::new(value) };
        }
        let value = Dn::parse(value).map_or_else(|_| Folded::new(value), |dn| dn.key().clone());
        Self { provider: provider.into(), value }
    }

    fn all_of(account: &Account, by: MatchBy) -> Vec<Self> {
        match by {
            MatchBy::Identity => {
                account.identities.iter().map(|each| Self::new(by, &each.provider, &each.dn)).collect()
            }
            MatchBy::Username => vec![Self::new(by, "", &account.name)],
            MatchBy::Email => account.email.iter().map(|email| Self::new(by, "", email)).collect(),
        }
    }
}

/// What finds a person's account, or why nothing can.
pub(crate) fn lookup_of(person: &Person<'_>, settings: &Settings) -> Result<Lookup, &'static str> {
    let provider = settings.providers.theirs(person.provider());
    let value = match settings.match_by {
        MatchBy::Identity => provider.map(|_| person.user().dn()).ok_or("their directory's id is another one's there"),
        MatchBy::Username => Ok(person.user().name()),
        MatchBy::Email => person.user().email().ok_or("the directory has no email address to match them by"),
    }?;
    if value.trim().is_empty() {
        return Err("the directory has nothing to match them by");
    }
    Ok(Lookup { by: settings.match_by, value: value.into(), provider: provider.unwrap_or_default().into() })
}

/// Their user name, or their DN if others have that name too.
pub(crate) fn label_of<'v>(person: &Person<'v>) -> &'v str {
    let user = person.user();
    if person.snapshot.users_named(&Folded::new(user.name())).len() > 1 { user.dn() } else { user.name() }
}

impl<'v> Matches<'v> {
    pub(crate) fn new(view: &'v View, known: &Known, memory: &Memory, settings: &Settings) -> Self {
        let mut matches =
            Self { by_person: HashMap::default(), by_account: HashMap::default(), ambiguous: HashSet::default() };
        matches.match_marks(view, known, settings);
        matches.follow_renames(view, known, memory);
        matches
    }

    pub(crate) fn of_person(&self, person: &Person<'v>) -> Option<&Arc<Holder>> {
        self.by_person.get(&key_of(person))
    }

    /// `None` for a bot, and for an account that no directory is known to have had.
    pub(crate) fn of_account(&self, account: &str) -> Option<&Arc<Holder>> {
        self.by_account.get(account)
    }

    pub(crate) fn holders(&self) -> impl Iterator<Item = &Arc<Holder>> {
        self.by_account.values()
    }

    pub(crate) fn is_ambiguous(&self, person: &Person<'v>) -> bool {
        self.ambiguous.contains(&key_of(person))
    }

    fn match_marks(&mut self, view: &'v View, known: &Known, settings: &Settings) {
        let mut people: HashMap<Mark, Vec<Person<'v>>> = HashMap::default();
        // Also those who hold nothing: they are still the owners of their accounts.
        for person in view.people() {
            if let Ok(Lookup { by, value, provider }) = lookup_of(&person, settings) {
                people.entry(Mark::new(by, &provider, &value)).or_default().push(person);
            }
        }

        let mut accounts: HashMap<PersonKey<'v>, (Person<'v>, Vec<&AccountId>)> = HashMap::default();
        for (id, account) in known.accounts.iter().filter(|(_, account)| account.kind != AccountKind::Bot) {
            let marks: HashSet<_> = Mark::all_of(account, settings.match_by).into_iter().collect();
            let fitting: Vec<_> = marks.iter().filter_map(|mark| people.get(mark)).flatten().collect();
            match fitting.as_slice() {
                [only] => accounts.entry(key_of(only)).or_insert_with(|| (**only, Vec::new())).1.push(id),
                several => self.ambiguous.extend(several.iter().map(|person| key_of(person))),
            }
        }
        for (key, (person, ids)) in accounts {
            match ids.as_slice() {
                [only] if !self.ambiguous.contains(&key) => self.pair(&person, only),
                _ => drop(self.ambiguous.insert(key)),
            }
        }
    }

    /// A product learns of a new name or DN only at the next sign-in. Until then the account fits nobody, and is
    /// still its owner's.
    fn follow_renames(&mut self, view: &'v View, known: &Known, memory: &Memory) {
        let index = LazyCell::new(|| PeopleIndex::of(view));
        let is_open = |id: &AccountId| {
            !self.by_account.contains_key(id)
                && known.accounts.get(id).is_some_and(|each| each.kind != AccountKind::Bot)
        };
        let mut unmatched: Vec<_> = memory.accounts().filter(|(id, _)| is_open(id)).collect();
        unmatched.sort_unstable_by_key(|(id, _)| *id);

        for (id, remembered) in unmatched {
            let former = &remembered.person;
            match index.find(former) {
                Some(person) if self.of_person(&person).is_none() => self.pair(&person, id),
                // They have left, or have another account now.
                _ => {
                    let has_left = former.has_left || view.directories().snapshot(&former.provider).is_some();
                    let person = RememberedPerson { has_left, ..former.clone() };
                    let holder = Holder { account: id.clone(), label: former.name.clone(), person, is_closed: false };
                    self.by_account.insert(id.clone(), Arc::new(holder));
                }
            }
        }
    }

    fn pair(&mut self, person: &Person<'v>, account: &AccountId) {
        let user = person.user();
        let holder = Arc::new(Holder {
            account: account.clone(),
            person: RememberedPerson {
                provider: person.provider().into(),
                name: user.name().into(),
                dn: user.dn().into(),
                id: user.id().map(String::from),
                has_left: false,
            },
            label: label_of(person).into(),
            is_closed: user.is_disabled(),
        });
        self.by_person.insert(key_of(person), holder.clone());
        self.by_account.insert(account.clone(), holder);
    }
}

/// Finds a remembered person in today's snapshots. The keys start with the directory's id.
struct PeopleIndex<'v> {
    view: &'v View,
    by_id: HashMap<(&'v str, &'v str), Person<'v>>,
    by_dn: HashMap<(&'v str, &'v str), Person<'v>>,
}

impl<'v> PeopleIndex<'v> {
    fn of(view: &'v View) -> Self {
        Self {
            view,
            by_id: view.people().filter_map(|each| Some(((each.provider(), each.user().id()?), each))).collect(),
            by_dn: view.people().map(|each| ((each.provider(), each.user().dn()), each)).collect(),
        }
    }

    /// By the directory's own id for them. In a directory that has none, a rename keeps either the DN or the name.
    fn find(&self, former: &RememberedPerson) -> Option<Person<'v>> {
        let directory = self.view.directories().get(&former.provider)?;
        if let Some(id) = &former.id {
            return self.by_id.get(&(&directory.id, id)).copied();
        }
        if former.has_left {
            return None;
        }
        let snapshot = directory.snapshot.as_deref()?;
        self.by_dn.get(&(&directory.id, &former.dn)).copied().or_else(|| {
            match snapshot.users_named(&Folded::new(&former.name)) {
                [only] => Some(Person { directory, snapshot, ix: *only }),
                _ => None,
            }
        })
    }
}
