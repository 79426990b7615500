//! One change in words. Of a record's content they have at most the title that its dialect gives, so no secret.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rolebridge_core::{Anchor, Change, Edit, Grant, Role, Scope, StoredRecord};

use super::names::Names;
use crate::dialect::{Dialect, RecordTitle};
use crate::token::Token;

pub(super) fn change(names: &Names, change: &Change) -> Option<String> {
    Some(match change {
        Change::Grant(edit) => grant(names, edit),
        Change::Scope(edit) => scope(names, edit),
        Change::Role(edit) => role(edit),
        Change::Record(edit) => record(names, edit, &edit.latest().name),
        Change::Counter { .. } => return None,
    })
}

/// Lets a record's dialect say what the record is, as its kind and name may mean nothing to an admin.
pub(super) fn change_in_dialects_words(
    names: &Names,
    dialects: &[Arc<dyn Dialect>],
    change: &Change,
) -> Option<String> {
    let Change::Record(edit) = change else { return self::change(names, change) };
    match dialects.iter().find_map(|dialect| dialect.record_title(edit.latest())) {
        Some(RecordTitle::Bookkeeping) => None,
        Some(RecordTitle::Named(title)) => Some(format!("{} {title}{}", verb(edit), place(names, "in", edit.latest()))),
        None => self::change(names, change),
    }
}

/// For a reader who may know that a record changed, and no more. Its name can be a user's text.
pub(super) fn change_without_record_name(names: &Names, change: &Change) -> Option<String> {
    match change {
        Change::Record(edit) => Some(record(names, edit, "")),
        _ => self::change(names, change),
    }
}

pub(super) fn grant(names: &Names, edit: &Edit<Grant>) -> String {
    let Grant { subject, role, scope, .. } = &**edit.latest();
    let (role, scope) = (names.role(*role), names.scope(*scope));
    match edit {
        Edit::Add(_) => format!("granted {role} to {subject} in {scope}"),
        Edit::Remove(_) => format!("revoked {role} from {subject} in {scope}"),
        Edit::Alter { before, .. } => format!("respelled {} as {subject}, for {role} in {scope}", before.subject),
    }
}

fn scope(names: &Names, edit: &Edit<Scope>) -> String {
    let path = names.path_of(edit.latest());
    let (before, after) = match edit {
        Edit::Add(_) => return format!("created the scope {path}"),
        Edit::Remove(_) => return format!("deleted the scope {path}"),
        Edit::Alter { before, after } => (before, after),
    };
    let mut facts = Vec::new();
    if before.segment != after.segment {
        facts.push(format!("renamed from {}", before.segment));
    }
    if before.suspended != after.suspended {
        facts.push(if after.suspended { "marked for deletion" } else { "restored" }.into());
    }
    facts.extend(aliases(&before.aliases, &after.aliases));
    format!("changed the scope {path}: {}", facts.join(", "))
}

fn role(edit: &Edit<Role>) -> String {
    let name = &edit.latest().name;
    let (before, after) = match edit {
        Edit::Add(_) => return format!("created the role {name}"),
        Edit::Remove(_) => return format!("deleted the role {name}"),
        Edit::Alter { before, after } => (before, after),
    };
    let mut facts = Vec::new();
    if before.name != after.name {
        facts.push(format!("renamed from {}", before.name));
    }
    if before.level != after.level {
        let level = |role: &Role| role.level.map_or("none".into(), |level| level.to_string());
        facts.push(format!("level {}, was {}", level(after), level(before)));
    }
    if before.description != after.description {
        facts.push("new description".into());
    }
    if before.permissions != after.permissions {
        facts.push("new permissions".into());
    }
    facts.extend(aliases(&before.aliases, &after.aliases));
    format!("changed the role {name}: {}", facts.join(", "))
}

fn aliases(before: &BTreeMap<String, String>, after: &BTreeMap<String, String>) -> Vec<String> {
    let dialects: BTreeSet<_> = before.keys().chain(after.keys()).collect();
    let mut facts = Vec::new();
    for dialect in dialects {
        match (before.get(dialect), after.get(dialect)) {
            (old, Some(new)) if old != Some(new) => facts.push(format!("now {new} in {dialect}")),
            (Some(old), None) => facts.push(format!("no longer {old} in {dialect}")),
            _ => {}
        }
    }
    facts
}

fn record(names: &Names, edit: &Edit<StoredRecord>, name: &str) -> String {
    let record = edit.latest();
    if let Some(token) = record.get::<Token>() {
        return format!("{} the token {}", if token.revoked { "revoked" } else { "issued" }, token.name);
    }
    let name = if name.is_empty() { String::new() } else { format!(" {name}") };
    format!("{} the {}{name}{}", verb(edit), record.kind.replace(['.', '_'], " "), place(names, "of", record))
}

fn verb(edit: &Edit<StoredRecord>) -> &'static str {
    match edit {
        Edit::Add(_) => "added",
        Edit::Alter { .. } => "changed",
        Edit::Remove(_) => "removed",
    }
}

fn place(names: &Names, preposition: &str, record: &StoredRecord) -> String {
    match record.anchor {
        Anchor::Scope(scope) => format!(" {preposition} {}", names.scope(scope)),
        Anchor::Role(role) => format!(" of the role {}", names.role(role)),
        Anchor::Store => String::new(),
    }
}
