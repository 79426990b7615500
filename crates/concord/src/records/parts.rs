//! The stored parts of mappings, and the way from an id to its part.

use std::collections::BTreeSet;

use rolebridge_core::{Anchor, Error, Folded, Record, ScopeId, Subject, SubjectKind, Transaction, View};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::ids::MappingId;

/// One name or one DN of a mapping, in any case and spacing. No sync can split a part.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Part {
    pub(crate) subject: Subject,
    /// The ids that find it, oldest first.
    pub(crate) ids: Vec<MappingId>,
    /// Concord wrote it with no roles, so it exists without grants.
    #[serde(rename = "stands_alone")]
    pub(crate) is_roleless: bool,
}

impl Part {
    /// Whether a grant to this subject belongs to this part.
    pub(crate) fn covers(&self, subject: &Subject) -> bool {
        is_same_part(&self.subject, subject)
    }
}

/// Whether two subjects differ at most in case and spacing.
pub(crate) fn is_same_part(one: &Subject, other: &Subject) -> bool {
    one.kind() == other.kind()
        && one.provider() == other.provider()
        && (one.text() == other.text() || key(one) == key(other))
}

/// Leads from an id to its stored part. The record's name is the UUID, and its content is the
/// part's subject.
#[derive(Serialize, Deserialize)]
pub(crate) struct IdRecord(pub(crate) Subject);

impl Record for IdRecord {
    const KIND: &'static str = "concord.mapping_id";
}

impl IdRecord {
    pub(crate) fn subject_of(view: &View, scope: ScopeId, id: Uuid) -> Option<&Subject> {
        let record: &Self = view.record(Anchor::Scope(scope), &id.to_string())?;
        Some(&record.0)
    }
}

/// The stored parts for one folded name or DN, which is the record's name.
///
/// There are several if their providers differ, or if two groups have DNs that fold alike.
#[derive(Serialize, Deserialize)]
pub(crate) struct PartsRecord(Vec<Part>);

impl Record for PartsRecord {
    const KIND: &'static str = "concord.mapping";
}

impl PartsRecord {
    pub(crate) fn first_subject(&self) -> Option<&Subject> {
        self.0.first().map(|part| &part.subject)
    }

    /// The stored parts of all mappings.
    pub(crate) fn all(view: &View, scope: ScopeId) -> impl Iterator<Item = &Part> {
        view.records_at::<Self>(Anchor::Scope(scope)).flat_map(|(_, record)| &record.0)
    }

    /// The stored parts of the group that `subject` means.
    pub(crate) fn of<'a>(view: &'a View, scope: ScopeId, subject: &Subject) -> Vec<&'a Part> {
        let group = view.identify(subject);
        let names = record_names(view, subject);
        let parts = names.iter().flat_map(|name| Self::named(view, scope, name));
        parts.filter(|part| view.identify(&part.subject) == group).collect()
    }

    /// Replaces the stored parts of the group that `subject` means, and their id records.
    pub(crate) fn set(tx: &mut Transaction, scope: ScopeId, subject: &Subject, parts: &[Part]) -> Result<(), Error> {
        let before = View::clone(tx);
        let anchor = Anchor::Scope(scope);
        let node = before.scope(scope)?;
        let old_parts = Self::of(&before, scope, subject);

        for name in record_names(&before, subject) {
            let of_other_groups = Self::named(&before, scope, &name).iter().filter(|part| !old_parts.contains(part));
            let own = parts.iter().filter(|part| record_name(&part.subject) == name);
            let content: Vec<Part> = of_other_groups.chain(own).cloned().collect();
            if content.is_empty() {
                tx.remove_record::<Self>(anchor, &name)?;
            } else {
                tx.put_record(anchor, &name, &Self(content))?;
            }
        }

        for id in old_parts.iter().flat_map(|part| &part.ids) {
            if !parts.iter().any(|part| part.ids.contains(id)) {
                tx.remove_record::<IdRecord>(anchor, &id.uuid(node).to_string())?;
            }
        }
        for part in parts {
            for id in &part.ids {
                tx.put_record(anchor, &id.uuid(node).to_string(), &IdRecord(part.subject.clone()))?;
            }
        }
        Ok(())
    }

    fn named<'a>(view: &'a View, scope: ScopeId, name: &str) -> &'a [Part] {
        view.record::<Self>(Anchor::Scope(scope), name).map_or(&[], |record| &record.0)
    }
}

fn key(subject: &Subject) -> Folded {
    match subject.as_dn() {
        Some(dn) => dn.key().clone(),
        None => Folded::new(subject.text()),
    }
}

fn record_name(subject: &Subject) -> String {
    name_for(subject.kind(), &key(subject))
}

fn name_for(kind: SubjectKind, key: &Folded) -> String {
    let prefix = if kind == SubjectKind::Dn { "dn" } else { "name" };
    format!("{prefix} {}", key.as_str())
}

/// The names of all the records that can hold a part of this group.
fn record_names(view: &View, subject: &Subject) -> BTreeSet<String> {
    let Some(group) = view.confirmed_group(subject) else { return BTreeSet::from([record_name(subject)]) };
    let names = group.unique_names().iter().map(|name| name_for(SubjectKind::Name, name));
    names.chain([name_for(SubjectKind::Dn, group.dn_key())]).collect()
}
