//! Handing a mapping's ids on as its grants come and go.

use std::collections::BTreeSet;

use rolebridge_core::{Error, ScopeId, Subject, Transaction, View};

use crate::NAME;
use crate::records::{IdOwner, Part, Parts, Serial};
use crate::view::Mapping;

/// The ids that one part answers to. Without a bound, writing a group now by name and now by DN would add ever more.
const MOST_IDS: usize = 16;

/// After any write to a group's grants, gives its mapping the id that it had `before`.
pub(crate) fn keep_id(before: &View, tx: &mut Transaction, scope: ScopeId, subject: &Subject) -> Result<(), Error> {
    let after = View::clone(tx);
    let (old, new) = (Mapping::of(before, scope, subject), Mapping::of(&after, scope, subject));
    let mut parts = new.parts();
    keep_implied_ids(&old, &mut parts);
    let unused = new.recorded.iter().filter(|part| !new.uses(part)).flat_map(|part| &part.ids);
    let homeless = without_home(unused.copied().chain(old.serial()), &parts);
    if let Some(heir) = parts.first_mut() {
        give(heir, homeless);
    }
    record(tx, scope, subject, &new, parts)
}

/// After Concord has replaced the roles of `subject`, ties the id that it is told to the spelling that it wrote.
pub(super) fn claim_id(before: &View, tx: &mut Transaction, scope: ScopeId, subject: &Subject) -> Result<(), Error> {
    let after = View::clone(tx);
    let (old, new) = (Mapping::of(before, scope, subject), Mapping::of(&after, scope, subject));
    let mut parts = new.parts();
    keep_implied_ids(&old, &mut parts);
    parts.retain(|part| new.oldest_grant_of(part).is_some() && !part.covers(subject));
    parts.iter_mut().for_each(|part| part.stands_alone = false);

    let mut own = Part { subject: subject.clone(), ids: Vec::new(), stands_alone: new.grants.is_empty() };
    let was_written = old.grants.iter().any(|grant| &*grant.dialect == NAME && own.covers(&grant.subject))
        || old.recorded.iter().any(|part| part.stands_alone && part.covers(subject));
    if !was_written {
        parts.iter_mut().for_each(|part| part.ids.retain(|id| Some(*id) != old.serial()));
    }
    give(&mut own, without_home(old.parts().into_iter().flat_map(|part| part.ids), &parts));
    if own.ids.is_empty() {
        own.ids.extend(new.oldest_grant_of(&own).map(|grant| Serial::of(grant.id)));
    }
    parts.push(own);
    record(tx, scope, subject, &new, parts)
}

/// A part that had the id of its oldest grant keeps it, whichever grant is the oldest now.
fn keep_implied_ids(old: &Mapping<'_>, parts: &mut [Part]) {
    for was in old.parts().iter().filter(|was| !old.recorded.contains(was)) {
        let ids = without_home(was.ids.iter().copied(), parts);
        if let Some(part) = parts.iter_mut().find(|part| part.covers(&was.subject)).filter(|_| !ids.is_empty()) {
            part.ids = ids;
        }
    }
}

fn without_home(ids: impl Iterator<Item = Serial>, parts: &[Part]) -> Vec<Serial> {
    ids.filter(|id| !parts.iter().any(|part| part.ids.contains(id))).collect()
}

fn give(part: &mut Part, ids: Vec<Serial>) {
    part.ids.extend(ids);
    part.ids.sort_unstable();
    part.ids.dedup();
    part.ids.truncate(MOST_IDS);
}

/// Stores the parts that the mapping's grants do not imply.
fn record(
    tx: &mut Transaction,
    scope: ScopeId,
    subject: &Subject,
    mapping: &Mapping<'_>,
    mut parts: Vec<Part>,
) -> Result<(), Error> {
    make_ids_unique(tx, scope, subject, &mut parts)?;
    parts.retain(|part| {
        part.stands_alone || mapping.oldest_grant_of(part).is_some_and(|grant| part.ids != [Serial::of(grant.id)])
    });
    Parts::set(tx, scope, subject, &parts)
}

/// Leaves each part with ids of its own. A revert can bring back a grant whose id has since been handed on.
fn make_ids_unique(tx: &mut Transaction, scope: ScopeId, subject: &Subject, parts: &mut [Part]) -> Result<(), Error> {
    let mut seen = BTreeSet::new();
    for part in parts {
        let node = tx.scope(scope)?;
        let is_free = |serial: Serial| {
            IdOwner::of(tx, scope, serial.id(node)).is_none_or(|owner| tx.identify(owner) == tx.identify(subject))
        };
        part.ids.retain(|serial| is_free(*serial) && seen.insert(*serial));
        if part.ids.is_empty() {
            part.ids.push(Serial::after(tx.last_grant_number(), tx.next_number("concord.mapping")?));
        }
    }
    Ok(())
}
