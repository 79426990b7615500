//! The checks that involve more than one key.

use rolebridge_core::Folded;

use super::{DirectoryConfig, ServerUrl, Source};
use crate::ldap;

/// A `[[directory]]` table that cannot work.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("directory {id:?}: {cause}")]
pub struct ConfigError {
    /// Which of the tables it is, from 0.
    pub index: usize,
    id: String,
    cause: String,
}

impl DirectoryConfig {
    /// Checks each directory, its password and its CA file, and that the directories go together.
    /// Call it after [`DirectoryConfig::resolve_paths`].
    pub fn validate_all(directories: &[Self]) -> Result<(), ConfigError> {
        directories.iter().enumerate().try_for_each(|(index, directory)| {
            let earlier = directories.get(..index).unwrap_or_default();
            directory.validate(earlier).map_err(|cause| ConfigError { index, id: directory.id().to_owned(), cause })
        })
    }

    fn validate(&self, earlier: &[Self]) -> Result<(), String> {
        let id = self.id();
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        let rules = [
            ((1..=64).contains(&id.len()) && id.bytes().all(is_plain), "an id is 1 to 64 letters, digits, -, _ or ."),
            (earlier.iter().all(|other| Folded::new(other.id()) != Folded::new(id)), "each directory needs its own id"),
            (!(self.default && earlier.iter().any(|other| other.default)), "only one directory can be the default"),
            (self.is_ldif() == self.url.0.is_empty(), "give either url or ldif"),
            (self.page_size != Some(0), "page_size must be at least 1"),
            (self.removal_guard_percent.is_none_or(|percent| percent <= 100), "removal_guard_percent is at most 100"),
            (
                self.max_age().is_none_or(|max_age| max_age > self.interval()),
                "max_age must be longer than interval (5m unless set), or access would lapse between two reads",
            ),
        ];
        if let Some((_, broken)) = rules.iter().find(|(holds, _)| !holds) {
            return Err((*broken).to_owned());
        }
        for (key, inner) in [("user_base", &self.user_base), ("group_base", &self.group_base)] {
            if let (Some(inner), Some(base)) = (inner, &self.base)
                && !inner.0.is_within(&base.0)
            {
                return Err(format!("{key} must be a whole DN within base, {:?}", base.0.as_str()));
            }
        }
        match self.source() {
            Source::Ldif(_) => self.validate_for_ldif(),
            Source::Servers(urls) => self.validate_for_servers(urls),
        }
    }

    fn validate_for_ldif(&self) -> Result<(), String> {
        let filters = [&self.user_filter, &self.group_filter, &self.disabled_filter];
        match filters.into_iter().flatten().find_map(|filter| filter.0.unknown_rule()) {
            Some(rule) => Err(format!("only a server can evaluate the matching rule {rule}")),
            None => Ok(()),
        }
    }

    fn validate_for_servers(&self, urls: &[ServerUrl]) -> Result<(), String> {
        self.password()?;
        let encrypted = urls.iter().filter(|url| self.start_tls || url.is_ldaps()).count();
        if encrypted < urls.len() && (encrypted > 0 || self.ca_file.is_some()) {
            return Err("an ldap:// url beside ldaps:// or ca_file would send the password in clear text; \
                        use ldaps:// or set start_tls = true"
                .to_owned());
        }
        if encrypted > 0 {
            ldap::tls_config(self.ca_file.as_deref())?;
        }
        Ok(())
    }
}
