//! Which memberships the engine manages. No product records that, so it is kept in a [`Storage`].
//!
//! Accounts are spread over 256 pages, so that one person's change rewrites a small part.

mod claim;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub(crate) use claim::Claim;
use foldhash::{HashMap, HashSet};
use rolebridge_core::ScopeId;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::known::AccountId;

const PLACES_PAGE: &str = "places";
/// The name of a page of accounts is this and its number.
const ACCOUNTS_PAGE: &str = "accounts-";

/// Keeps the engine's memory of one target. Only one engine at a time may save to it.
pub trait Storage {
    /// Every page that was saved.
    fn load(&mut self) -> Result<Vec<Page>, String>;

    /// Saves all of these pages or none, for good by the time it returns. An empty page is deleted.
    fn save(&mut self, pages: Vec<Page>) -> Result<(), String>;
}

/// A part of the engine's memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// A short word of ASCII letters, digits and `-`.
    pub name: String,
    /// Only the engine reads them.
    pub bytes: Vec<u8>,
}

impl Page {
    /// A page as it was saved.
    pub fn new(name: &str, bytes: Vec<u8>) -> Self {
        Self { name: name.into(), bytes }
    }

    fn of<T: Serialize>(name: &str, content: &BTreeMap<Arc<str>, T>) -> Result<Self, Error> {
        if content.is_empty() {
            return Ok(Self::new(name, Vec::new()));
        }
        let bytes = serde_json::to_vec(content).map_err(|error| Error::Storage(error.to_string()))?;
        Ok(Self::new(name, bytes))
    }

    fn content<T: DeserializeOwned>(&self) -> Result<T, Error> {
        serde_json::from_slice(&self.bytes).map_err(|_| self.unreadable())
    }

    fn unreadable(&self) -> Error {
        Error::Storage(format!("its page {:?} cannot be read", self.name))
    }
}

/// Whose an account was at the last push. It finds them again after a rename. Its JSON is a stored format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RememberedPerson {
    pub(crate) provider: String,
    pub(crate) name: String,
    pub(crate) dn: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) id: Option<String>,
    /// A snapshot has lacked them, so whoever has their name now is someone else.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_left: bool,
}

/// Its JSON is a stored format.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RememberedAccount {
    pub(crate) person: RememberedPerson,
    /// By the id of the place. Never empty.
    pub(crate) claims: BTreeMap<Arc<str>, Claim>,
}

/// What a place stood for at the last push. It tells what has become of its scope. Its JSON is a stored format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RememberedPlace {
    pub(crate) scope: ScopeId,
    pub(crate) path: String,
    /// The name that was looked for. The place itself may have been renamed.
    pub(crate) name: String,
}

#[derive(Default)]
pub(crate) struct Memory {
    accounts: HashMap<u8, BTreeMap<AccountId, RememberedAccount>>,
    /// By id.
    places: BTreeMap<Arc<str>, RememberedPlace>,
    unsaved_pages: BTreeSet<u8>,
    has_unsaved_places: bool,
}

/// The page that holds an account. It is a part of the stored format.
pub(crate) fn page_of(account: &str) -> u8 {
    account.bytes().fold(0, |sum: u8, byte| sum.wrapping_mul(31).wrapping_add(byte))
}

impl Memory {
    pub(crate) fn load(storage: &mut dyn Storage) -> Result<Self, Error> {
        let mut memory = Self::default();
        for page in storage.load().map_err(Error::Storage)? {
            if page.name == PLACES_PAGE {
                memory.places = page.content()?;
            } else {
                let number = page.name.strip_prefix(ACCOUNTS_PAGE).and_then(|number| number.parse().ok());
                memory.accounts.insert(number.ok_or_else(|| page.unreadable())?, page.content()?);
            }
        }
        Ok(memory)
    }

    /// Saves the pages that have changed, if any have.
    pub(crate) fn save(&mut self, storage: &mut dyn Storage) -> Result<(), Error> {
        let mut pages = Vec::new();
        if self.has_unsaved_places {
            pages.push(Page::of(PLACES_PAGE, &self.places)?);
        }
        for number in &self.unsaved_pages {
            let accounts = self.accounts.entry(*number).or_default();
            pages.push(Page::of(&format!("{ACCOUNTS_PAGE}{number}"), accounts)?);
        }
        if !pages.is_empty() {
            storage.save(pages).map_err(Error::Storage)?;
        }
        self.unsaved_pages.clear();
        self.has_unsaved_places = false;
        Ok(())
    }

    pub(crate) fn account(&self, id: &str) -> Option<&RememberedAccount> {
        self.accounts.get(&page_of(id))?.get(id)
    }

    /// In no order.
    pub(crate) fn accounts(&self) -> impl Iterator<Item = (&AccountId, &RememberedAccount)> {
        self.accounts.values().flatten()
    }

    pub(crate) fn claim(&self, account: &str, place: &str) -> Option<Claim> {
        self.account(account)?.claims.get(place).copied()
    }

    /// Sets a claim, or with `None` forgets it. An account is forgotten with its last claim.
    pub(crate) fn set_claim(
        &mut self,
        account: &AccountId,
        person: &RememberedPerson,
        place: &str,
        claim: Option<Claim>,
    ) {
        if self.claim(account, place) == claim {
            return;
        }
        self.unsaved_pages.insert(page_of(account));
        let page = self.accounts.entry(page_of(account)).or_default();
        let new = || RememberedAccount { person: person.clone(), claims: BTreeMap::new() };
        let claims = &mut page.entry(account.clone()).or_insert_with(new).claims;
        match claim {
            Some(claim) => claims.insert(place.into(), claim),
            None => claims.remove(place),
        };
        if claims.is_empty() {
            page.remove(account);
        }
    }

    /// Brings a remembered account's person up to date.
    pub(crate) fn set_person(&mut self, account: &str, person: &RememberedPerson) {
        let remembered = self.accounts.get_mut(&page_of(account)).and_then(|page| page.get_mut(account));
        if let Some(remembered) = remembered.filter(|remembered| remembered.person != *person) {
            remembered.person = person.clone();
            self.unsaved_pages.insert(page_of(account));
        }
    }

    /// By id.
    pub(crate) fn places(&self) -> &BTreeMap<Arc<str>, RememberedPlace> {
        &self.places
    }

    pub(crate) fn set_place(&mut self, id: &str, place: &RememberedPlace) {
        if self.places.get(id) != Some(place) {
            self.places.insert(id.into(), place.clone());
            self.has_unsaved_places = true;
        }
    }

    /// The ids of the places where the engine has something to take away.
    pub(crate) fn places_with_managed_members(&self) -> HashSet<&str> {
        let claims = self.accounts().flat_map(|(_, account)| &account.claims);
        claims.filter(|(_, claim)| claim.is_managed()).map(|(place, _)| &**place).collect()
    }
}
