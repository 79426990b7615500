//! A product and a storage in memory. The product enforces its rules, and both can fail at any request.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use rolebridge_core::{Role, ScopeNode, View, paths};

use super::company::PEOPLE;
use crate::{
    Account, AccountKind, Failure, Lookup, Member, Page, Place, Product, Rank, Rules, Seat, Storage, Survey, Write,
};

pub(super) const OWNER: u32 = 50;
/// The accounts of nobody in the directory.
pub(super) const OTHERS: [&str; 3] = ["bot", "local", "own"];
/// Her account cannot sign in.
const BLOCKED: &str = "dee";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    /// Groups that inherit. A place has the path of its scope.
    Tree,
    /// The orgs `a` and `b`, for `acme/a` and `acme/b`, each with one team. Only the members of an org are listed.
    Flat,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    Refusal,
    RateLimit,
    ErrorPage,
    /// The request takes effect, and is answered with an error page.
    GarbledAnswer,
    /// The request takes effect, and is not answered.
    LostAnswer,
    KillBefore,
    KillAfter,
}

/// One write that took effect, with what was true at that moment.
#[derive(Clone, Debug)]
pub(super) struct Written {
    pub(super) place: String,
    pub(super) account: String,
    pub(super) from: Option<u32>,
    pub(super) to: Option<u32>,
    pub(super) took_the_last_owner: bool,
}

pub(super) struct World {
    pub(super) shape: Shape,
    /// By name, each with its id.
    pub(super) places: BTreeMap<String, usize>,
    /// By the id of the place and the name of the account.
    rows: BTreeMap<(usize, String), u32>,
    pub(super) accounts: BTreeSet<&'static str>,
    /// Lists of members skip this account, as when a page shifts.
    pub(super) skipped: Option<&'static str>,
    pub(super) pages: BTreeMap<String, Vec<u8>>,
    /// How many requests and saves there have been.
    pub(super) requests: usize,
    /// By the number of the request.
    pub(super) faults: BTreeMap<usize, Fault>,
    /// The process is gone: nothing that it still tries has any effect.
    pub(super) is_killed: bool,
    pub(super) written: Vec<Written>,
}

impl World {
    pub(super) fn new(shape: Shape) -> Self {
        let names: &[&str] = if shape == Shape::Tree { &["acme"] } else { &["a", "b"] };
        let mut world = Self {
            shape,
            places: names.iter().enumerate().map(|(id, name)| (name.to_string(), id)).collect(),
            rows: BTreeMap::new(),
            accounts: OTHERS.into_iter().collect(),
            skipped: None,
            pages: BTreeMap::new(),
            requests: 0,
            faults: BTreeMap::new(),
            is_killed: false,
            written: Vec::new(),
        };
        for person in PEOPLE {
            world.sign_in(person);
        }
        world
    }

    pub(super) fn sign_in(&mut self, person: &'static str) {
        self.accounts.insert(person);
    }

    pub(super) fn rank(&self, place: &str, account: &str) -> Option<u32> {
        self.rows.get(&(*self.places.get(place)?, account.into())).copied()
    }

    pub(super) fn inherited(&self, place: &str, account: &str) -> Option<u32> {
        paths::ancestors(place)
            .filter(|_| self.shape == Shape::Tree)
            .filter_map(|above| self.rank(above, account))
            .max()
    }

    pub(super) fn effective(&self, place: &str, account: &str) -> Option<u32> {
        self.rank(place, account).max(self.inherited(place, account))
    }

