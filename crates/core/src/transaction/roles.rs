//! Making, changing and deleting roles.

use std::sync::Arc;

use super::Transaction;
use crate::{Anchor, Change, Edit, Error, Role, RoleId};

impl Transaction {
    /// Adds a role, under a new number.
    pub fn create_role(&mut self, role: Role) -> Result<RoleId, Error> {
        let id = self.state.roles.next_id();
        self.push(Change::Role(Edit::Add(Arc::new(Role { id, ..role }))))?;
        Ok(id)
    }

    /// Changes the fields that `update` sets, and keeps the rest.
    pub fn update_role(&mut self, id: RoleId, update: impl FnOnce(&mut Role)) -> Result<(), Error> {
        let before = Arc::new(self.role(id)?.clone());
        let mut after = Role::clone(&before);
        update(&mut after);
        after.id = id;
        if after == *before { Ok(()) } else { self.push(Change::Role(Edit::Alter { before, after: Arc::new(after) })) }
    }

    /// Deletes a role with its grants and records.
    pub fn delete_role(&mut self, id: RoleId) -> Result<(), Error> {
        self.require_unlimited("deleting a role")?;
        let role = Arc::new(self.role(id)?.clone());
        let grants: Vec<_> = self.grants_of_role(id).map(|grant| (grant.scope, grant.id)).collect();
        for (scope, grant) in grants {
            self.revoke(scope, &[grant])?;
        }
        self.remove_records_at(Anchor::Role(id))?;
        self.push(Change::Role(Edit::Remove(role)))
    }
}
