//! For the benchmark: copies a new SQLite store, and gives the copy a past.
//!
//! ```text
//! make_a_past NEW_STORE COPY DIRECTORY_ID START < syncs
//! ```
//!
//! Each line of `syncs` is one sync, oldest first: its time, a user name, `joined` or `left`, and a group's name. Times
//! are Unix milliseconds. The lines must lead up to the snapshot that the store has.

use std::error::Error;
use std::io::stdin;
use std::sync::Arc;

use jiff::Timestamp;
use rolebridge_core::{Folded, GroupEntry, Snapshot, SnapshotBuilder, UserDetails, UserEntry};
use rolebridge_gateway::past::Backfill;
use rolebridge_store::{Location, SlotWrite, Store};

type Failure = Box<dyn Error>;

fn main() -> Result<(), Failure> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [source, copy, directory, start] = arguments.as_slice() else {
        return Err("usage: make_a_past NEW_STORE COPY DIRECTORY_ID START < syncs".into());
    };
    let start = Timestamp::from_millisecond(start.parse()?)?;
    let store = copy_as_written_at(source, copy, start)?;

    let (backfill, latest) = Backfill::begin(store.clone(), directory, start)?;
    for line in stdin().lines() {
        let line = line?;
        let &[time, user, verb @ ("joined" | "left"), group] = Vec::from_iter(line.split(' ')).as_slice() else {
            return Err(format!("{line:?} is not a sync").into());
        };
        let before = only(&latest, user, group, verb == "left")?;
        let after = only(&latest, user, group, verb == "joined")?;
        backfill.add(Timestamp::from_millisecond(time.parse()?)?, &before, &after)?;
    }
    Ok(store.settle()?)
}

/// The same store, as if all its revisions were from this time.
fn copy_as_written_at(source: &str, copy: &str, time: Timestamp) -> Result<Arc<dyn Store>, Failure> {
    let source = rolebridge_store::open(&Location::Sqlite(source.into()))?;
    let copy = rolebridge_store::open(&Location::Sqlite(copy.into()))?;
    let mut revisions = source.read(0, usize::MAX)?;
    for revision in &mut revisions {
        revision.time = time.as_millisecond();
    }
    copy.append(&revisions)?;
    for (key, _) in source.slot_versions("")? {
        let bytes = source.slot(&key)?.map(|slot| slot.bytes);
        copy.swap_slots(&[SlotWrite { key, expected: None, bytes }])?;
    }
    Ok(copy)
}

/// One user and one group of `whole`. A difference names only what differs, so it is the same as between whole
/// snapshots, which would take hours to make and compare.
fn only(whole: &Snapshot, user: &str, group: &str, is_member: bool) -> Result<Snapshot, Failure> {
    let user = whole.user(*whole.users_named(&Folded::new(user)).first().ok_or("no such user")?);
    let group = whole.group(*whole.groups_named(&Folded::new(group)).first().ok_or("no such group")?);
    let mut details = UserDetails::default();
    details.id = user.id();

    let mut builder = SnapshotBuilder::new(None);
    let user = builder.add_user_with(UserEntry { dn: user.dn(), names: &[user.name()], ..Default::default() }, details);
    let group = builder.add_group(GroupEntry { dn: group.dn(), id: group.id(), ..Default::default() });
    if is_member {
        builder.add_user_to(group, user);
    }
    Ok(builder.finish())
}
