//! Changing what the dialects call a role or a scope.

use std::collections::BTreeMap;

use rolebridge_gateway::Permit;
use serde::Deserialize;

use super::Problem;

/// By dialect, a new alias, or null to remove it. Dialects that are left out keep theirs.
#[derive(Default, Deserialize)]
pub(super) struct AliasUpdate(BTreeMap<String, Option<String>>);

impl AliasUpdate {
    pub(super) fn check(&self, permit: &Permit) -> Result<(), Problem> {
        let known: Vec<_> = permit.dialects().iter().map(|dialect| dialect.name()).collect();
        self.0.keys().find(|dialect| !known.contains(&dialect.as_str())).map_or(Ok(()), |unknown| {
            Err(Problem::invalid(format!("there is no dialect {unknown:?}: the dialects are {}", known.join(", "))))
        })
    }

    pub(super) fn apply(&self, aliases: &mut BTreeMap<String, String>) {
        for (dialect, alias) in &self.0 {
            match alias {
                Some(alias) => aliases.insert(dialect.clone(), alias.clone()),
                None => aliases.remove(dialect),
            };
        }
    }
}