    /// Those who can sign in, are no bots, and own a place.
    pub(super) fn owners(&self, place: &str) -> Vec<&'static str> {
        let humans = self.accounts.iter().filter(|account| !["bot", BLOCKED].contains(account));
        humans.filter(|account| self.effective(place, account) == Some(OWNER)).copied().collect()
    }

    /// Each direct member, as `acme/a ann 30`.
    pub(super) fn members(&self) -> Vec<String> {
        let mut members = Vec::new();
        for place in self.places.keys() {
            let rank = |account: &&str| Some(format!("{place} {account} {}", self.rank(place, account)?));
            members.extend(self.accounts.iter().filter_map(rank));
        }
        members
    }

    /// A change by hand, with no rule checked.
    pub(super) fn set(&mut self, place: &str, account: &str, rank: Option<u32>) {
        let key = (self.places[place], account.to_owned());
        match rank {
            Some(rank) => self.rows.insert(key, rank),
            None => self.rows.remove(&key),
        };
    }

    pub(super) fn rules(&self, place: &str) -> Rules {
        match (self.shape, paths::parent(place)) {
            (Shape::Tree, _) => Rules { keeps: Some(Rank(OWNER)), ..Rules::default() },
            (Shape::Flat, Some(org)) => Rules { part_of: Some(org.into()), ..Rules::default() },
            (Shape::Flat, None) => {
                Rules { floor: Some(Rank(0)), keeps: Some(Rank(OWNER)), admits_unlisted: true, part_of: None }
            }
        }
    }

    pub(super) fn why_refused(&self, place: &str, account: &str, rank: u32) -> Option<&'static str> {
        if Some(rank) < self.inherited(place, account) {
            return Some("below the inherited rank");
        }
        self.rules(place).part_of.filter(|org| self.rank(org, account).is_none()).map(|_| "not in the org")
    }

    fn write(&mut self, place: &str, account: &str, write: Write) -> Result<(), Failure> {
        let from = self.rank(place, account);
        let to = match (write, from) {
            (Write::Add(rank), None) | (Write::Change(rank), Some(_)) => Some(rank.0),
            (Write::Add(_), Some(_)) => return Err(Failure::Refused("a member already".into())),
            (Write::Change(_), None) => return Err(Failure::Refused("no member".into())),
            (Write::Remove, _) => None,
        };
        assert!(to.is_some() || self.rules(place).floor.is_none(), "that would delete the account");
        if let Some(reason) = to.and_then(|rank| self.why_refused(place, account, rank)) {
            return Err(Failure::Refused(reason.into()));
        }
        self.set(place, account, to);
        let took_the_last_owner =
            from == Some(OWNER) && self.rules(place).keeps.is_some() && self.owners(place).is_empty();
        self.written.push(Written { place: place.into(), account: account.into(), from, to, took_the_last_owner });
        Ok(())
    }

    fn listed_accounts(&self) -> impl Iterator<Item = Account> {
        let is_listed =
            |name: &&&str| self.shape == Shape::Tree || self.rows.keys().any(|(_, member)| member == **name);
        self.accounts.iter().filter(is_listed).map(|name| account(name))
    }

    fn member(&self, place: &Place, account: &str) -> Option<Member> {
        Some(Member::new(account, account, Rank(self.rank(&place.name, account)?)))
    }
}

fn account(name: &str) -> Account {
    let kind = match name {
        "bot" => AccountKind::Bot,
        "own" => AccountKind::Own,
        _ => AccountKind::Person,
    };
    Account { kind, is_blocked: name == BLOCKED, ..Account::new(name, name) }
}

/// The rank that a role is, unless it is a team or the product lacks it.
pub(super) fn rank_of(role: &str) -> Option<u32> {
    [("guest", 10), ("developer", 30), ("owner", OWNER)]
        .into_iter()
        .find(|(name, _)| *name == role)
        .map(|(_, rank)| rank)
}

#[derive(Clone)]
pub(super) struct Client(pub(super) Arc<Mutex<World>>);

impl Client {
    fn world(&self) -> MutexGuard<'_, World> {
        self.0.lock().unwrap()
    }

    fn request<T>(&self, act: impl FnOnce(&mut World) -> Result<T, Failure>) -> Result<T, Failure> {
        let mut world = self.world();
        let number = world.requests;
        world.requests += 1;
        let fault = if world.is_killed { Some(Fault::KillBefore) } else { world.faults.remove(&number) };
        let Some(fault) = fault else { return act(&mut world) };
        if matches!(fault, Fault::GarbledAnswer | Fault::LostAnswer | Fault::KillAfter) {
            drop(act(&mut world));
        }
        world.is_killed = matches!(fault, Fault::KillBefore | Fault::KillAfter);
        let cause = format!("{fault:?}");
        Err(match fault {
            Fault::Refusal => Failure::Refused(cause),
            Fault::RateLimit => Failure::RateLimited { cause, wait: Duration::from_secs(7) },
            Fault::ErrorPage | Fault::GarbledAnswer => Failure::BadReply(cause),
            Fault::LostAnswer | Fault::KillBefore | Fault::KillAfter => Failure::Down(cause),
        })
    }
}

