//! One `[[directory]]` table of the configuration.

mod password;
#[cfg(test)]
mod tests;
mod validate;
mod values;

use std::path::{Path, PathBuf};
use std::time::Duration;

use password::Password;
use serde::Deserialize;
pub use validate::ConfigError;
pub(crate) use values::{Attribute, Kind, ServerUrl};
use values::{OneOrMany, Parsed, Period};

use rolebridge_core::{Dn, Filter};

/// Where a directory is, how to read it, and how often. `docs/directories.md` describes the keys.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DirectoryConfig {
    id: Option<String>,
    default: bool,

    ldif: Option<PathBuf>,
    #[serde(skip)]
    embedded: Option<&'static [u8]>,
    url: OneOrMany<ServerUrl>,
    pub(crate) start_tls: bool,
    pub(crate) ca_file: Option<PathBuf>,
    pub(crate) bind_dn: Option<String>,
    bind_password: Option<Password>,
    bind_password_file: Option<PathBuf>,
    bind_password_env: Option<String>,
    page_size: Option<u16>,
    timeout: Option<Period>,
    read_timeout: Option<Period>,

    pub(crate) base: Option<Parsed<Dn>>,
    pub(crate) user_base: Option<Parsed<Dn>>,
    pub(crate) group_base: Option<Parsed<Dn>>,
    pub(crate) exclude: Option<OneOrMany<Parsed<Dn>>>,

    pub(crate) kind: Kind,
    pub(crate) user_filter: Option<Parsed<Filter>>,
    pub(crate) group_filter: Option<Parsed<Filter>>,
    pub(crate) disabled_filter: Option<Parsed<Filter>>,
    pub(crate) user_name_attribute: Option<Attribute>,
    pub(crate) display_name_attribute: Option<Attribute>,
    pub(crate) email_attribute: Option<Attribute>,
    pub(crate) group_name_attribute: Option<Attribute>,
    pub(crate) member_attribute: Option<OneOrMany<Attribute>>,
    pub(crate) member_name_attribute: Option<OneOrMany<Attribute>>,
    pub(crate) primary_groups: Option<bool>,

    interval: Option<Period>,
    max_age: Option<Period>,
    removal_guard: Option<bool>,
    removal_guard_people: Option<usize>,
    removal_guard_percent: Option<u8>,
}

/// When a read takes away too much to be applied unseen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RemovalGuard {
    people: usize,
    percent: u8,
}

impl RemovalGuard {
    /// Whether to hold a read in which `losers` of the `holders` of any role would lose one.
    pub fn holds(self, losers: usize, holders: usize) -> bool {
        losers > 0
            && (losers >= holders || (losers >= self.people && losers * 100 > holders * usize::from(self.percent)))
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Ldif(LdifFile<'a>),
    Servers(&'a [ServerUrl]),
}

#[derive(Clone, Copy)]
pub(crate) enum LdifFile<'a> {
    At(&'a Path),
    Embedded(&'static [u8]),
}

impl DirectoryConfig {
    /// A directory with default settings whose LDIF is part of the program.
    pub fn embedded(ldif: &'static [u8]) -> Self {
        Self { embedded: Some(ldif), ..Self::default() }
    }

    /// Makes relative paths start at `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        for path in [&mut self.ldif, &mut self.ca_file, &mut self.bind_password_file].into_iter().flatten() {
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

    pub fn is_ldif(&self) -> bool {
        matches!(self.source(), Source::Ldif(_))
    }

    /// The file or the URLs, for people to read.
    pub fn location(&self) -> String {
        match self.source() {
            Source::Ldif(LdifFile::At(path)) => path.display().to_string(),
            Source::Ldif(LdifFile::Embedded(_)) => "built-in LDIF".to_owned(),
            Source::Servers(urls) => urls.iter().map(ServerUrl::as_str).collect::<Vec<_>>().join(", "),
        }
    }

    pub fn interval(&self) -> Duration {
        self.interval.map_or(Duration::from_secs(300), |period| period.0)
    }

    /// The age past which a snapshot grants nothing.
    pub fn max_age(&self) -> Option<Duration> {
        self.max_age.map(|period| period.0)
    }

    /// `None` if the guard is switched off.
    pub fn removal_guard(&self) -> Option<RemovalGuard> {
        let (people, percent) = (self.removal_guard_people.unwrap_or(5), self.removal_guard_percent.unwrap_or(20));
        self.removal_guard.unwrap_or(true).then_some(RemovalGuard { people, percent })
    }

    pub(crate) fn source(&self) -> Source<'_> {
        match (self.embedded, &self.ldif) {
            (Some(bytes), _) => Source::Ldif(LdifFile::Embedded(bytes)),
            (None, Some(path)) => Source::Ldif(LdifFile::At(path)),
            (None, None) => Source::Servers(&self.url.0),
        }
    }

    pub(crate) fn page_size(&self) -> u16 {
        self.page_size.unwrap_or(500)
    }

    /// How long a server may stay silent.
    pub(crate) fn timeout(&self) -> Duration {
        self.timeout.map_or(Duration::from_secs(10), |period| period.0)
    }

    /// How long a whole read from one server may take.
    pub(crate) fn read_timeout(&self) -> Duration {
        self.read_timeout.map_or(Duration::from_secs(600), |period| period.0)
    }
}
