//! Two small directories, and what a spelling means in them, worked out without any of the product's code.

use std::collections::BTreeSet;

pub(super) const DEFAULT: &str = "ldapmain";
pub(super) const PEOPLE: [(&str, &str); 6] =
    [("ana", DEFAULT), ("ben", DEFAULT), ("chen", DEFAULT), ("dana", DEFAULT), ("eli", DEFAULT), ("pia", "partners")];
pub(super) const FILTER: &str = "(|(uid=chen)(uid=pia))";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Name,
    Dn,
    Filter,
    Everyone,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spelling {
    pub(super) kind: Kind,
    pub(super) text: String,
    pub(super) provider: Option<String>,
}

impl Spelling {
    pub(super) fn new(kind: Kind, text: &str, provider: Option<&str>) -> Self {
        Self { kind, text: text.into(), provider: provider.map(String::from) }
    }

    /// As Concord and Grafana read text.
    pub(super) fn plain(text: &str) -> Self {
        Self::new(if text.contains('=') && !text.starts_with('(') { Kind::Dn } else { Kind::Name }, text, None)
    }

    /// Enough folding for the spellings that these tests use.
    pub(super) fn folded(&self) -> String {
        self.text.to_lowercase().replace(", ", ",")
    }

    pub(super) fn leading_cn(&self) -> Option<String> {
        Some(self.folded().strip_prefix("cn=")?.split(',').next()?.into())
    }
}

/// What all spellings of one group have in common.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Meaning {
    pub(super) provider: String,
    pub(super) kind: Kind,
    pub(super) key: String,
}

pub(super) struct Group {
    pub(super) provider: &'static str,
    pub(super) dn: &'static str,
    names: &'static [&'static str],
    /// User names, and the DNs of nested groups.
    members: &'static [&'static str],
}

pub(super) struct World(Vec<Group>);

impl World {
    /// With `moved`, the name `devs` has gone to another group, so that it parts from the DN.
    pub(super) fn new(moved: bool) -> Self {
        let group = |provider, dn, names, members| Group { provider, dn, names, members };
        Self(vec![
            match moved {
                false => {
                    group(DEFAULT, "cn=devs,ou=groups,dc=example", &["devs"], &["ana", "cn=ops,ou=groups,dc=example"])
                }
                true => group(DEFAULT, "cn=devs,ou=other,dc=example", &["devs"], &["dana"]),
            },
            group(DEFAULT, "cn=ops,ou=groups,dc=example", &["ops", "sre"], &["ben", "cn=admins,ou=groups,dc=example"]),
            group(DEFAULT, "cn=admins,ou=groups,dc=example", &["admins"], &["chen"]),
            group(DEFAULT, "cn=admins,ou=other,dc=example", &["admins"], &["dana"]),
            group("partners", "cn=devs,dc=partners", &["devs"], &["pia"]),
        ])
    }

    pub(super) fn ldif(&self, provider: &str) -> String {
        let mut ldif = String::new();
        for (name, _) in PEOPLE.iter().filter(|person| person.1 == provider) {
            ldif += &format!("dn: uid={name},dc={provider}\nobjectClass: inetOrgPerson\nuid: {name}\n\n");
        }
        for group in self.0.iter().filter(|group| group.provider == provider) {
            ldif += &format!("dn: {}\nobjectClass: groupOfNames\n", group.dn);
            ldif.extend(group.names.iter().map(|name| format!("cn: {name}\n")));
            ldif.extend(group.members.iter().map(|member| match member.contains('=') {
                true => format!("member: {member}\n"),
                false => format!("member: uid={member},dc={provider}\n"),
            }));
            ldif += "\n";
        }
        ldif
    }

    pub(super) fn named(&self, provider: &str, name: &str) -> Vec<&Group> {
        self.0.iter().filter(|group| group.provider == provider && group.names.contains(&name)).collect()
    }

    pub(super) fn confirmed(&self, meaning: &Meaning) -> Option<&Group> {
        let is_it =
            |group: &&Group| (group.provider, Kind::Dn, group.dn) == (&meaning.provider, meaning.kind, &meaning.key);
        self.0.iter().find(is_it)
    }

    pub(super) fn meaning(&self, spelling: &Spelling) -> Meaning {
        let (provider, key) = (spelling.provider.as_deref().unwrap_or(DEFAULT), spelling.folded());
        let found = match spelling.kind {
            Kind::Name => Some(self.named(provider, &key)).filter(|named| named.len() == 1).map(|named| named[0]),
            Kind::Dn if spelling.provider.is_none() => self.0.iter().find(|group| group.dn == key),
            _ => None,
        };
        match found {
            Some(group) => Meaning { provider: group.provider.into(), kind: Kind::Dn, key: group.dn.into() },
            None => Meaning { provider: provider.into(), kind: spelling.kind, key },
        }
    }

    pub(super) fn members(&self, meaning: &Meaning) -> BTreeSet<&'static str> {
        let in_directory = PEOPLE.iter().filter(|person| person.1 == meaning.provider).map(|person| person.0);
        match meaning.kind {
            Kind::Everyone => PEOPLE.iter().map(|person| person.0).collect(),
            Kind::Filter => in_directory.filter(|name| FILTER.contains(&format!("(uid={name})"))).collect(),
            Kind::Name | Kind::Dn => {
                let listed = self.confirmed(meaning).map_or(&[][..], |group| group.members);
                let each = listed.iter().flat_map(|member| match member.contains('=') {
                    true => self.members(&self.meaning(&Spelling::plain(member))),
                    false => BTreeSet::from([*member]),
                });
                each.collect()
            }
        }
    }
}
