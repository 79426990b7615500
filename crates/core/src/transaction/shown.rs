//! Changes that depend on what the writing dialect shows.

use std::sync::Arc;

use super::Transaction;
use crate::{Change, Edit, Error, Grant, RoleId, View};

impl Transaction {
    /// Deletes a role, unless that would take along a grant that `shown` does not pick.
    pub fn delete_shown_role(&mut self, id: RoleId, shown: impl Fn(&View, &Grant) -> bool) -> Result<(), Error> {
        self.require_unlimited("deleting a role")?;
        let role = self.role(id)?;
        if role.is_built_in() {
            return Err(Error::BuiltIn(role.name.clone()));
        }
        if self.grants_of_role(id).any(|grant| !shown(self, grant)) {
            return Err(Error::Refused(format!(
                "the role {:?} has grants that are not shown here: find them with `rolebridge grants`, and revoke them \
                 first",
                role.name
            )));
        }
        self.delete_role(id)
    }

    /// Makes a grant's spelling the latest, for a dialect that shows one spelling for several scopes.
    pub fn repeat_spelling(&mut self, grant: &Grant) -> Result<(), Error> {
        let before = self.state.grants.get(grant.scope, grant.id).cloned();
        let before = before.ok_or_else(|| Error::Invalid(format!("the scope has no grant number {}", grant.id.0)))?;
        let after = Arc::new(Grant { spelled: self.state.grants.next_number(), ..Grant::clone(&before) });
        self.push(Change::Grant(Edit::Alter { before, after }))
    }
}
