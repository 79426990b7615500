//! What an import does to the store.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashSet;

use crate::paths::ancestors;
use crate::plan::mapping::WantedScope;
use crate::{Error, Grant, GrantId, GrantTerms, Role, ScopeId, Segment, Subject, Transaction, View};

/// What an import does to the store. It is planned on one view, and applied to a later one.
#[derive(Clone, Debug, Default)]
pub struct Edits {
    /// New and changed scopes, by path in lower case, and so each after its parent.
    pub(super) scopes: BTreeMap<String, WantedScope>,
    /// New and changed roles, by name.
    pub(super) roles: BTreeMap<String, Role>,
    /// The names of the new roles that come with the product. Even a limited token may make those.
    pub(super) stock_roles: HashSet<String>,
    pub(super) revoked: Vec<RevokedGrant>,
    pub(super) granted: Vec<NewGrant>,
    pub(super) new_terms: Vec<NewTerms>,
    /// The paths of the scopes that the plan looked at.
    pub(super) examined: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct RevokedGrant {
    pub(super) scope: ScopeId,
    pub(super) grant: GrantId,
}

/// It names its scope and its role, as they may not exist yet.
#[derive(Clone, Debug)]
pub(super) struct NewGrant {
    pub(super) scope_path: String,
    pub(super) role_name: String,
    pub(super) subject: Subject,
    pub(super) dialect: Arc<str>,
    /// `None` if the source says nothing of them.
    pub(super) terms: Option<GrantTerms>,
}

impl NewGrant {
    fn apply(&self, tx: &mut Transaction) -> Result<(), Error> {
        let scope = tx.scope_at(&self.scope_path)?.id;
        let role = tx.role_named(&self.role_name)?.id;
        tx.grant_as(self.dialect.clone(), scope, &self.subject, &[role])?;

        // A store without terms has none that the grant could have inherited.
        let Some(terms) = self.terms.as_ref().filter(|terms| !(terms.is_empty() && tx.state.terms.is_empty())) else {
            return Ok(());
        };
        let made = tx.grants_for(scope, &self.subject).into_iter().find(|grant| {
            grant.role == role && grant.dialect == self.dialect && grant.subject.is_spelled_like(&self.subject)
        });
        match made.map(|grant| grant.id) {
            Some(id) => tx.set_terms(scope, id, terms.clone()),
            None => Err(Error::Invalid(format!("the grant to {} was not made", self.subject))),
        }
    }
}

/// Other terms for a grant that stays.
#[derive(Clone, Debug)]
pub(super) struct NewTerms {
    pub(super) scope: ScopeId,
    pub(super) grant: GrantId,
    pub(super) terms: GrantTerms,
}

impl Edits {
    /// Whether all that the plan was made from is in `now` as it was in `then`.
    pub fn still_hold(&self, then: &View, now: &View) -> bool {
        then.revision() == now.revision()
            || (then.roles().eq(now.roles())
                && then.scopes().eq(now.scopes())
                && self.examined_grants(then) == self.examined_grants(now))
    }

    /// The grants in the examined scopes and above them, with their terms.
    fn examined_grants<'a>(&self, view: &'a View) -> Vec<(&'a Arc<Grant>, Option<&'a GrantTerms>)> {
        let paths = self.examined.iter().flat_map(|path| ancestors(path).chain([path.as_str()]));
        let mut seen = HashSet::default();
        let scopes = paths.filter_map(|path| view.state.scopes.at(path)).filter(|scope| seen.insert(scope.id));
        let grants = scopes.flat_map(|scope| view.state.grants.in_scope(scope.id));
        grants.map(|grant| (grant, view.terms_of(grant))).collect()
    }

