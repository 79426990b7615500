//! What an import does to the store.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashSet;

use super::WantedScope;
use crate::{Error, Grant, GrantId, Role, ScopeId, Segment, Subject, Transaction, View};

#[derive(Clone, Debug, Default)]
pub struct Edits {
    /// New and changed scopes, by path in lower case, and so each after its parent.
    pub(super) scopes: BTreeMap<String, WantedScope>,
    /// New and changed roles, by name.
    pub(super) roles: BTreeMap<String, Role>,
    /// The names of the new roles that come with the product.
    pub(super) stock_roles: HashSet<String>,
    pub(super) revoked: Vec<(ScopeId, GrantId)>,
    pub(super) granted: Vec<NewGrant>,
    /// The paths of the scopes that the plan looked at.
    pub(super) examined: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct NewGrant {
    pub(super) path: String,
    pub(super) role: String,
    pub(super) subject: Subject,
    pub(super) writer: Arc<str>,
}

impl Edits {
    /// Whether all that the plan rests on is in `now` as it was in `then`.
    pub fn still_hold(&self, then: &View, now: &View) -> bool {
        fn grants<'a>(view: &'a View, paths: &[String]) -> Vec<&'a Arc<Grant>> {
            let scopes = paths.iter().flat_map(|path| super::mapping::ancestors(path).chain([path.as_str()]));
            let mut seen = HashSet::default();
            let scopes = scopes.filter_map(|path| view.state.scopes.at(path)).filter(|scope| seen.insert(scope.id));
            scopes.flat_map(|scope| view.state.grants.in_scope(scope.id)).collect()
        }
        then.revision() == now.revision()
            || (then.roles().eq(now.roles())
                && then.scopes().eq(now.scopes())
                && grants(then, &self.examined) == grants(now, &self.examined))
    }

    pub fn apply(&self, tx: &mut Transaction) -> Result<(), Error> {
        self.set_roles(tx)?;
        let scopes = self.make_scopes(tx)?;
        for (scope, grant) in &self.revoked {
            tx.revoke(*scope, &[*grant])?;
        }
        for grant in &self.granted {
            let (scope, role) = (tx.scope_at(&grant.path)?.id, tx.role_named(&grant.role)?.id);
            tx.grant_as(grant.writer.clone(), scope, &grant.subject, &[role])?;
        }
        // Last, because a suspended scope takes nothing new, and another scope may only just have let go of an alias.
        scopes.into_iter().try_for_each(|(id, wanted)| {
            tx.update_scope(id, |scope| (scope.aliases, scope.suspended) = (wanted.aliases.clone(), wanted.suspended))
        })
    }

    /// One role may want the alias that another gives up, so those that are refused get another turn.
    fn set_roles(&self, tx: &mut Transaction) -> Result<(), Error> {
        let mut waiting: Vec<&Role> = self.roles.values().collect();
        loop {
            let (count, mut refusal) = (waiting.len(), None);
            waiting.retain(|role| {
                let set = match tx.role_named(&role.name).map(|old| old.id) {
                    Ok(id) => tx.update_role(id, |old| old.clone_from(role)),
                    Err(_) if self.stock_roles.contains(&role.name) => {
                        tx.outside_limit(|tx| tx.create_role(Role::clone(role))).map(drop)
                    }
                    Err(_) => tx.create_role(Role::clone(role)).map(drop),
                };
                set.map_err(|error| refusal = Some(error)).is_err()
            });
            if refusal.is_none() || waiting.len() == count {
                return refusal.map_or(Ok(()), Err);
            }
        }
    }

    fn make_scopes(&self, tx: &mut Transaction) -> Result<Vec<(ScopeId, &WantedScope)>, Error> {
        let kept: HashSet<ScopeId> = self.scopes.values().filter_map(|scope| scope.number).collect();
        let mut made = Vec::new();
        for wanted in self.scopes.values() {
            let id = match tx.scope_at(&wanted.path).map(|scope| scope.id) {
                Ok(id) => {
                    tx.update_scope(id, |scope| {
                        scope.aliases.retain(|dialect, alias| wanted.aliases.get(dialect) == Some(alias));
                        scope.suspended &= wanted.suspended;
                    })?;
                    id
                }
                Err(_) => {
                    let (parent, segment) = wanted.path.rsplit_once('/').unzip();
                    let parent = parent.map(|path| tx.scope_at(path).map(|scope| scope.id)).transpose()?;
                    let free = (tx.state.scopes.next_id().0..).map(ScopeId).find(|id| !kept.contains(id));
                    let id = wanted.number.or(free).unwrap_or(ScopeId::MAIN);
                    tx.create_scope_numbered(id, parent, Segment::new(segment.unwrap_or(&wanted.path))?)?;
                    id
                }
            };
            made.push((id, wanted));
        }
        Ok(made)
    }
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