impl Storage for Client {
    fn load(&mut self) -> Result<Vec<Page>, String> {
        Ok(self.world().pages.iter().map(|(name, bytes)| Page::new(name, bytes.clone())).collect())
    }

    fn save(&mut self, pages: Vec<Page>) -> Result<(), String> {
        let saved = self.request(|world| {
            world.pages.extend(pages.into_iter().map(|page| (page.name, page.bytes)));
            world.pages.retain(|_, bytes| !bytes.is_empty());
            Ok(())
        });
        saved.map_err(|failure| failure.to_string())
    }
}

impl Product for Client {
    fn has_tree(&self) -> bool {
        self.world().shape == Shape::Tree
    }

    fn place_of(&self, _: &View, scope: &ScopeNode) -> Result<String, String> {
        match scope.path() {
            path if self.has_tree() => Ok(path.into()),
            path @ ("acme/a" | "acme/b") => Ok(paths::last_segment(path).into()),
            _ => Err("it is no org".into()),
        }
    }

    fn survey(&mut self, _: &[String]) -> Result<Survey, Failure> {
        self.request(|world| {
            let places = world.places.iter().map(|(name, id)| Place::new(id, name)).collect();
            Ok(Survey { accounts: world.listed_accounts().collect(), places, ..Survey::default() })
        })
    }

    fn parts_of(&self, _: &View, place: &str) -> Vec<String> {
        if self.has_tree() { Vec::new() } else { vec![format!("{place}/team")] }
    }

    fn seat_of(&self, view: &View, place: &str, role: &Role) -> Result<Option<Seat>, String> {
        self.seat_typed(view, place, &role.name)
    }

    fn seat_typed(&self, _: &View, place: &str, text: &str) -> Result<Option<Seat>, String> {
        match rank_of(text) {
            Some(rank) => Ok(Some(Seat::new(place, Rank(rank)))),
            None if text == "team" && !self.has_tree() => Ok(Some(Seat::new(&format!("{place}/team"), Rank(10)))),
            None => Err("this edition lacks it".into()),
        }
    }

    fn rank_name(&self, _: &str, rank: Rank) -> String {
        rank.0.to_string()
    }

    fn rules(&self, place: &str) -> Rules {
        self.world().rules(place)
    }

    fn can_create(&self, _: &str) -> Result<(), String> {
        Ok(())
    }

    fn members(&mut self, place: &Place) -> Result<Vec<Member>, Failure> {
        self.request(|world| {
            let listed = world.accounts.iter().filter(|account| world.skipped != Some(**account));
            Ok(listed.filter_map(|account| world.member(place, account)).collect())
        })
    }

    fn memberships(&mut self, account: &Account, places: &[&Place]) -> Result<Vec<Option<Member>>, Failure> {
        self.request(|world| Ok(places.iter().map(|place| world.member(place, &account.name)).collect()))
    }

    fn find_accounts(&mut self, lookup: &Lookup) -> Result<Vec<Account>, Failure> {
        self.request(|world| Ok(world.listed_accounts().filter(|account| account.name == lookup.value).collect()))
    }

    fn admit(&mut self, place: &Place, lookup: &Lookup) -> Result<Option<Account>, Failure> {
        self.request(|world| {
            let Some(name) = world.accounts.get(&*lookup.value).copied() else { return Ok(None) };
            world.write(&place.name, name, Write::Add(Rank(0))).map(|()| Some(account(name)))
        })
    }

    fn create(&mut self, name: &str, within: Option<&Place>) -> Result<Place, Failure> {
        assert_eq!(within.map(|place| place.name.as_str()), paths::parent(name));
        self.request(|world| {
            if world.places.contains_key(name) {
                return Err(Failure::Refused("the name is taken".into()));
            }
            let id = world.places.len();
            world.places.insert(name.into(), id);
            if world.shape == Shape::Tree {
                world.set(name, "own", Some(OWNER));
            }
            Ok(Place::new(id, name))
        })
    }

    fn write(&mut self, place: &Place, account: &Account, write: Write) -> Result<(), Failure> {
        self.request(|world| world.write(&place.name, &account.name, write))
    }
}
