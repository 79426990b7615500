//! Reading past revisions, and undoing one.

use jiff::Timestamp;
use rolebridge_core::{Anchor, Change, Outcome, Record, View};

use crate::{ADMIN, Error, Permit, Token};

/// One revision of the log.
#[derive(Clone, Debug)]
pub struct Revision {
    pub number: u64,
    pub time: Timestamp,
    /// The name of the token that wrote it.
    pub author: String,
    pub dialect: String,
    pub note: String,
    /// Never serialise these for a client: show a record through `StoredRecord::public_json`.
    pub changes: Vec<Change>,
}

impl Permit {
    /// Up to `limit` revisions after number `after`, oldest first, each with only the changes that the caller may
    /// see, which may be none. This reads the database.
    pub async fn revisions(&self, after: u64, limit: usize) -> Result<Vec<Revision>, Error> {
        let mut revisions = self.whole_revisions(after, limit).await?;
        let sees_tokens = self.require(ADMIN).is_ok();
        for revision in &mut revisions {
            let had = revision.changes.len();
            revision.changes.retain(|change| is_within(self.view(), change) && (sees_tokens || !is_token(change)));
            if revision.changes.len() < had && self.view().limit().is_some() {
                revision.note.clear();
            }
        }
        Ok(revisions)
    }

    /// Undoes a revision as a new one, and gives the new number. Tokens are never touched.
    pub async fn revert(&self, number: u64) -> Result<u64, Error> {
        let changes = self.revertible(number).await?;
        self.write(move |tx| {
            tx.set_note(format!("revert of revision {number}"));
            tx.revert(&changes)?;
            Ok(tx.revision() + 1)
        })
        .await
    }

    /// What [`revert`](Self::revert) would do. Nothing is committed.
    pub async fn preview_revert(&self, number: u64) -> Result<Outcome, Error> {
        let changes = self.revertible(number).await?;
        Ok(self.preview(|tx| tx.revert(&changes).map_err(Error::from))?.1)
    }

    async fn revertible(&self, number: u64) -> Result<Vec<Change>, Error> {
        let refuse = |reason: &str| rolebridge_core::Error::Invalid(format!("revision {number} {reason}"));
        let found = self.whole_revisions(number.saturating_sub(1), 1).await?.pop();
        let mut changes = found.filter(|found| found.number == number).ok_or_else(|| refuse("does not exist"))?.changes;
        changes.retain(|change| !is_token(change));
        if changes.is_empty() {
            return Err(refuse("changed only tokens, which a revert never touches").into());
        }
        Ok(changes)
    }

    async fn whole_revisions(&self, after: u64, limit: usize) -> Result<Vec<Revision>, Error> {
        if after > i64::MAX.unsigned_abs() {
            return Ok(Vec::new());
        }
        let store = self.gateway.store().clone();
        let read = move || store.read(after, limit)?.into_iter().map(decode).collect::<Result<Vec<_>, _>>();
        Ok(actix_web::web::block(read).await.map_err(|_| Error::Unavailable("the server is stopping".into()))??)
    }
}

fn decode(row: rolebridge_store::Revision) -> Result<Revision, rolebridge_store::StoreError> {
    let changes = crate::commit::decode(&row)?;
    let time = Timestamp::from_millisecond(row.time).unwrap_or_default();
    Ok(Revision { number: row.number, time, author: row.author, dialect: row.dialect, note: row.note, changes })
}

fn is_token(change: &Change) -> bool {
    matches!(change, Change::Record(edit) if edit.latest().kind == Token::KIND)
}

fn is_within(view: &View, change: &Change) -> bool {
    match change {
        Change::Scope(edit) => {
            view.reaches(edit.latest().id) || edit.latest().parent.is_some_and(|up| view.reaches(up))
        }
        Change::Grant(edit) => view.reaches(edit.latest().scope),
        Change::Record(edit) => match edit.latest().anchor {
            Anchor::Scope(scope) => view.reaches(scope),
            Anchor::Role(_) | Anchor::Store => view.limit().is_none(),
        },
        Change::Role(_) => view.limit().is_none(),
        Change::Counter { .. } => false,
    }
}
