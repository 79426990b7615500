//! The flags that import, export and push share.

use clap::Args;

use crate::cli::client::Address;

#[derive(Args)]
pub(super) struct Renaming {
    /// Only this scope and those below it; for a source or target that has just one, the scope that it stands for
    #[arg(long, value_name = "PATH")]
    scope: Option<String>,
    /// Rename a role on the way; may be repeated
    #[arg(long, value_name = "FROM=TO", value_parser = pair)]
    map_role: Vec<String>,
    /// Rename a scope, or an org, on the way; may be repeated
    #[arg(long, value_name = "FROM=TO", value_parser = pair)]
    map_scope: Vec<String>,
}

fn pair(text: &str) -> Result<String, &'static str> {
    let halves = text.split_once('=').filter(|(from, to)| !from.trim().is_empty() && !to.trim().is_empty());
    halves.map(|_| text.into()).ok_or("give two names with = between them")
}

impl Renaming {
    pub(super) fn on(&self, address: Address) -> Address {
        let roles = self.map_role.iter().map(|pair| ("map_role", pair));
        let pairs = roles.chain(self.map_scope.iter().map(|pair| ("map_scope", pair)));
        pairs.fold(address.query("scope", self.scope.as_deref()), |address, (name, pair)| {
            address.query(name, Some(pair))
        })
    }
}

#[derive(Args)]
pub(super) struct Applying {
    /// Make the changes
    #[arg(long)]
    apply: bool,
    /// Also remove the mappings that only the destination has
    #[arg(long)]
    prune: bool,
    /// Apply even though someone's access differs, or that could not be checked
    #[arg(long)]
    accept_changes: bool,
}

impl Applying {
    pub(super) fn on(&self, address: Address) -> Address {
        address.flag("apply", self.apply).flag("prune", self.prune).flag("accept_changes", self.accept_changes)
    }
}
