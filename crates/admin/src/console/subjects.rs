//! How a query names a group: by the fields `group`, `kind` and `provider`.

use rolebridge_core::{Error, Group, GroupKey, Subject, SubjectKind, View};

use super::fields::Fields;

pub(super) const FIELDS: [&str; 3] = ["group", "kind", "provider"];

/// Each kind of group with its value in a query and its label.
pub(super) const KINDS: [(&str, &str, SubjectKind); 4] = [
    ("name", "Name", SubjectKind::Name),
    ("dn", "DN", SubjectKind::Dn),
    ("filter", "Filter", SubjectKind::Filter),
    ("everyone", "Everyone", SubjectKind::Everyone),
];

pub(super) fn kind_in(fields: &Fields) -> Option<SubjectKind> {
    KINDS.iter().find(|(value, ..)| *value == fields.text("kind")).map(|(.., kind)| *kind)
}

pub(super) fn named_by(fields: &Fields) -> Result<Subject, Error> {
    let subject = match kind_in(fields) {
        Some(kind) => Subject::new(kind, fields.untrimmed("group"))?,
        None => Subject::parse(fields.text("group"))?,
    };
    subject.with_provider(fields.given("provider"))
}

/// The fields that name exactly this subject, even if its text looks like another kind.
pub(super) fn query_for(subject: &Subject) -> Vec<(&str, &str)> {
    let mut query = vec![("group", subject.text())];
    query.extend(KINDS.iter().filter(|(.., kind)| *kind == subject.kind()).map(|(value, ..)| ("kind", *value)));
    query.extend(subject.provider().map(|provider| ("provider", provider)));
    query
}

/// A group's name if a grant of that name would mean this very group, and otherwise its DN.
pub(super) fn best_spelling<'a>(view: &View, key: &GroupKey<'_>, group: Group<'a>) -> &'a str {
    let means_this_group = |name: &&str| Subject::parse(name).is_ok_and(|subject| view.identify(&subject) == *key);
    group.names().next().filter(means_this_group).unwrap_or(group.dn())
}
