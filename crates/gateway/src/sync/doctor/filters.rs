//! Findings about a filter grant.

use rolebridge_core::{Filter, Snapshot, UserIx};

use super::{Finding, FindingKind};
use crate::DirectoryStatus;

pub(super) fn examine(
    filter: &Filter,
    snapshot: &Snapshot,
    status: &DirectoryStatus,
    is_ldif: bool,
) -> Option<Finding> {
    let found = |kind, what: &str, remedy: &str| {
        Some(Finding::new(kind, &status.id, format!("the filter {:?} {what}", filter.as_str()), remedy))
    };
    if let Some(rule) = filter.unknown_rule().filter(|_| is_ldif) {
        let what = format!("has the matching rule {rule}, which only a server can evaluate; that term matches nobody");
        return found(
            FindingKind::FilterFailed,
            &what,
            "grant the role to the group itself, as nested groups count anyway",
        );
    }
    if let Some(failed) = status.failed_filters.iter().find(|failed| failed.filter == filter.canonical()) {
        let meanwhile =
            failed.result_from.map_or("grants nobody".to_owned(), |from| format!("keeps its result of {from:.0}"));
        let what = format!("cannot be evaluated, and {meanwhile}: {}", failed.error);
        return found(
            FindingKind::FilterFailed,
            &what,
            "simplify the filter or mend the cause, then run `rolebridge sync`",
        );
    }
    let Some(members) = snapshot.filter_members(filter) else {
        return found(
            FindingKind::FilterFailed,
            "has not been evaluated yet, and grants nobody",
            "run `rolebridge sync`",
        );
    };
    let is_enabled = |user: &UserIx| !snapshot.user(*user).is_disabled();
    match members.iter().copied().filter(is_enabled).count() {
        0 => {
            let remedy =
                "check its attributes and values: it is matched against users, and stock OpenLDAP has no memberOf";
            found(FindingKind::FilterMatchesNobody, "matches nobody", remedy)
        }
        matched if matched > 1 && matched == snapshot.users().filter(is_enabled).count() => {
            let remedy =
                "check for a negated attribute that does not exist; if it is meant, grant the role to * instead";
            found(FindingKind::FilterMatchesEverybody, &format!("matches everybody: all {matched} users"), remedy)
        }
        _ => None,
    }
}
