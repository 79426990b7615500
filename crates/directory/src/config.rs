//! One `[[directory]]` table of the configuration: its keys, their defaults, and the checks on them.

mod password;
#[cfg(test)]
mod tests;
mod values;

use std::path::{Path, PathBuf};
use std::time::Duration;

use password::Password;
use rolebridge_core::{Dn, Filter, Folded};
use serde::Deserialize;
pub(crate) use values::{Attribute, OneOrMany, Parsed, ServerUrl};
use values::{Base, Period};

use crate::kind::ServerKind;
use crate::tls::TlsClient;

/// Where a directory is, how to read it, and how often.
///
/// Deserialise it from a table with the keys that `docs/directories.md` describes. Then call
/// [`resolve_paths`](Self::resolve_paths) and [`validate_all`](Self::validate_all).
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DirectoryConfig {
    id: Option<String>,
    default: bool,

    // How to reach it.
    ldif: Option<PathBuf>,
    #[serde(skip)]
    embedded: Option<&'static [u8]>,
    url: OneOrMany<ServerUrl>,
    pub(crate) start_tls: bool,
    pub(crate) ca_file: Option<PathBuf>,
    pub(crate) client_cert: Option<PathBuf>,
    pub(crate) client_key: Option<PathBuf>,
    pub(crate) bind_dn: Option<String>,
    bind_password: Option<Password>,
    bind_password_file: Option<PathBuf>,
    bind_password_env: Option<String>,
    page_size: Option<u16>,
    timeout: Option<Period>,
    read_timeout: Option<Period>,

    // Which part of the tree to read.
    base: Option<Base>,
    user_base: Option<Parsed<Dn>>,
    group_base: Option<Parsed<Dn>>,
    pub(crate) exclude: Option<OneOrMany<Parsed<Dn>>>,

    // What its entries mean.
    pub(crate) kind: ServerKind,
    pub(crate) user_filter: Option<Parsed<Filter>>,
    pub(crate) group_filter: Option<Parsed<Filter>>,
    disabled_filter: Option<Parsed<Filter>>,
    pub(crate) user_name_attribute: Option<Attribute>,
    pub(crate) login_attributes: Option<OneOrMany<Attribute>>,
    pub(crate) display_name_attribute: Option<Attribute>,
    pub(crate) email_attribute: Option<Attribute>,
    pub(crate) group_name_attribute: Option<Attribute>,
    pub(crate) member_attribute: Option<OneOrMany<Attribute>>,
    pub(crate) member_name_attribute: Option<OneOrMany<Attribute>>,
    pub(crate) primary_groups: Option<bool>,

    // When a snapshot is made, and when it is trusted.
    interval: Option<Period>,
    watch: Option<bool>,
    max_age: Option<Period>,
    removal_guard: Option<bool>,
    removal_guard_people: Option<usize>,
    removal_guard_percent: Option<u8>,
    removal_guard_window: Option<Period>,
    guarded_roles: OneOrMany<String>,
}

/// Decides whether a new snapshot takes away so much access that an admin must accept it first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RemovalGuard {
    people: usize,
    percent: u8,
}

impl Default for RemovalGuard {
    fn default() -> Self {
        Self { people: 5, percent: 20 }
    }
}

impl RemovalGuard {
    /// The number of people from which a change is weighed.
    pub fn people(self) -> usize {
        self.people
    }

    /// The share of the holders that a change must pass.
    pub fn percent(self) -> u8 {
        self.percent
    }

    /// Whether to hold a snapshot back. `holders` people have a role now, and `losers` of them would lose one.
    pub fn holds(self, losers: usize, holders: usize) -> bool {
        let is_everyone = losers >= holders;
        let is_over_limits = losers >= self.people && losers * 100 > holders * usize::from(self.percent);
        losers > 0 && (is_everyone || is_over_limits)
    }
}

/// A `[[directory]]` table that cannot work.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("directory {id:?}: {cause}")]
pub struct ConfigError {
    /// Which of the tables it is, counted from 0.
    pub index: usize,
    id: String,
    cause: String,
}

/// Where the entries come from.
#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Ldif(LdifFile<'a>),
    Servers(&'a [ServerUrl]),
}

