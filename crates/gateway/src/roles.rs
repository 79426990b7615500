//! The roles that a caller is shown.

use rolebridge_core::Role;

use crate::Permit;

impl Permit {
    /// Oldest first. A role that belongs to a scope beyond the token's limit is left out, unless it is granted within.
    pub fn listed_roles(&self) -> impl Iterator<Item = &Role> {
        let view = self.view();
        view.roles().filter(move |role| {
            let mut homes = self.dialects().iter().filter_map(|dialect| dialect.home_of(view, role.id));
            view.limit().is_none()
                || homes.all(|home| view.reaches(home))
                || view.grants_of_role(role.id).next().is_some()
        })
    }
}
