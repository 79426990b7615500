//! A directory in an LDIF file.

mod lines;
mod records;
#[cfg(test)]
mod tests;
mod text;

use std::fs::{self, File};

use foldhash::HashMap;
use records::{Record, Records};
use rolebridge_core::{DirectoryEntry, Dn, Filter, GroupIx, Snapshot, UserIx};

use crate::collector::Collector;
use crate::config::{DirectoryConfig, Kind, LdifFile};
use crate::schema::{self, Schema};
use crate::{Read, ReadError};

/// What is wrong, and on which line.
#[derive(Debug)]
struct Fault {
    line: usize,
    cause: String,
}

impl Fault {
    fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line, cause: cause.into() }
    }
}

pub(crate) fn read(config: &DirectoryConfig, file: LdifFile<'_>, filters: &[Filter]) -> Result<Read, ReadError> {
    let (plain, active_directory) = (Schema::new(config, false)?, Schema::new(config, true)?);
    let base = config.base.as_ref().map(|base| &base.0);
    let excluded = schema::excluded(config, base);
    let mut collector = Collector::new(config);
    let mut matches = Matches::new(filters);
    let mut seen: HashMap<Box<str>, (usize, Option<GroupIx>)> = HashMap::default();

    for_each_record(config, file, |record| {
        let (entry, line) = (&record.entry, record.line);
        let is_active_directory = match config.kind {
            Kind::Auto => entry.has_class("user") || entry.has_class("group"),
            kind => kind == Kind::ActiveDirectory,
        };
        let schema = if is_active_directory { &active_directory } else { &plain };
        record.check_against(schema)?;
        let dn = Dn::parse(entry.dn()).map_err(|error| Fault::at(line, error.to_string()))?;
        if base.is_some_and(|base| !dn.is_within(base)) || excluded.iter().any(|subtree| dn.is_within(subtree)) {
            return Ok(());
        }
        match (seen.get(entry.dn()), record.is_addition) {
            (None, false) => {}
            (Some((first, _)), false) => return Err(Fault::at(line, format!("this entry is also on line {first}"))),
            (None, true) => return Err(Fault::at(line, "no earlier entry has the DN that this record modifies")),
            (Some((_, group)), true) => {
                group.iter().for_each(|group| collector.add_members(schema, *group, entry));
                return Ok(());
            }
        }
        if is_active_directory {
            collector.mark_active_directory();
        }
        if config.user_base.as_ref().is_none_or(|base| dn.is_within(&base.0)) && schema.users.matches(entry) {
            let is_disabled = config.disabled_filter.as_ref().is_some_and(|filter| filter.0.matches(entry));
            matches.consider(collector.add_user(schema, entry, is_disabled), entry);
        }
        let group = schema.groups.matches(entry).then(|| collector.add_group(schema, entry));
        seen.insert(entry.dn().into(), (line, group));
        Ok(())
    })?;
    drop(seen);
    Ok(matches.added_to(&collector.finish()))
}

pub(crate) fn evaluate(
    config: &DirectoryConfig,
    file: LdifFile<'_>,
    snapshot: &Snapshot,
    filters: &[Filter],
) -> Result<Read, ReadError> {
    let (find_user, mut matches) = (snapshot.user_finder(), Matches::new(filters));
    for_each_record(config, file, |record| {
        matches.consider(find_user(record.entry.dn()).filter(|_| !record.is_addition), &record.entry);
        Ok(())
    })?;
    Ok(matches.added_to(snapshot))
}

fn for_each_record(
    config: &DirectoryConfig,
    file: LdifFile<'_>,
    visit: impl FnMut(&Record) -> Result<(), Fault>,
) -> Result<(), ReadError> {
    let name = config.location();
    let located = |fault: Fault| ReadError(format!("{name}:{}: {}", fault.line, fault.cause));
    let path = match file {
        LdifFile::Embedded(mut bytes) => return Records::new(&mut bytes).for_each(visit).map_err(located),
        LdifFile::At(path) => path,
    };
    let unreadable = |error| ReadError(format!("cannot read {name}: {error}"));
    let stamp = |metadata: fs::Metadata| (metadata.len(), metadata.modified().ok());
    let mut file = File::open(path).map_err(unreadable)?;
    let before = file.metadata().map(stamp).map_err(unreadable)?;
    let outcome = Records::new(&mut file).for_each(visit).map_err(located);
    if file.metadata().map(stamp).map_err(unreadable)? != before {
        return Err(ReadError(format!("{name} changed while it was read; write a new file and rename it into place")));
    }
    outcome
}

/// The users that each filter has matched so far.
struct Matches<'a>(Vec<(&'a Filter, Vec<UserIx>)>);

impl<'a> Matches<'a> {
    fn new(filters: &'a [Filter]) -> Self {
        Self(filters.iter().map(|filter| (filter, Vec::new())).collect())
    }

    fn consider(&mut self, user: Option<UserIx>, entry: &DirectoryEntry) {
        let Some(user) = user else { return };
        self.0.iter_mut().filter(|(filter, _)| filter.matches(entry)).for_each(|(_, users)| users.push(user));
    }

    fn added_to(self, snapshot: &Snapshot) -> Read {
        Read { snapshot: snapshot.with_filters(self.0), failed_filters: Vec::new() }
    }
}
