//! Keeping the groups through which the token is an admin. Without them, no later push could mend anything.
//!
//! Concord does not tell the holder of an API key which groups it has, so the directory must.

use rolebridge_core::plan::{Caveat, Mapping, Reading, Step};
use rolebridge_core::{Subject, View};

const ADMIN: &str = "concordAdmin";

pub(super) fn removes_admins(step: &Step) -> bool {
    step.removed().any(|role| role.name == ADMIN)
}

/// Keeps each group of `user` that the steps take from the admins.
///
/// Another group that stays does not make up for it: Concord knows a user's groups only as of their last sign-in.
pub(super) fn keep_those_of(user: &str, view: &View, steps: &[Step], reading: &mut Reading) {
    let is_member = |group: &Subject| {
        view.members(group).iter().any(|person| {
            let mut names = std::iter::once(person.user().name()).chain(person.user().login_names());
            names.any(|name| name.eq_ignore_ascii_case(user))
        })
    };
    for step in steps.iter().filter(|step| removes_admins(step) && is_member(&step.subject)) {
        let is_removed = |mapping: &&mut Mapping| mapping.role.name == ADMIN && mapping.subject == step.subject;
        for mapping in reading.mappings.iter_mut().filter(is_removed) {
            let reason = format!("it stays in Concord, as it may be what makes the token's user {user:?} an admin");
            mapping.caveat = Some(Caveat::Dropped(reason));
        }
    }
}
