//! The stored form: a version, then counts, positions and lengths as LEB128 numbers, and texts as UTF-8.

use std::sync::Arc;

use super::filters::FilterResults;
use super::index::{self, Index};
use super::lists::position;
use super::records::{GroupRecord, Records, Span, UserRecord};
use super::renames::Rename;
use super::{GroupIx, Snapshot, UserIx};
use crate::Folded;

const VERSION: u32 = 1;

/// Why stored bytes are not a snapshot.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SnapshotFormatError {
    #[error("the stored snapshot has format {0}, which this version of rolebridge does not know")]
    UnknownVersion(u32),
    #[error("the stored snapshot is damaged")]
    Damaged,
}

impl Snapshot {
    /// The form to store, with the filter results. Equal reads give equal bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let records = &self.index.records;
        let mut out = Writer(Vec::with_capacity(records.size()));
        let (users, groups) = (position(records.users.len()), position(records.groups.len()));
        [VERSION, records.is_active_directory.into(), users, groups].into_iter().for_each(|number| out.number(number));
        for (number, user) in (0..).zip(&records.users) {
            [user.dn, user.display_name, user.email].into_iter().for_each(|span| out.text(records.text(span)));
            out.number(user.is_disabled.into());
            out.number(user.listed_groups);
            out.list(records.user_names.get(number), |out, name| out.text(records.text(*name)));
            out.list(records.direct_groups.get(number), |out, group| out.number(group.0));
        }
        for (number, group) in (0..).zip(&records.groups) {
            [group.dn, group.id].into_iter().for_each(|span| out.text(records.text(span)));
            out.number(group.is_under_group_base.into());
            out.list(records.group_names.get(number), |out, name| out.text(records.text(*name)));
            out.list(records.parents.get(number), |out, parent| out.number(parent.0));
        }
        out.list(&self.renames, |out, rename| {
            out.text(rename.former.as_str());
            out.number(rename.group.0);
        });
        out.list(&self.filters.results, |out, (key, users)| {
            out.text(key.as_str());
            out.list(users, |out, user| out.number(user.0));
        });
        out.0
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, SnapshotFormatError> {
        let mut input = Reader(bytes);
        match input.number() {
            Some(VERSION) => input.snapshot().filter(|_| input.0.is_empty()).ok_or(SnapshotFormatError::Damaged),
            Some(other) => Err(SnapshotFormatError::UnknownVersion(other)),
            None => Err(SnapshotFormatError::Damaged),
        }
    }
}

struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn text(&mut self, text: &str) {
        self.number(position(text.len()));
        self.0.extend_from_slice(text.as_bytes());
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.number(position(items.len()));
        items.iter().for_each(|item| write(self, item));
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn snapshot(&mut self) -> Option<Snapshot> {
        let mut records = Records::default();
        records.is_active_directory = self.flag()?;
        let (users, groups) = (self.number()?, self.number()?);
        let group = |input: &mut Self| input.below(groups).map(GroupIx);
        for _ in 0..users {
            let (dn, display_name, email) =
                (self.span(&mut records)?, self.span(&mut records)?, self.span(&mut records)?);
            let (is_disabled, listed_groups) = (self.flag()?, self.number()?);
            records.users.push(UserRecord { dn, display_name, email, is_disabled, listed_groups });
            let names = self.list(|input| input.span(&mut records))?;
            records.user_names.push(names);
            records.direct_groups.push(self.list(group)?);
        }
        for _ in 0..groups {
            let (dn, id) = (self.span(&mut records)?, self.span(&mut records)?);
            records.groups.push(GroupRecord { dn, id, is_under_group_base: self.flag()? });
            let names = self.list(|input| input.span(&mut records))?;
            records.group_names.push(names);
            records.parents.push(self.list(group)?);
        }
        let renames =
            self.list(|input| Some(Rename { former: Folded::verbatim(input.text()?), group: group(input)? }))?;
        let results = self.list(|input| {
            Some((Folded::verbatim(input.text()?), input.list(|input| input.below(users).map(UserIx))?.into()))
        })?;
        let users_by_name = index::users_by_name(&records);
        Some(Snapshot {
            filters: Arc::new(FilterResults::new(records.users.len(), results.into_iter().collect())),
            index: Arc::new(Index::new(records, users_by_name)),
            renames: renames.into(),
        })
    }

    fn number(&mut self) -> Option<u32> {
        let mut number = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return u32::try_from(number).ok();
            }
        }
        None
    }

    fn below(&mut self, limit: u32) -> Option<u32> {
        self.number().filter(|number| *number < limit)
    }

    fn flag(&mut self) -> Option<bool> {
        self.below(2).map(|number| number == 1)
    }

    fn text(&mut self) -> Option<&'a str> {
        let length = self.number()? as usize;
        str::from_utf8(self.0.split_off(..length)?).ok()
    }

    fn span(&mut self, records: &mut Records) -> Option<Span> {
        self.text().map(|text| records.keep(text))
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| read(self)).collect()
    }
}
