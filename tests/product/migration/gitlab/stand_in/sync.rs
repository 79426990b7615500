//! GitLab's hourly LDAP group sync.

use std::collections::BTreeMap;

use super::{GitLab, Ldap, MINIMAL_ACCESS, Member, OWNER, ancestors};

impl GitLab {
    /// Syncs until nothing changes. One run is not always enough: it removes members before it adds any.
    pub(crate) fn settle(&mut self) {
        for _ in 0..10 {
            let before = format!("{:?}", self.groups);
            self.sync();
            if before == format!("{:?}", self.groups) {
                return;
            }
        }
        panic!("the sync does not come to rest: {self:?}");
    }

    fn sync(&mut self) {
        if !self.is_licensed() {
            return;
        }
        for (provider, ldap) in self.servers.clone() {
            for (path, group) in self.groups.clone() {
                if group.links.iter().any(|link| link.provider.as_ref() == Some(&provider)) {
                    self.sync_group(&path, &provider, &ldap);
                }
            }
        }
    }

    fn sync_group(&mut self, path: &str, provider: &str, ldap: &Ldap) {
        let mut wanted = self.wanted_levels(path, provider, ldap);
        for Member { username, is_overridden, .. } in self.groups[path].members.clone() {
            if self.account_of(&username).identity.as_ref().is_none_or(|identity| identity.provider != provider) {
                continue;
            }
            match wanted.remove(&username) {
                Some(_) if is_overridden => {}
                Some(level) => self.save_member(path, &username, level),
                None if self.is_last_owner(path, &username) => {}
                None => self.group(path).members.retain(|member| member.username != username),
            }
            if let Some(member) = self.group(path).members.iter_mut().find(|member| member.username == username) {
                member.is_ldap = true;
            }
        }
        for (username, level) in wanted {
            self.save_member(path, &username, level);
        }
    }

    /// By username, the highest level of any link, raised to what is held above.
    fn wanted_levels(&self, path: &str, provider: &str, ldap: &Ldap) -> BTreeMap<String, u8> {
        let mut wanted = BTreeMap::new();
        for link in self.groups[path].links.iter().filter(|link| link.provider.as_deref() == Some(provider)) {
            for person in ldap.people_of(&link.text, ldap.is_active_directory) {
                let dn = Ldap::dn_of(&person);
                let account = self.accounts.iter().find(|account| {
                    account.identity.as_ref().is_some_and(|identity| identity.provider == provider && identity.dn == dn)
                });
                let Some(account) = account else { continue };
                let inherited = self.inherited_level(&account.username, path).unwrap_or(0);
                let level = wanted.entry(account.username.clone()).or_insert(inherited);
                *level = link.level.max(*level);
            }
        }
        wanted
    }

    fn save_member(&mut self, path: &str, username: &str, level: u8) {
        let is_invalid = level == MINIMAL_ACCESS && path.contains('/');
        if is_invalid || (level < OWNER && self.is_last_owner(path, username)) {
            return;
        }
        let members = &mut self.group(path).members;
        match members.iter_mut().find(|member| member.username == username) {
            Some(member) => member.level = level,
            None => members.push(Member { is_ldap: true, ..Member::new(username, level) }),
        }
    }

    /// The owners of the groups above count, and bots do not.
    pub(super) fn is_last_owner(&self, path: &str, username: &str) -> bool {
        let groups = ancestors(path).chain([path]).filter_map(|path| self.groups.get(path));
        let members = groups.flat_map(|group| &group.members);
        let owners = members.filter(|member| member.level == OWNER && !self.account_of(&member.username).is_bot);
        owners.map(|owner| owner.username.as_str()).eq([username])
    }
}
