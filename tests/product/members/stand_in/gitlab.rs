//! The stand-in for GitLab, as the free edition.

use super::{GitLab, Product};
use crate::migration::gitlab::stand_in::{Account, Edition, Ldap};
use crate::migration::script::Asked;

impl Product for GitLab {
    fn respond(&mut self, asked: &Asked) -> String {
        self.answer(asked)
    }
}

impl GitLab {
    /// The Community Edition, with no group and no account but `root`, whose token it takes.
    pub(crate) fn free() -> Self {
        Self { edition: Edition::Community, requests_left: usize::MAX, ..Self::new(&Ldap::default()) }
    }

    /// A person's first sign-in through `ldapmain`, which makes their account.
    pub(crate) fn sign_in(&mut self, person: &str) -> &mut Account {
        self.accounts.push(Account::of_ldap(person));
        self.account(person)
    }

    /// Makes an account that is not from LDAP.
    pub(crate) fn add_local(&mut self, username: &str) -> &mut Account {
        self.accounts.push(Account::local(username));
        self.account(username)
    }

    /// Adds, changes or removes a direct member by hand, with no rule checked. It makes the group if need be.
    pub(crate) fn set_member(&mut self, path: &str, username: &str, level: Option<u8>) {
        let group = self.group(path);
        group.members.retain(|member| member.username != username);
        if let Some(level) = level {
            group.member(username, level);
        }
    }

    /// Each direct member but `root`, as `acme/web ann 30`. Sorted.
    pub(crate) fn members(&self) -> Vec<String> {
        let mut rows = Vec::new();
        for (path, group) in &self.groups {
            let members = group.members.iter().filter(|member| member.username != "root");
            rows.extend(members.map(|member| format!("{path} {} {}", member.username, member.level)));
        }
        rows.sort();
        rows
    }
}