#[derive(Clone, Copy)]
pub(crate) enum LdifFile<'a> {
    OnDisk(&'a Path),
    Embedded(&'static [u8]),
}

impl DirectoryConfig {
    /// A directory with default settings whose LDIF is part of the program.
    pub fn embedded(ldif: &'static [u8]) -> Self {
        Self { embedded: Some(ldif), ..Self::default() }
    }

    /// Makes relative paths start at `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        let paths = [
            &mut self.ldif,
            &mut self.ca_file,
            &mut self.client_cert,
            &mut self.client_key,
            &mut self.bind_password_file,
        ];
        for path in paths.into_iter().flatten() {
            *path = folder.join(&*path);
        }
    }

    /// The provider id that grants use.
    pub fn id(&self) -> &str {
        self.id.as_deref().unwrap_or("ldapmain")
    }

    /// Whether it is marked `default = true`.
    pub fn is_default(&self) -> bool {
        self.default
    }

    /// Whether it is a file, and not a server.
    pub fn is_ldif(&self) -> bool {
        matches!(self.source(), Source::Ldif(_))
    }

    /// The file or the URLs, for people to read.
    pub fn location(&self) -> String {
        match self.source() {
            Source::Ldif(LdifFile::OnDisk(path)) => path.display().to_string(),
            Source::Ldif(LdifFile::Embedded(_)) => "built-in LDIF".to_owned(),
            Source::Servers(urls) => urls.iter().map(ServerUrl::as_str).collect::<Vec<_>>().join(", "),
        }
    }

    /// The time from one sync to the next.
    pub fn interval(&self) -> Duration {
        self.interval.map_or(Duration::from_secs(300), |period| period.0)
    }

    /// Whether to notice changes between two syncs, with a [`Watcher`](crate::Watcher).
    pub fn watch(&self) -> bool {
        self.watch.unwrap_or(true)
    }

    /// Whether it is a server that is read without an account or a client certificate.
    pub fn is_anonymous(&self) -> bool {
        !self.is_ldif() && self.password().is_ok_and(|password| password.is_none()) && self.client_cert.is_none()
    }

    /// Whether a bind password is sent without TLS.
    pub fn sends_password_in_clear(&self) -> bool {
        self.password().is_ok_and(|password| password.is_some()) && self.url.0.iter().any(|url| !self.uses_tls(url))
    }

    /// The age past which a snapshot grants nothing.
    pub fn max_age(&self) -> Option<Duration> {
        self.max_age.map(|period| period.0)
    }

    /// The limits on how much access one sync may take away. `None` if the guard is switched off.
    pub fn removal_guard(&self) -> Option<RemovalGuard> {
        let usual = RemovalGuard::default();
        let guard = RemovalGuard {
            people: self.removal_guard_people.unwrap_or(usual.people),
            percent: self.removal_guard_percent.unwrap_or(usual.percent),
        };
        self.removal_guard.unwrap_or(true).then_some(guard)
    }

    /// How far back the removal guard looks for the snapshot that it weighs a new one against.
    pub fn removal_guard_window(&self) -> Duration {
        self.removal_guard_window.map_or(Duration::from_secs(3600), |period| period.0)
    }

    /// The roles whose own holders the removal guard weighs, in gains as well as losses.
    pub fn guarded_roles(&self) -> &[String] {
        &self.guarded_roles.0
    }

    pub(crate) fn source(&self) -> Source<'_> {
        match (self.embedded, &self.ldif) {
            (Some(bytes), _) => Source::Ldif(LdifFile::Embedded(bytes)),
            (None, Some(path)) => Source::Ldif(LdifFile::OnDisk(path)),
            (None, None) => Source::Servers(&self.url.0),
        }
    }

    /// `None` if the base is empty, or not set.
    pub(crate) fn base(&self) -> Option<&Dn> {
        self.base.as_ref()?.0.as_ref()
    }

    pub(crate) fn sets_base(&self) -> bool {
        self.base.is_some()
    }

    /// The filters of the configuration itself.
    pub(crate) fn filters(&self) -> impl Iterator<Item = &Filter> {
        [&self.user_filter, &self.group_filter, &self.disabled_filter].into_iter().flatten().map(Parsed::get)
    }

    /// Whether one server may stand in for another.
    pub(crate) fn has_several_urls(&self) -> bool {
        self.url.0.len() > 1
    }

    pub(crate) fn user_base(&self) -> Option<&Dn> {
        self.user_base.as_ref().map(Parsed::get)
    }

    pub(crate) fn group_base(&self) -> Option<&Dn> {
        self.group_base.as_ref().map(Parsed::get)
    }

    pub(crate) fn disabled_filter(&self) -> Option<&Filter> {
        self.disabled_filter.as_ref().map(Parsed::get)
    }

    pub(crate) fn page_size(&self) -> u16 {
        self.page_size.unwrap_or(500)
    }

    pub(crate) fn uses_tls(&self, url: &ServerUrl) -> bool {
        self.start_tls || url.is_ldaps()
    }

    /// How long a server may stay silent.
    pub(crate) fn timeout(&self) -> Duration {
        self.timeout.map_or(Duration::from_secs(10), |period| period.0)
    }

    /// How long a whole read from one server may take.
    pub(crate) fn read_timeout(&self) -> Duration {
        self.read_timeout.map_or(Duration::from_secs(600), |period| period.0)
    }

    /// The bind password. It is looked up for every sync, so that a new password file needs no restart.
    pub(crate) fn password(&self) -> Result<Option<String>, String> {
        let password = match (&self.bind_password, &self.bind_password_file, &self.bind_password_env) {
            (None, None, None) => None,
            (Some(Password(text)), None, None) => Some(text.clone()),
            (None, Some(path), None) => Some(password::from_file(path)?),
            (None, None, Some(name)) => Some(password::from_variable(name)?),
            _ => return Err("give only one of bind_password, bind_password_file and bind_password_env".into()),
        };
        let has_bind_dn = self.bind_dn.as_deref().is_some_and(|dn| !dn.trim().is_empty());
        if has_bind_dn && password.as_deref().is_none_or(str::is_empty) {
            let cause = "bind_dn needs a password that is not empty, or the server may take the reader for anonymous";
            return Err(cause.into());
        }
        if !has_bind_dn && password.is_some() {
            return Err("a bind password needs a bind_dn".into());
        }
        Ok(password)
    }
}

