//! The store in a PostgreSQL database, for servers on several machines.

mod failure;
mod pool;
mod rows;
mod schema;
mod session;
mod slots;
#[cfg(test)]
mod tests;
mod tls;
mod url;

use pool::Pool;
use session::{Session, TAKE_TURN};
pub use url::{BadUrl, PostgresUrl};

use crate::{Backup, Cut, Revision, Slot, SlotWrite, Store, StoreError};

pub(crate) struct Postgres {
    pool: Pool,
}

impl Postgres {
    pub(crate) fn open(url: &PostgresUrl) -> Result<Self, StoreError> {
        let pool = Pool::new(url)?;
        pool.with(schema::migrate).map_err(|error| error.at(url))?;
        Ok(Self { pool })
    }

    fn write<T>(&self, mut work: impl FnMut(&Session) -> Result<T, StoreError>) -> Result<T, StoreError> {
        self.pool.with(|session| session.transaction(|| work(session)))
    }
}

impl Store for Postgres {
    fn append(&self, revisions: &[Revision]) -> Result<(), StoreError> {
        self.write(|session| session.batch(TAKE_TURN).and_then(|()| rows::append(session, revisions)))?;
        self.pool.saw(revisions);
        Ok(())
    }

    fn append_in_turn(&self, make: &mut dyn FnMut() -> Result<Vec<Revision>, StoreError>) -> Result<(), StoreError> {
        let revisions = self.write(|session| {
            // Working out a large import can take longer than a transaction may usually stand still.
            session.batch(&format!("{TAKE_TURN}; SET LOCAL idle_in_transaction_session_timeout = '60s'"))?;
            let revisions = make()?;
            rows::append(session, &revisions).map(|()| revisions)
        })?;
        self.pool.saw(&revisions);
        Ok(())
    }

    fn read(&self, after: u64, limit: usize) -> Result<Vec<Revision>, StoreError> {
        self.pool.with(|session| rows::revisions(session, after, limit)).inspect(|revisions| self.pool.saw(revisions))
    }

    fn slot(&self, key: &str) -> Result<Option<Slot>, StoreError> {
        self.pool.with(|session| slots::get(session, key))
    }

    fn slot_versions(&self, prefix: &str) -> Result<Vec<(String, u64)>, StoreError> {
        self.pool.with(|session| slots::versions(session, prefix))
    }

    fn swap_slots(&self, writes: &[SlotWrite]) -> Result<u64, StoreError> {
        self.write(|session| {
            let version = slots::advance_clock(session, 0)?;
            for write in writes {
                if slots::version(session, &write.key)? != write.expected {
                    return Err(StoreError::Conflict);
                }
                match &write.bytes {
                    Some(bytes) => slots::put(session, &write.key, version, bytes)?,
                    None => slots::delete(session, &write.key)?,
                }
            }
            Ok(version)
        })
    }

    fn cut(&self) -> Result<Cut, StoreError> {
        self.pool.with(|session| {
            session.batch("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")?;
            let (last_revision, slot_clock) = (rows::last_number(session)?, slots::clock(session)?);
            let mut slots = Vec::new();
            for (key, _) in slots::versions(session, "")? {
                slots.extend(slots::get(session, &key)?.map(|slot| (key, slot)));
            }
            session.batch("COMMIT")?;
            Ok(Cut { last_revision, slot_clock, slots })
        })
    }

    fn restore(&self, backup: &Backup) -> Result<(), StoreError> {
        self.write(|session| {
            session.batch("LOCK TABLE rolebridge_state, rolebridge_revisions IN EXCLUSIVE MODE")?;
            if rows::last_number(session)? > 0 || !slots::versions(session, "")?.is_empty() {
                return Err(StoreError::Conflict);
            }
            rows::append(session, backup.revisions())?;
            for (key, slot) in &backup.cut.slots {
                slots::put(session, key, slot.version, &slot.bytes)?;
            }
            slots::advance_clock(session, backup.cut.slot_clock).map(drop)
        })
    }
}
