//! The stored form of a snapshot.
//!
//! ```text
//! snapshot = version, is Active Directory, user count, group count,
//!            users, groups, list of renames, list of filter results
//! user     = DN, display name, email, is disabled, count of listed groups,
//!            list of names, list of direct groups
//! group    = DN, id, is under the group base, list of names, list of parents
//! rename   = former name, group
//! result   = key of the filter, list of users
//!
//! details  = base, for each user: (id, expiry, list of login names, list of SIDs),
//!            for each group: (keeps a list, list of claim names, list of SIDs),
//!            count of unknown DNs, list of unknown members
//! unknown  = DN or name, list of groups
//! ```
//!
//! Version 2 is version 1 followed by the details. A snapshot without any is written as version 1.
//!
//! Numbers, flags and positions are LEB128. A text is its length and then UTF-8, and a list is its
//! length and then its items.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::contents::{Contents, GroupRow, Rename, Span, UserRow};
use super::filter_results::FilterResults;
use super::positions::{GroupIx, UserIx, to_u32};
use crate::Folded;

const WITHOUT_DETAILS: u32 = 1;
const WITH_DETAILS: u32 = 2;

/// Why stored bytes are not a snapshot.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SnapshotFormatError {
    /// They have this format, which a later release may have written.
    #[error("the stored snapshot has format {0}, which this version of rolebridge does not know")]
    UnknownVersion(u32),
    /// They are cut short, or break the format.
    #[error("the stored snapshot is damaged")]
    Damaged,
}

pub(super) fn encode(contents: &Contents, renames: &[Rename], filters: &FilterResults) -> Vec<u8> {
    let mut out = Writer(Vec::with_capacity(contents.stored_size()));
    let has_details = contents.has_details();
    out.number(if has_details { WITH_DETAILS } else { WITHOUT_DETAILS });
    out.flag(contents.is_active_directory);
    out.number(to_u32(contents.users.len()));
    out.number(to_u32(contents.groups.len()));

    let write_name = |out: &mut Writer, name: &Span| out.text(contents.text(*name));
    let write_group = |out: &mut Writer, group: &GroupIx| out.number(group.0);
    for (position, user) in (0..).zip(&contents.users) {
        out.text(contents.text(user.dn));
        out.text(contents.text(user.display_name));
        out.text(contents.text(user.email));
        out.flag(user.is_disabled);
        out.number(user.listed_groups);
        out.list(contents.user_names.get(position), write_name);
        out.list(contents.direct_groups.get(position), write_group);
    }
    for (position, group) in (0..).zip(&contents.groups) {
        out.text(contents.text(group.dn));
        out.text(contents.text(group.id));
        out.flag(group.is_under_group_base);
        out.list(contents.group_names.get(position), write_name);
        out.list(contents.parents.get(position), write_group);
    }
    out.list(renames, |out, rename| {
        out.text(rename.former.as_str());
        out.number(rename.group.0);
    });
    out.list(filters.all(), |out, result| {
        out.text(result.key.as_str());
        out.list(&result.users, |out, user| out.number(user.0));
    });
    if has_details {
        encode_details(contents, &mut out);
    }
    out.0
}

fn encode_details(contents: &Contents, out: &mut Writer) {
    let write_text = |out: &mut Writer, text: &Span| out.text(contents.text(*text));
    write_text(out, &contents.base);
    for (position, user) in (0..).zip(&contents.users) {
        write_text(out, &user.id);
        out.number(user.expires_at.map_or(0, NonZeroU32::get));
        out.list(contents.login_names.get(position), write_text);
        out.list(contents.user_sids.get(position), write_text);
    }
    for (position, group) in (0..).zip(&contents.groups) {
        out.flag(group.keeps_a_list);
        out.list(contents.claim_names.get(position), write_text);
        out.list(contents.group_sids.get(position), write_text);
    }
    out.number(contents.unknown_dn_count);
    out.number(to_u32(contents.unknown_members.len()));
    for (position, dn) in (0..).zip(&contents.unknown_members) {
        write_text(out, dn);
        out.list(contents.groups_of_unknown.get(position), |out, group| out.number(group.0));
    }
}

#[derive(Default)]
pub(super) struct Writer(pub(super) Vec<u8>);

impl Writer {
    pub(super) fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub(super) fn flag(&mut self, flag: bool) {
        self.number(flag.into());
    }

    pub(super) fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.number(to_u32(bytes.len()));
        self.0.extend_from_slice(bytes);
    }

    pub(super) fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.number(to_u32(items.len()));
        for item in items {
            write(self, item);
        }
    }
}

