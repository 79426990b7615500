//! Writing the adapters' records.

use std::sync::Arc;

use super::Transaction;
use crate::{Anchor, Change, Edit, Error, Record, StoredRecord};

impl Transaction {
    /// Adds or replaces a record. Writing what is there changes nothing.
    pub fn put_record<T: Record>(&mut self, anchor: Anchor, name: &str, record: &T) -> Result<(), Error> {
        let after = Arc::new(StoredRecord::new(anchor, name, record)?);
        match self.state.records.get(T::KIND, anchor, name).cloned() {
            Some(before) if before == after => Ok(()),
            Some(before) => self.push(Change::Record(Edit::Alter { before, after })),
            None => self.push(Change::Record(Edit::Add(after))),
        }
    }

    /// Removes a record, if it is there.
    pub fn remove_record<T: Record>(&mut self, anchor: Anchor, name: &str) -> Result<(), Error> {
        let record = self.state.records.get(T::KIND, anchor, name).cloned();
        record.map_or(Ok(()), |record| self.push(Change::Record(Edit::Remove(record))))
    }

    /// The next of a series of numbers from 1, such as ids. None is given twice, even after a revert.
    pub fn next_number(&mut self, series: &str) -> Result<u64, Error> {
        let value = self.state.counters.get(series).map_or(1, |last| last + 1);
        self.push(Change::Counter { name: series.into(), value }).map(|()| value)
    }

    pub(super) fn remove_records_at(&mut self, anchor: Anchor) -> Result<(), Error> {
        let records: Vec<_> = self.state.records.at(anchor).cloned().collect();
        records.into_iter().try_for_each(|record| self.push(Change::Record(Edit::Remove(record))))
    }
}
