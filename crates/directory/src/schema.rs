//! Which entries are users and groups, and which attributes say what: the defaults for a kind of server, overridden.

use rolebridge_core::{Dn, Filter};

use crate::config::{Attribute, DirectoryConfig};
use crate::error::ReadError;

const USERS: &str = "(|(objectClass=person)(objectClass=inetOrgPerson)(objectClass=posixAccount)(objectClass=account))";
const GROUPS: &str = "(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup)\
    (objectClass=groupOfMembers)(objectClass=groupOfURLs)(objectClass=group))";
const ACTIVE_DIRECTORY_USERS: &str = "(&(objectClass=user)(!(objectClass=computer)))";
const ACTIVE_DIRECTORY_GROUPS: &str = "(objectClass=group)";

/// Active Directory, 389 Directory Server and FreeIPA, and the lock without an end of OpenLDAP's password policy.
const DISABLED: &str =
    "(|(userAccountControl:1.2.840.113556.1.4.803:=2)(nsAccountLock=true)(pwdAccountLockedTime=000001010000Z))";
const DISABLED_ATTRIBUTES: [&str; 3] = ["userAccountControl", "nsAccountLock", "pwdAccountLockedTime"];

/// What stays the same when a group is renamed.
pub(crate) const ID_ATTRIBUTES: [&str; 3] = ["entryUUID", "objectGUID", "nsUniqueId"];

pub(crate) struct Schema<'a> {
    pub(crate) is_active_directory: bool,
    pub(crate) users: Filter,
    pub(crate) groups: Filter,
    pub(crate) disabled: Filter,
    pub(crate) user_name: &'a str,
    pub(crate) display_name: &'a str,
    pub(crate) email: &'a str,
    pub(crate) group_name: &'a str,
    pub(crate) members: Vec<&'a str>,
    pub(crate) member_names: Vec<&'a str>,
    pub(crate) has_primary_groups: bool,
}

impl<'a> Schema<'a> {
    pub(crate) fn new(config: &'a DirectoryConfig, is_active_directory: bool) -> Result<Self, ReadError> {
        let (users, groups, user_name, members, member_names): (_, _, _, &[&str], &[&str]) = match is_active_directory {
            true => (ACTIVE_DIRECTORY_USERS, ACTIVE_DIRECTORY_GROUPS, "sAMAccountName", &["member"], &[]),
            false => (USERS, GROUPS, "uid", &["member", "uniqueMember"], &["memberUid"]),
        };
        let parse = |text| Filter::parse(text).map_err(|error| ReadError(error.to_string()));
        let one = |given: &'a Option<Attribute>, default| given.as_ref().map_or(default, |name| name.0.as_str());
        let names = |given: &'a [Attribute]| given.iter().map(|name| name.0.as_str()).collect();
        Ok(Self {
            is_active_directory,
            users: parse(config.user_filter.as_ref().map_or(users, |filter| filter.0.as_str()))?,
            groups: parse(config.group_filter.as_ref().map_or(groups, |filter| filter.0.as_str()))?,
            disabled: parse(DISABLED)?,
            user_name: one(&config.user_name_attribute, user_name),
            display_name: one(&config.display_name_attribute, "displayName"),
            email: one(&config.email_attribute, "mail"),
            group_name: one(&config.group_name_attribute, "cn"),
            members: config.member_attribute.as_ref().map_or_else(|| members.to_vec(), |given| names(&given.0)),
            member_names: config
                .member_name_attribute
                .as_ref()
                .map_or_else(|| member_names.to_vec(), |given| names(&given.0)),
            has_primary_groups: config.primary_groups.unwrap_or(true),
        })
    }

    pub(crate) fn user_attributes(&self) -> Vec<&str> {
        let primary: &[&str] = if self.is_active_directory { &["primaryGroupID", "objectSid"] } else { &["gidNumber"] };
        [&[self.user_name, self.display_name, "cn", self.email][..], &DISABLED_ATTRIBUTES, primary].concat()
    }

    pub(crate) fn group_attributes(&self) -> Vec<&str> {
        let number = if self.is_active_directory { "objectSid" } else { "gidNumber" };
        [&[self.group_name, number][..], &ID_ATTRIBUTES, &self.members, &self.member_names].concat()
    }

    /// Whether the attribute, with or without options, lists members.
    pub(crate) fn lists_members(&self, attribute: &str) -> bool {
        let name = attribute.split(';').next().unwrap_or_default();
        self.members.iter().chain(&self.member_names).any(|known| known.eq_ignore_ascii_case(name))
    }
}

/// The subtrees to leave out. By default FreeIPA's `cn=compat`, which repeats every user and group.
pub(crate) fn excluded(config: &DirectoryConfig, base: Option<&Dn>) -> Vec<Dn> {
    match &config.exclude {
        Some(given) => given.0.iter().map(|dn| dn.0.clone()).collect(),
        None => base.and_then(|base| Dn::parse(&format!("cn=compat,{base}")).ok()).into_iter().collect(),
    }
}
