//! An `[[issuer.allow]]` for each set of rights that the table is tried with. A token's claim `rights` picks one.

use std::collections::BTreeSet;

use super::table::{Row, rows};
use super::trial::Tokens;

pub(super) fn label(permissions: &[&str], scope: Option<&str>) -> String {
    format!("{permissions:?} limited to {scope:?}")
}

/// Each set of permissions that is just enough. An `allow` without any shuts its people out, so it gets one.
pub(super) fn enough(row: &Row, tokens: Tokens) -> Vec<Vec<&str>> {
    let mut sets = row.enough();
    for set in sets.iter_mut().filter(|set| set.is_empty() && tokens == Tokens::AnIssuers) {
        set.push("role:delete");
    }
    sets
}

pub(super) fn tables() -> String {
    let mut tables = BTreeSet::from([table(&["admin"], None)]);
    for row in rows() {
        tables.extend(row.not_enough().iter().map(|permissions| table(permissions, None)));
        let scopes: &[_] = if row.has("admin") { &[None] } else { &[None, Some("other"), Some("vault")] };
        for permissions in enough(&row, Tokens::AnIssuers) {
            tables.extend(scopes.iter().map(|scope| table(&permissions, *scope)));
        }
    }
    tables.into_iter().collect()
}

fn table(permissions: &[&str], scope: Option<&str>) -> String {
    let limit = scope.map(|path| format!("scope = '{path}'\n")).unwrap_or_default();
    format!("[[issuer.allow]]\nclaims.rights = '{}'\npermissions = {permissions:?}\n{limit}", label(permissions, scope))
}
