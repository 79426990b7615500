//! A small directory, which both the stand-in and rolebridge read.

use std::collections::BTreeSet;

#[derive(Clone, Debug, Default)]
pub(crate) struct Ldap {
    pub(crate) is_active_directory: bool,
    pub(crate) people: Vec<String>,
    pub(crate) groups: Vec<LdapGroup>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct LdapGroup {
    pub(crate) cn: String,
    pub(crate) people: BTreeSet<String>,
    /// The `cn` of each group within it.
    pub(crate) groups: BTreeSet<String>,
}

impl Ldap {
    pub(crate) fn dn_of(person: &str) -> String {
        format!("uid={person},ou=people,dc=example,dc=com")
    }

    /// Whom a `cn` or a filter means. The only filter that is known is `(uid=NAME)`.
    pub(crate) fn people_of(&self, text: &str, with_nested: bool) -> BTreeSet<String> {
        if let Some(filter) = text.strip_prefix('(') {
            let uid = filter.strip_prefix("uid=").unwrap().trim_end_matches(')');
            return self.people.iter().filter(|person| *person == uid).cloned().collect();
        }
        let mut people = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut waiting = vec![text];
        while let Some(cn) = waiting.pop() {
            let Some(group) = self.groups.iter().find(|group| group.cn.eq_ignore_ascii_case(cn)) else { continue };
            if seen.insert(&group.cn) {
                people.extend(group.people.iter().cloned());
                waiting.extend(group.groups.iter().map(String::as_str).filter(|_| with_nested));
            }
        }
        people
    }

    pub(crate) fn ldif(&self) -> String {
        let group_dn = |cn: &str| format!("cn={cn},ou=groups,dc=example,dc=com");
        let mut ldif = String::new();
        for person in &self.people {
            let class = if self.is_active_directory { "user" } else { "inetOrgPerson" };
            // GitLab keeps a DN in lower case, however the directory spells it.
            let dn = Self::dn_of(person).replace("ou=people", "OU=People");
            ldif += &format!("dn: {dn}\nobjectClass: {class}\nuid: {person}\nsAMAccountName: {person}\n");
            ldif += &format!("mail: {person}@example.com\n\n");
        }
        for group in &self.groups {
            let class = if self.is_active_directory { "group" } else { "groupOfNames" };
            ldif += &format!("dn: {}\nobjectClass: {class}\ncn: {}\n", group_dn(&group.cn), group.cn);
            let people = group.people.iter().map(|person| Self::dn_of(person));
            for dn in people.chain(group.groups.iter().map(|cn| group_dn(cn))) {
                ldif += &format!("member: {dn}\n");
            }
            ldif += "\n";
        }
        ldif
    }
}
