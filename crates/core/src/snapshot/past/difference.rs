//! The stored difference that leads from one snapshot back to the one before it.
//!
//! ```text
//! difference = list of keys, list of edits
//! key        = key in the newer snapshot, key in the older one or nothing if that is the same
//! edit       = entry, GONE
//!            | entry, CHANGED, its facts or nothing if they are the same,
//!              list of memberships to drop, list of memberships to add
//! membership = entry, is primary
//! ```
//!
//! An entry is given as a position in the list of keys. All else is written as in the stored form of a snapshot. The
//! order of the entries is not kept, as a directory may send them in another order each time.

use foldhash::HashMap;

use super::entries::{Entries, Keys, Membership};
use super::facts::Facts;
use crate::Snapshot;
use crate::snapshot::codec::{Reader, Writer};
use crate::snapshot::positions::to_u32;

const GONE: u32 = 0;
const CHANGED: u32 = 1;

/// Differences.
impl Snapshot {
    /// What a [`Rewind`](crate::Rewind) needs to get from this snapshot back to `older`. It is empty if they have the
    /// same entries, and names only those that differ.
    pub fn difference_back_to(&self, older: &Snapshot) -> Vec<u8> {
        let (newer, older) = (Entries::of(self), Entries::of(older));
        let pairs = Pairs::of(&newer, &older);
        let mut out = DifferenceWriter::new(&pairs);
        for (number, pair) in (0..).zip(&pairs.all) {
            match *pair {
                Pair { newer: is, older: Some(was) } => out.compare(number, is.map(|is| (&newer, is)), (&older, was)),
                Pair { older: None, .. } => out.write_gone(number),
            }
        }
        out.finish()
    }
}

/// One entry, by its number in each snapshot.
#[derive(Clone, Copy)]
struct Pair {
    newer: Option<u32>,
    older: Option<u32>,
}

/// The entries of two snapshots. Those of the older one come first, and keep their numbers.
struct Pairs<'a> {
    all: Vec<Pair>,
    /// For each entry of the newer snapshot, the number of its pair.
    of_newer: Vec<u32>,
    newer_keys: Keys<'a>,
    older_keys: Keys<'a>,
}

impl<'a> Pairs<'a> {
    fn of(newer: &Entries<'a>, older: &Entries<'a>) -> Self {
        let (newer_keys, older_keys) = (newer.keys(), older.keys());
        let mut all = Vec::with_capacity(older_keys.in_order.len());
        let mut unpaired_by_dn = HashMap::default();
        for (number, key) in (0..).zip(&older_keys.in_order) {
            let same = newer_keys.numbers.get(key).copied();
            if same.is_none()
                && let Some(dn) = older.dn_key(number)
            {
                unpaired_by_dn.insert(dn, (number, key.is_an_id()));
            }
            all.push(Pair { newer: same, older: Some(number) });
        }

        let mut of_newer = Vec::with_capacity(newer_keys.in_order.len());
        for (number, key) in (0..).zip(&newer_keys.in_order) {
            // An entry changes its key when the directory begins to give ids, or a namesake comes or goes. But two
            // ids are two entries, even at one DN.
            let at_same_dn = || {
                let (older, had_id) = unpaired_by_dn.remove(&newer.dn_key(number)?)?;
                (!(had_id && key.is_an_id())).then_some(older)
            };
            let pair = older_keys.numbers.get(key).copied().or_else(at_same_dn).unwrap_or(to_u32(all.len()));
            match all.get_mut(pair as usize) {
                Some(known) => known.newer = Some(number),
                None => all.push(Pair { newer: Some(number), older: None }),
            }
            of_newer.push(pair);
        }
        Self { all, of_newer, newer_keys, older_keys }
    }

    /// The key that finds the entry now, and the one that it had if that differs.
    fn keys_of(&self, pair: u32) -> (Box<[u8]>, Box<[u8]>) {
        let Some(Pair { newer, older }) = self.all.get(pair as usize) else { return Default::default() };
        let key_in = |keys: &Keys<'_>, number: Option<u32>| Some(keys.in_order.get(number? as usize)?.to_bytes());
        match (key_in(&self.newer_keys, *newer), key_in(&self.older_keys, *older)) {
            (Some(newer), Some(older)) if newer != older => (newer, older),
            (newer, older) => (newer.or(older).unwrap_or_default(), Box::default()),
        }
    }

    fn changes_key(&self, newer: u32, older: u32) -> bool {
        self.newer_keys.in_order.get(newer as usize) != self.older_keys.in_order.get(older as usize)
    }
}

struct DifferenceWriter<'p, 'a> {
    pairs: &'p Pairs<'a>,
    keys: Writer,
    /// By the number of a pair, its position in `keys`.
    positions: HashMap<u32, u32>,
    edits: Writer,
    edit_count: u32,
    // Nearly every entry is unchanged, so these are used again to spare the allocations.
    newer: Compared,
    older: Compared,
}