pub(super) struct Decoded {
    pub(super) contents: Contents,
    pub(super) renames: Vec<Rename>,
    pub(super) filters: FilterResults,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, SnapshotFormatError> {
    let mut input = Reader(bytes);
    let version = input.number().ok_or(SnapshotFormatError::Damaged)?;
    if ![WITHOUT_DETAILS, WITH_DETAILS].contains(&version) {
        return Err(SnapshotFormatError::UnknownVersion(version));
    }
    match input.snapshot(version) {
        Some(decoded) if input.0.is_empty() => Ok(decoded),
        _ => Err(SnapshotFormatError::Damaged),
    }
}

/// The bytes that are left. Each method gives `None` if they are damaged.
pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl<'a> Reader<'a> {
    fn snapshot(&mut self, version: u32) -> Option<Decoded> {
        let mut contents = Contents::default();
        contents.is_active_directory = self.flag()?;
        let user_count = self.number()?;
        let group_count = self.number()?;
        for _ in 0..user_count {
            self.user_into(&mut contents, group_count)?;
        }
        for _ in 0..group_count {
            self.group_into(&mut contents, group_count)?;
        }
        let renames = self.list(|input| input.rename(group_count))?;
        let results = self.list(|input| input.filter_result(user_count))?;
        let filters = FilterResults::new(contents.users.len(), results.into_iter().collect());
        if version == WITH_DETAILS {
            self.details_into(&mut contents)?;
        }
        Some(Decoded { contents, renames, filters })
    }

    fn details_into(&mut self, contents: &mut Contents) -> Option<()> {
        contents.base = contents.add_text(self.text()?);
        for position in 0..contents.users.len() {
            let id = contents.add_text(self.text()?);
            let row = contents.users.get_mut(position)?;
            row.id = id;
            row.expires_at = NonZeroU32::new(self.number()?);
            let email = row.email;
            contents.push_login_names(&self.list(Self::text)?, email);
            let sids = self.names_into(contents)?;
            contents.user_sids.push(sids);
        }
        for position in 0..contents.groups.len() {
            contents.groups.get_mut(position)?.keeps_a_list = self.flag()?;
            let claim_names = self.names_into(contents)?;
            let sids = self.names_into(contents)?;
            contents.claim_names.push(claim_names);
            contents.group_sids.push(sids);
        }
        contents.unknown_dn_count = self.number()?;
        for _ in 0..self.number()? {
            let value = self.text()?;
            contents.push_unknown_member(value, self.groups(to_u32(contents.groups.len()))?);
        }
        Some(())
    }

    fn user_into(&mut self, contents: &mut Contents, group_count: u32) -> Option<()> {
        let row = UserRow {
            dn: contents.add_text(self.text()?),
            display_name: contents.add_text(self.text()?),
            email: contents.add_text(self.text()?),
            is_disabled: self.flag()?,
            listed_groups: self.number()?,
            ..UserRow::default()
        };
        let names = self.names_into(contents)?;
        contents.users.push(row);
        contents.user_names.push(names);
        contents.direct_groups.push(self.groups(group_count)?);
        Some(())
    }

    fn group_into(&mut self, contents: &mut Contents, group_count: u32) -> Option<()> {
        let row = GroupRow {
            dn: contents.add_text(self.text()?),
            id: contents.add_text(self.text()?),
            is_under_group_base: self.flag()?,
            keeps_a_list: false,
        };
        let names = self.names_into(contents)?;
        contents.groups.push(row);
        contents.group_names.push(names);
        contents.parents.push(self.groups(group_count)?);
        Some(())
    }

    fn names_into(&mut self, contents: &mut Contents) -> Option<Vec<Span>> {
        self.list(|input| Some(contents.add_text(input.text()?)))
    }

    fn groups(&mut self, group_count: u32) -> Option<Vec<GroupIx>> {
        self.list(|input| input.number_below(group_count).map(GroupIx))
    }

    fn rename(&mut self, group_count: u32) -> Option<Rename> {
        let former = Folded::verbatim(self.text()?);
        let group = GroupIx(self.number_below(group_count)?);
        Some(Rename { former, group })
    }

    fn filter_result(&mut self, user_count: u32) -> Option<(Folded, Arc<[UserIx]>)> {
        let key = Folded::verbatim(self.text()?);
        let users = self.list(|input| input.number_below(user_count).map(UserIx))?;
        Some((key, users.into()))
    }

    pub(super) fn number(&mut self) -> Option<u32> {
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

    pub(super) fn number_below(&mut self, limit: u32) -> Option<u32> {
        self.number().filter(|number| *number < limit)
    }

    pub(super) fn flag(&mut self) -> Option<bool> {
        self.number_below(2).map(|number| number == 1)
    }

    pub(super) fn text(&mut self) -> Option<&'a str> {
        str::from_utf8(self.bytes()?).ok()
    }

    pub(super) fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length)
    }

    pub(super) fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| read(self)).collect()
    }
}
