//! The parts of a mapping that its grants do not imply.

use std::collections::BTreeSet;

use rolebridge_core::{Anchor, Error, Folded, Record, ScopeId, Subject, SubjectKind, Transaction, View};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::Serial;

/// What stays together when a directory read parts a mapping: one name or one DN, in any case and spacing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Part {
    pub(crate) subject: Subject,
    /// The ids that it answers to, oldest first.
    pub(crate) ids: Vec<Serial>,
    /// Concord wrote it with no roles, so it stays without grants.
    pub(crate) stands_alone: bool,
}

impl Part {
    pub(crate) fn covers(&self, subject: &Subject) -> bool {
        (self.subject.kind(), self.subject.provider()) == (subject.kind(), subject.provider())
            && (self.subject.text() == subject.text() || key(&self.subject) == key(subject))
    }
}

/// The parts whose subjects fold to the record's name. Providers, and twins in a directory, make for more than one.
#[derive(Serialize, Deserialize)]
pub(crate) struct Parts(Vec<Part>);

impl Record for Parts {
    const KIND: &'static str = "concord.mapping";
}

/// The subject of the recorded part that has the id which is the record's name.
#[derive(Serialize, Deserialize)]
pub(crate) struct IdOwner(pub(crate) Subject);

impl Record for IdOwner {
    const KIND: &'static str = "concord.mapping_id";
}

impl IdOwner {
    pub(crate) fn of(view: &View, scope: ScopeId, id: Uuid) -> Option<&Subject> {
        view.record::<Self>(Anchor::Scope(scope), &id.to_string()).map(|owner| &owner.0)
    }
}

impl Parts {
    pub(crate) fn all(view: &View, scope: ScopeId) -> impl Iterator<Item = &Part> {
        view.records_at::<Self>(Anchor::Scope(scope)).flat_map(|(_, parts)| &parts.0)
    }

    /// The recorded parts of the group that `subject` means.
    pub(crate) fn of<'a>(view: &'a View, scope: ScopeId, subject: &Subject) -> Vec<&'a Part> {
        let group = view.identify(subject);
        let parts = record_names(view, subject).into_iter().flat_map(|name| Self::named(view, scope, &name));
        parts.filter(|part| view.identify(&part.subject) == group).collect()
    }

    /// Makes `parts` the recorded parts of the group that `subject` means.
    pub(crate) fn set(tx: &mut Transaction, scope: ScopeId, subject: &Subject, parts: &[Part]) -> Result<(), Error> {
        let (view, anchor) = (View::clone(tx), Anchor::Scope(scope));
        let (old, node) = (Self::of(&view, scope, subject), view.scope(scope)?);
        for name in record_names(&view, subject) {
            let others = Self::named(&view, scope, &name).iter().filter(|part| !old.contains(part));
            let own = parts.iter().filter(|part| record_name(&part.subject) == name);
            match others.chain(own).cloned().collect::<Vec<_>>() {
                none if none.is_empty() => tx.remove_record::<Self>(anchor, &name)?,
                some => tx.put_record(anchor, &name, &Self(some))?,
            }
        }
        for serial in old.iter().flat_map(|part| &part.ids) {
            if !parts.iter().any(|part| part.ids.contains(serial)) {
                tx.remove_record::<IdOwner>(anchor, &serial.id(node).to_string())?;
            }
        }
        for part in parts {
            for serial in &part.ids {
                tx.put_record(anchor, &serial.id(node).to_string(), &IdOwner(part.subject.clone()))?;
            }
        }
        Ok(())
    }

    fn named<'a>(view: &'a View, scope: ScopeId, name: &str) -> &'a [Part] {
        view.record::<Self>(Anchor::Scope(scope), name).map_or(&[], |parts| &parts.0)
    }
}

fn key(subject: &Subject) -> Folded {
    subject.as_dn().map_or_else(|| Folded::new(subject.text()), |dn| dn.key().clone())
}

fn record_name(subject: &Subject) -> String {
    name_for(subject.kind(), &key(subject))
}

fn name_for(kind: SubjectKind, key: &Folded) -> String {
    format!("{} {}", if kind == SubjectKind::Dn { "dn" } else { "name" }, key.as_str())
}

/// The names of all the records that can hold a part of this group.
fn record_names(view: &View, subject: &Subject) -> BTreeSet<String> {
    let Some(group) = view.confirmed_group(subject) else { return BTreeSet::from([record_name(subject)]) };
    let names = group.unique_names().iter().map(|name| name_for(SubjectKind::Name, name));
    names.chain([name_for(SubjectKind::Dn, group.dn_key())]).collect()
}
