//! What Grafana shows of the model. Nothing here changes it.

pub(crate) mod groups;
mod orgs;
pub(crate) mod roles;
pub(crate) mod teams;

pub(crate) use orgs::{Org, OrgId};
use rolebridge_core::{Grant, View};

use crate::NAME;

/// Why Grafana cannot say a grant, in whichever scope.
pub(crate) fn check_shown(view: &View, grant: &Grant) -> Result<(), String> {
    if !view.role(grant.role).is_ok_and(|role| role.gives_access()) {
        return Err("its role gives nothing, and exists only in GitLab".into());
    }
    view.as_plain_text(&grant.subject).map(drop).map_err(|reason| reason.to_string())
}

/// The grant whose spelling Grafana wrote last.
pub(crate) fn last_written<'a>(grants: impl IntoIterator<Item = &'a Grant>) -> Option<&'a Grant> {
    grants.into_iter().filter(|grant| &*grant.dialect == NAME).max_by_key(|grant| grant.spelled)
}

/// The group of some grants as Grafana last wrote it, or else as it was first written.
fn spelling<'a>(view: &'a View, grants: &[&'a Grant]) -> Option<&'a str> {
    let grant = last_written(grants.iter().copied()).or_else(|| grants.iter().copied().min_by_key(|grant| grant.id))?;
    view.as_plain_text(&grant.subject).ok()
}