// The checks that involve more than one key. `values.rs` has those of single values.
impl DirectoryConfig {
    /// Checks each directory, its password and its CA file, and that the directories go together.
    /// Call it after [`DirectoryConfig::resolve_paths`].
    pub fn validate_all(directories: &[Self]) -> Result<(), ConfigError> {
        for (index, directory) in directories.iter().enumerate() {
            let earlier = directories.get(..index).unwrap_or_default();
            if let Err(cause) = directory.validate(earlier) {
                return Err(ConfigError { index, id: directory.id().to_owned(), cause });
            }
        }
        Ok(())
    }

    fn validate(&self, earlier: &[Self]) -> Result<(), String> {
        self.validate_identity(earlier)?;
        let has_url = !self.url.0.is_empty();
        if self.is_ldif() == has_url {
            return Err("give either url or ldif".into());
        }
        self.validate_limits()?;
        self.validate_bases()?;
        match self.source() {
            Source::Ldif(_) => self.validate_for_ldif(),
            Source::Servers(urls) => self.validate_for_servers(urls),
        }
    }

    fn validate_identity(&self, earlier: &[Self]) -> Result<(), String> {
        let id = self.id();
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        if !(1..=64).contains(&id.len()) || !id.bytes().all(is_allowed) {
            return Err("an id is 1 to 64 letters, digits, -, _ or .".into());
        }
        if earlier.iter().any(|other| Folded::new(other.id()) == Folded::new(id)) {
            return Err("each directory needs its own id".into());
        }
        if self.default && earlier.iter().any(|other| other.default) {
            return Err("only one directory can be the default".into());
        }
        Ok(())
    }

    fn validate_limits(&self) -> Result<(), String> {
        if self.page_size == Some(0) {
            return Err("page_size must be at least 1".into());
        }
        if self.removal_guard_percent.is_some_and(|percent| percent > 100) {
            return Err("removal_guard_percent is at most 100".into());
        }
        if !self.guarded_roles().is_empty() && self.removal_guard().is_none() {
            return Err("guarded_roles has no effect with removal_guard = false; remove one of them".into());
        }
        if self.guarded_roles().iter().any(|role| role.trim().is_empty()) {
            return Err("guarded_roles lists an empty name".into());
        }
        if self.max_age().is_some_and(|max_age| max_age <= self.interval()) {
            let cause = "max_age must be longer than interval (5m unless set), or access would lapse between two reads";
            return Err(cause.into());
        }
        Ok(())
    }

    fn validate_bases(&self) -> Result<(), String> {
        let Some(base) = self.base() else { return Ok(()) };
        for (key, dn) in [("user_base", self.user_base()), ("group_base", self.group_base())] {
            if dn.is_some_and(|dn| !dn.is_within(base)) {
                return Err(format!("{key} must be a whole DN within base, {:?}", base.as_str()));
            }
        }
        Ok(())
    }

    fn validate_for_ldif(&self) -> Result<(), String> {
        for filter in self.filters() {
            if let Some(rule) = filter.unknown_rule() {
                return Err(format!("only a server can evaluate the matching rule {rule}"));
            }
        }
        Ok(())
    }

    fn validate_for_servers(&self, urls: &[ServerUrl]) -> Result<(), String> {
        self.password()?;
        let some_use_tls = urls.iter().any(|url| self.uses_tls(url));
        let all_use_tls = urls.iter().all(|url| self.uses_tls(url));
        let expects_tls = some_use_tls || self.ca_file.is_some();
        if expects_tls && !all_use_tls {
            let cause = "an ldap:// url beside ldaps:// or ca_file would send the password in clear text; \
                         use ldaps:// or set start_tls = true";
            return Err(cause.into());
        }
        if !some_use_tls && (self.client_cert.is_some() || self.client_key.is_some()) {
            return Err("client_cert and client_key need TLS; use ldaps:// or set start_tls = true".into());
        }
        if some_use_tls {
            TlsClient::new(self)?;
        }
        Ok(())
    }
}
