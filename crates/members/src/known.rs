//! What is known of the product: what a full check read, and what has been read and written since.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use rolebridge_core::paths;
use rolebridge_core::plan::Remarks;

use crate::{Account, AccountKind, Member, Place, Rank, Survey};

pub(crate) type AccountId = Arc<str>;

/// A place's name, in the form in which names are compared.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PlaceKey(Arc<str>);

/// One direct membership.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub(crate) rank: Rank,
    pub(crate) lapses: Option<Box<str>>,
}

pub(crate) type Rows = HashMap<AccountId, Row>;

pub(crate) struct Known {
    pub(crate) has_tree: bool,
    pub(crate) accounts: HashMap<AccountId, Arc<Account>>,
    pub(crate) places: HashMap<PlaceKey, Place>,
    /// Only for the places whose members were read.
    rows: HashMap<PlaceKey, Rows>,
    /// The places whose members could not be read, with the cause.
    pub(crate) failed_reads: BTreeMap<PlaceKey, String>,
    pub(crate) partial: Vec<String>,
    pub(crate) remarks: Remarks,
}

impl Known {
    pub(crate) fn new(has_tree: bool, survey: Survey) -> Self {
        let Survey { accounts, places, partial, remarks } = survey;
        let mut known = Self {
            has_tree,
            accounts: HashMap::default(),
            places: HashMap::default(),
            rows: HashMap::default(),
            failed_reads: BTreeMap::new(),
            partial,
            remarks,
        };
        for account in accounts.into_iter().rev() {
            known.put_account(account);
        }
        for place in places {
            known.places.insert(known.key(&place.name), place);
        }
        known
    }

    pub(crate) fn key(&self, name: &str) -> PlaceKey {
        PlaceKey(if self.has_tree { name.to_lowercase().into() } else { name.into() })
    }

    /// The names of the places that pass their members down to this one, from the top down.
    pub(crate) fn names_above<'a>(&self, name: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        let has_tree = self.has_tree;
        paths::ancestors(name).filter(move |_| has_tree)
    }

    pub(crate) fn place_named(&self, name: &str) -> Option<&Place> {
        self.places.get(&self.key(name))
    }

    pub(crate) fn put_account(&mut self, account: Account) -> AccountId {
        let id = AccountId::from(account.id.as_str());
        self.accounts.insert(id.clone(), Arc::new(account));
        id
    }

    pub(crate) fn rows(&self, place: &PlaceKey) -> Option<&Rows> {
        self.rows.get(place)
    }

    pub(crate) fn rank(&self, place: &PlaceKey, account: &str) -> Option<Rank> {
        Some(self.rows(place)?.get(account)?.rank)
    }

    /// The highest rank that an account has in any of these places.
    pub(crate) fn highest_rank(&self, places: &[PlaceKey], account: &str) -> Option<Rank> {
        places.iter().filter_map(|place| self.rank(place, account)).max()
    }

    /// Whether an account can be the owner that a place must keep.
    pub(crate) fn can_keep_a_place(&self, account: &str) -> bool {
        self.accounts.get(account).is_some_and(|account| account.kind != AccountKind::Bot && !account.is_blocked)
    }

    pub(crate) fn set_members(&mut self, place: &PlaceKey, members: Vec<Member>) {
        let mut rows = Rows::default();
        for member in members {
            let id = match self.accounts.get_key_value(member.account.as_str()) {
                Some((id, _)) => id.clone(),
                None => self.put_account(Account::new(&member.account, &member.name)),
            };
            rows.insert(id, Row::from(member));
        }
        self.rows.insert(place.clone(), rows);
    }

    /// Records one membership as it was just read or written. Tells whether its rank is news.
    pub(crate) fn set_row(&mut self, place: &PlaceKey, account: &AccountId, row: Option<Row>) -> bool {
        let Some(rows) = self.rows.get_mut(place) else { return false };
        let rank = row.as_ref().map(|row| row.rank);
        let old = match row {
            Some(row) => rows.insert(account.clone(), row),
            None => rows.remove(account),
        };
        old.map(|old| old.rank) != rank
    }

    pub(crate) fn set_rank(&mut self, place: &PlaceKey, account: &AccountId, rank: Option<Rank>) {
        let lapses = self.rows(place).and_then(|rows| rows.get(account)?.lapses.clone());
        self.set_row(place, account, rank.map(|rank| Row { rank, lapses }));
    }

    pub(crate) fn fail_read(&mut self, place: &PlaceKey, cause: String) {
        self.rows.remove(place);
        self.failed_reads.insert(place.clone(), cause);
    }
}

impl From<Member> for Row {
    fn from(member: Member) -> Self {
        Self { rank: member.rank, lapses: member.lapses.map(Into::into) }
    }
}