    /// Makes the edits in a transaction.
    pub fn apply(&self, tx: &mut Transaction) -> Result<(), Error> {
        self.set_roles(tx)?;
        self.prepare_scopes(tx)?;
        for revoked in &self.revoked {
            tx.revoke(revoked.scope, &[revoked.grant])?;
        }
        for new in &self.new_terms {
            tx.set_terms(new.scope, new.grant, new.terms.clone())?;
        }
        for grant in &self.granted {
            grant.apply(tx)?;
        }

        // Last: a scope that is marked for deletion takes no grants, and each alias must have been freed first.
        for wanted in self.scopes.values() {
            let id = tx.scope_at(&wanted.path)?.id;
            tx.update_scope(id, |scope| {
                scope.aliases.clone_from(&wanted.aliases);
                scope.suspended = wanted.suspended;
            })?;
        }
        Ok(())
    }

    /// One role may want the alias that another gives up, so those that are refused are tried again.
    fn set_roles(&self, tx: &mut Transaction) -> Result<(), Error> {
        let mut waiting: Vec<&Role> = self.roles.values().collect();
        loop {
            let mut refused = Vec::new();
            let mut last_error = None;
            for &role in &waiting {
                if let Err(error) = self.set_role(tx, role) {
                    refused.push(role);
                    last_error = Some(error);
                }
            }
            match last_error {
                None => return Ok(()),
                Some(error) if refused.len() == waiting.len() => return Err(error),
                Some(_) => waiting = refused,
            }
        }
    }

    fn set_role(&self, tx: &mut Transaction, role: &Role) -> Result<(), Error> {
        if let Ok(id) = tx.role_named(&role.name).map(|old| old.id) {
            tx.update_role(id, |old| old.clone_from(role))?;
        } else if self.stock_roles.contains(&role.name) {
            tx.outside_limit(|tx| tx.create_role(role.clone()))?;
        } else {
            tx.create_role(role.clone())?;
        }
        Ok(())
    }

    /// Makes the new scopes. An old one drops the aliases that it is to lose, and is restored if it is to be.
    fn prepare_scopes(&self, tx: &mut Transaction) -> Result<(), Error> {
        let reserved: HashSet<ScopeId> = self.scopes.values().filter_map(|scope| scope.number).collect();
        for wanted in self.scopes.values() {
            match tx.scope_at(&wanted.path).map(|scope| scope.id) {
                Ok(id) => tx.update_scope(id, |scope| {
                    scope.aliases.retain(|dialect, alias| wanted.aliases.get(dialect) == Some(alias));
                    scope.suspended &= wanted.suspended;
                })?,
                Err(_) => create_scope(tx, wanted, &reserved)?,
            }
        }
        Ok(())
    }
}

fn create_scope(tx: &mut Transaction, wanted: &WantedScope, reserved: &HashSet<ScopeId>) -> Result<(), Error> {
    let (parent, segment) = match wanted.path.rsplit_once('/') {
        Some((parent, segment)) => (Some(tx.scope_at(parent)?.id), segment),
        None => (None, wanted.path.as_str()),
    };
    let mut next_free = tx.state.scopes.next_id();
    while reserved.contains(&next_free) {
        next_free.0 += 1;
    }
    tx.create_scope_numbered(wanted.number.unwrap_or(next_free), parent, Segment::new(segment)?)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::Edits;
    use crate::{Subject, Transaction, View};

    fn granting(view: &View, path: &str) -> View {
        let mut tx = Transaction::begin(view.clone(), "test", jiff::Timestamp::UNIX_EPOCH);
        let (scope, role) = (tx.scope_at(path).unwrap().id, tx.role_named("guest").unwrap().id);
        tx.grant(scope, &Subject::parse("devs").unwrap(), &[role]).unwrap();
        tx.finish().view
    }

    #[test]
    fn a_plan_outlasts_only_grants_that_do_not_hold_in_its_scopes() {
        let mut tx = Transaction::begin(View::default(), "test", jiff::Timestamp::UNIX_EPOCH);
        tx.seed().and_then(|()| tx.ensure_scope("acme/pay")).unwrap();
        let (then, edits) = (tx.finish().view, Edits { examined: vec!["acme/pay".into()], ..Edits::default() });
        let holds = ["main", "acme", "acme/pay"].map(|path| edits.still_hold(&then, &granting(&then, path)));
        assert_eq!(holds, [true, false, false]);
    }
}