#[derive(Default)]
struct Compared {
    facts: Writer,
    /// Sorted. They give the numbers of pairs.
    memberships: Vec<Membership>,
}

impl Compared {
    fn load(&mut self, entry: Option<(&Entries<'_>, u32)>, pair_of: impl Fn(u32) -> u32) {
        self.facts.0.clear();
        self.memberships.clear();
        let Some((entries, number)) = entry else { return };
        entries.facts(number).write(&mut self.facts);
        let memberships = entries.memberships(number);
        self.memberships.extend(memberships.map(|membership| Membership { of: pair_of(membership.of), ..membership }));
        self.memberships.sort_unstable();
    }

    fn memberships_not_in(&self, other: &Self) -> Vec<Membership> {
        let missing = self.memberships.iter().filter(|own| other.memberships.binary_search(own).is_err());
        missing.copied().collect()
    }
}

impl<'p, 'a> DifferenceWriter<'p, 'a> {
    fn new(pairs: &'p Pairs<'a>) -> Self {
        let (keys, positions, edits, newer, older) = Default::default();
        Self { pairs, keys, positions, edits, edit_count: 0, newer, older }
    }

    fn compare(&mut self, pair: u32, newer: Option<(&Entries<'_>, u32)>, older: (&Entries<'_>, u32)) {
        let pairs = self.pairs;
        self.newer.load(newer, |number| pairs.of_newer.get(number as usize).copied().unwrap_or_default());
        self.older.load(Some(older), |number| number);
        if newer.is_some_and(|(_, number)| pairs.changes_key(number, older.1)) {
            self.position_of(pair);
        }
        let has_same_facts = self.newer.facts.0 == self.older.facts.0;
        if has_same_facts && self.newer.memberships == self.older.memberships {
            return;
        }

        self.begin_edit(pair, CHANGED);
        self.edits.bytes(if has_same_facts { &[] } else { &self.older.facts.0 });
        for memberships in [self.newer.memberships_not_in(&self.older), self.older.memberships_not_in(&self.newer)] {
            self.edits.number(to_u32(memberships.len()));
            for Membership { of, is_primary } in memberships {
                let position = self.position_of(of);
                self.edits.number(position);
                self.edits.flag(is_primary);
            }
        }
    }

    fn write_gone(&mut self, pair: u32) {
        self.begin_edit(pair, GONE);
    }

    fn begin_edit(&mut self, pair: u32, kind: u32) {
        let position = self.position_of(pair);
        self.edits.number(position);
        self.edits.number(kind);
        self.edit_count += 1;
    }

    /// Adds the entry to the list of keys, unless it is there.
    fn position_of(&mut self, pair: u32) -> u32 {
        let next = to_u32(self.positions.len());
        *self.positions.entry(pair).or_insert_with(|| {
            let (key, older_key) = self.pairs.keys_of(pair);
            self.keys.bytes(&key);
            self.keys.bytes(&older_key);
            next
        })
    }

    fn finish(self) -> Vec<u8> {
        let mut out = Writer::default();
        if !self.positions.is_empty() {
            out.number(to_u32(self.positions.len()));
            out.0.extend(self.keys.0);
            out.number(self.edit_count);
            out.0.extend(self.edits.0);
        }
        out.0
    }
}

/// A difference that was read. Its entries are positions in `keys`.
#[derive(Default)]
pub(super) struct Difference<'a> {
    pub(super) keys: Vec<KeyChange<'a>>,
    pub(super) edits: Vec<(u32, Option<Changed<'a>>)>,
}

pub(super) struct KeyChange<'a> {
    pub(super) key: &'a [u8],
    pub(super) older_key: Option<&'a [u8]>,
}

pub(super) struct Changed<'a> {
    pub(super) facts: Option<&'a [u8]>,
    pub(super) to_drop: Vec<Membership>,
    pub(super) to_add: Vec<Membership>,
}

impl<'a> Difference<'a> {
    /// `None` if the bytes are damaged.
    pub(super) fn read(bytes: &'a [u8]) -> Option<Self> {
        if bytes.is_empty() {
            return Some(Self::default());
        }
        let input = &mut Reader(bytes);
        let unless_empty = |bytes: &'a [u8]| (!bytes.is_empty()).then_some(bytes);
        let keys =
            input.list(|input| Some(KeyChange { key: input.bytes()?, older_key: unless_empty(input.bytes()?) }))?;
        let membership = |input: &mut Reader<'a>| Some(Membership { of: input.number()?, is_primary: input.flag()? });
        let edits = input.list(|input| {
            let entry = input.number()?;
            if input.number_below(CHANGED + 1)? == GONE {
                return Some((entry, None));
            }
            let facts = unless_empty(input.bytes()?);
            if let Some(facts) = facts {
                Facts::read(facts)?;
            }
            Some((entry, Some(Changed { facts, to_drop: input.list(membership)?, to_add: input.list(membership)? })))
        })?;
        input.0.is_empty().then_some(Self { keys, edits })
    }
}
