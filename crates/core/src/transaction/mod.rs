//! The only way to change the model.

mod grants;
mod records;
mod revert;
mod roles;
mod rules;
mod scopes;
mod shown;

use std::ops::Deref;
use std::sync::Arc;

use jiff::Timestamp;

use crate::{Change, Error, Level, Role, Segment, View};

/// One revision in the making. It reads as a [`View`] that shows its own changes, and dropping it discards them.
///
/// A method that fails may have made some of its changes: give up the whole transaction then.
pub struct Transaction {
    view: View,
    changes: Vec<Change>,
    dialect: Arc<str>,
    now: Timestamp,
    note: String,
    is_revert: bool,
}

/// What a [`Transaction`] came to.
pub struct Outcome {
    /// The view after it, without a limit. Its revision has moved on only if there are changes.
    pub view: View,
    pub changes: Vec<Change>,
    pub note: String,
}

impl Transaction {
    pub fn begin(view: View, dialect: &str, now: Timestamp) -> Self {
        Self { view, changes: Vec::new(), dialect: dialect.into(), now, note: String::new(), is_revert: false }
    }

    /// Makes what every store starts with: the built-in roles and the scope `main`.
    pub fn seed(&mut self) -> Result<(), Error> {
        for level in Level::ALL {
            self.create_role(Role { level: Some(level), ..Role::named(level.role_name()) })?;
        }
        self.create_scope(None, Segment::new("main")?).map(drop)
    }

    /// The dialect that is writing.
    pub fn dialect(&self) -> &str {
        &self.dialect
    }

    pub fn now(&self) -> Timestamp {
        self.now
    }

    /// Whether it undoes an earlier revision. A scope or role that it removes is then one that nothing later uses.
    pub fn is_revert(&self) -> bool {
        self.is_revert
    }

    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Gives the revision a line for the history, such as the source of an import.
    pub fn set_note(&mut self, note: impl Into<String>) {
        self.note = note.into();
    }

    /// Makes changes that the design allows a limited token although they lie outside its subtree.
    pub fn outside_limit<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let limit = self.view.limit.take();
        let result = change(self);
        self.view.limit = limit;
        result
    }

    pub fn finish(mut self) -> Outcome {
        if !self.changes.is_empty() {
            Arc::make_mut(&mut self.view.state).revision += 1;
        }
        self.view.limit = None;
        Outcome { view: self.view, changes: self.changes, note: self.note }
    }

    /// Every change passes through here, so none escapes the limit or the model's rules.
    fn push(&mut self, change: Change) -> Result<(), Error> {
        rules::check(&self.view, &change)?;
        Arc::make_mut(&mut self.view.state).apply(&change);
        self.changes.push(change);
        Ok(())
    }
}

impl Deref for Transaction {
    type Target = View;

    fn deref(&self) -> &View {
        &self.view
    }
}
