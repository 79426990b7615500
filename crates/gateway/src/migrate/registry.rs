//! The formats, targets and translation tables of one server, by name.

use std::sync::Arc;

use rolebridge_core::View;
use rolebridge_core::plan::{PlanContext, Product, Providers, Remarks, Selection, Translation};

use super::error::MigrateError;
use super::format::Format;
use super::remote::Remote;
use super::request::{Direction, MigrationOptions};
use super::settings::{Settings, Tables, Target, TargetSettings};
use crate::dialect::Dialect;
use crate::members::{self, MembersKind, MembersTarget};

pub(super) struct Registry {
    formats: Vec<Arc<dyn Format>>,
    settings: Settings,
    dialects: Vec<Arc<dyn Dialect>>,
}

/// Which scopes a migration is about, and what they and the roles are called on the other side.
pub(super) struct PlanSettings {
    translation: Translation,
    selection: Selection,
}

impl PlanSettings {
    pub(super) fn context<'a>(&'a self, view: &'a View, product: &'a dyn Product) -> PlanContext<'a> {
        PlanContext { view, product, translation: &self.translation, selection: &self.selection }
    }
}

impl Registry {
    /// Fails with the cause if a target or a translation table is configured wrongly.
    pub(super) fn new(
        mut formats: Vec<Arc<dyn Format>>,
        settings: Settings,
        dialects: &[Arc<dyn Dialect>],
    ) -> Result<Self, String> {
        formats.extend(dialects.iter().flat_map(|dialect| dialect.formats()));
        let registry = Self { formats, settings, dialects: dialects.to_vec() };
        registry.check_providers()?;
        registry.check_targets()?;
        registry.check_table_names()?;
        Ok(registry)
    }

    fn check_providers(&self) -> Result<(), String> {
        for (name, tables) in &self.settings.tables {
            tables.providers().map_err(|error| format!("[translate.{name}] providers: {error}"))?;
        }
        Ok(())
    }

    fn check_targets(&self) -> Result<(), String> {
        let mut names = Vec::new();
        for target in &self.settings.targets {
            let refuse = |fault: &str| Err(format!("target {:?}: {fault}", target.name));
            if let Err(fault) = self.check_target(target) {
                return refuse(&fault);
            }
            if names.contains(&target.name()) {
                return refuse("two targets have this name");
            }
            names.push(target.name());
        }
        Ok(())
    }

    fn check_target(&self, target: &Target) -> Result<(), String> {
        if let Some(kind) = self.members_kind(target) {
            return members::check_target(target, &*kind);
        }
        self.new_remote(target).map_err(|error| error.to_string())?;
        if let Some(key) = target.members_key() {
            return Err(format!(
                "a target of the kind {} takes no {key}: that is for one that writes members",
                target.kind
            ));
        }
        target.check_tokens()
    }

    fn check_table_names(&self) -> Result<(), String> {
        let mut known: Vec<&str> = self.settings.targets.iter().map(Target::name).collect();
        for kind in self.kinds() {
            known.push(kind);
        }
        match self.settings.tables.keys().find(|name| !known.contains(&name.as_str())) {
            Some(unknown) => Err(format!("[translate.{unknown}] names no target, kind of target or format")),
            None => Ok(()),
        }
    }

    pub(super) fn kinds(&self) -> Vec<&'static str> {
        self.format_names().chain(self.target_kinds()).collect()
    }

    fn target_kinds(&self) -> impl Iterator<Item = &'static str> {
        self.new_remotes().map(|remote| remote.kind()).chain(self.members_kinds().map(|kind| kind.kind()))
    }

    fn members_kinds(&self) -> impl Iterator<Item = Arc<dyn MembersKind>> {
        self.dialects.iter().flat_map(|dialect| dialect.members_kinds())
    }

    /// The target's kind, if it writes members and not mappings.
    fn members_kind(&self, target: &Target) -> Option<Arc<dyn MembersKind>> {
        self.members_kinds().find(|kind| kind.kind() == target.kind)
    }

    /// `None` if the target takes mappings.
    pub(super) fn members_target(
        &self,
        target: &Target,
        options: &MigrationOptions,
    ) -> Result<Option<MembersTarget>, MigrateError> {
        let Some(kind) = self.members_kind(target) else { return Ok(None) };
        let table_names = [target.name(), kind.kind()];
        let PlanSettings { translation, selection } =
            self.plan_settings(&table_names, options, Direction::Export, None);
        let mut settings = rolebridge_members::Settings::new(target.scopes.clone(), members::match_of(target, &*kind));
        settings.selection = selection;
        settings.translation = translation;
        settings.providers = self.providers(&table_names)?;
        settings.prune = options.prune;
        Ok(Some(MembersTarget { config: target.clone(), kind, settings }))
    }

    fn new_remotes(&self) -> impl Iterator<Item = Box<dyn Remote>> {
        self.dialects.iter().flat_map(|dialect| dialect.remotes())
    }

    pub(super) fn new_remote(&self, target: &Target) -> Result<Box<dyn Remote>, MigrateError> {
        if self.members_kind(target).is_some() {
            let Target { name, kind, .. } = target;
            return Err(MigrateError::invalid(format!(
                "the target {name:?} is of the kind {kind}, which has members and no mappings: it can only be pushed to"
            )));
        }
        let found = self.new_remotes().find(|remote| remote.kind() == target.kind);
        let mut remote = found.ok_or_else(|| unknown("kind", &target.kind, self.target_kinds()))?;
        let providers = self.providers(&[&target.name, &target.kind])?;
        remote.configure(&TargetSettings { providers, group_ids: target.group_ids }).map_err(MigrateError::invalid)?;
        Ok(remote)
    }

    /// The first of these tables that the configuration has.
    fn tables(&self, names: &[&str]) -> Option<&Tables> {
        names.iter().find_map(|name| self.settings.tables.get(*name))
    }

    pub(super) fn providers(&self, table_names: &[&str]) -> Result<Providers, MigrateError> {
        match self.tables(table_names) {
            Some(tables) => Ok(tables.providers()?),
            None => Ok(Providers::default()),
        }
    }

    pub(super) fn target(&self, name: &str) -> Result<&Target, MigrateError> {
        let targets = &self.settings.targets;
        let found = targets.iter().find(|target| target.name == name);
        found.ok_or_else(|| unknown("target", name, targets.iter().map(Target::name)))
    }

    pub(super) fn format_names(&self) -> impl Iterator<Item = &'static str> {
        self.formats.iter().map(|format| format.name())
    }

    pub(super) fn format(&self, name: &str) -> Result<&dyn Format, MigrateError> {
        match self.formats.iter().find(|format| format.name() == name) {
            Some(format) => Ok(format.as_ref()),
            None => Err(unknown("format", name, self.format_names())),
        }
    }

    /// The format and the text of a binary file, if a format knows it. With `chosen`, only that format is asked.
    pub(super) fn unpack(
        &self,
        bytes: &[u8],
        chosen: Option<&str>,
        remarks: &mut Remarks,
    ) -> Result<Option<(&dyn Format, String)>, MigrateError> {
        for format in self.formats.iter().filter(|format| chosen.is_none_or(|name| name == format.name())) {
            if let Some(unpacked) = format.unpack(bytes, remarks) {
                return Ok(Some((format.as_ref(), unpacked.map_err(MigrateError::invalid)?)));
            }
        }
        Ok(None)
    }

    pub(super) fn detect_format(&self, text: &str) -> Result<&dyn Format, MigrateError> {
        let fitting: Vec<_> = self.formats.iter().filter(|format| format.recognises(text)).collect();
        let candidates: Vec<_> = match fitting.as_slice() {
            &[only] => return Ok(only.as_ref()),
            [] if text.trim().is_empty() => return Err(MigrateError::invalid("the file is empty")),
            [] => self.format_names().collect(),
            several => several.iter().map(|format| format.name()).collect(),
        };
        let names = candidates.join(", ");
        Err(MigrateError::invalid(format!("cannot tell the file's format: give --format with one of {names}")))
    }

    /// Joins the request's options with the first of `table_names` that the configuration has a table for.
    ///
    /// If the other side has a `sole_place`, the scope that the admin chose stands for that place.
    pub(super) fn plan_settings(
        &self,
        table_names: &[&str],
        options: &MigrationOptions,
        direction: Direction,
        sole_place: Option<String>,
    ) -> PlanSettings {
        let no_tables = Tables::default();
        let tables = self.tables(table_names).unwrap_or(&no_tables);
        let roles = merge_pairs(&options.roles, tables.role_pairs(), direction);
        let mut scopes = merge_pairs(&options.scopes, tables.scope_pairs(), direction);

        let selection = match (options.scope.clone(), sole_place) {
            (None, _) => Selection::All,
            (Some(scope), None) => Selection::Subtree(scope),
            (Some(scope), Some(place)) => {
                scopes.insert(0, (scope.clone(), place));
                Selection::Only(scope)
            }
        };
        PlanSettings { translation: Translation { roles, scopes }, selection }
    }
}

/// Pairs of our name and the product's: the requested ones, and then the configured ones that they do not override.
///
/// A requested pair is "from, to" in the direction of travel. A configured pair always has our name first.
fn merge_pairs(
    requested: &[(String, String)],
    configured: Vec<(String, String)>,
    direction: Direction,
) -> Vec<(String, String)> {
    let mut pairs = Vec::new();
    for (from, to) in requested.iter().cloned() {
        pairs.push(if direction == Direction::Import { (to, from) } else { (from, to) });
    }
    for (ours, theirs) in configured {
        let source_name = if direction == Direction::Import { &theirs } else { &ours };
        let is_overridden = requested.iter().any(|(from, _)| from.eq_ignore_ascii_case(source_name));
        if !is_overridden {
            pairs.push((ours, theirs));
        }
    }
    pairs
}

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> MigrateError {
    let known: Vec<_> = known.collect();
    MigrateError::invalid(if known.is_empty() {
        format!("there is no {what} {name:?}: the server's configuration has none")
    } else {
        format!("there is no {what} {name:?}: the {what}s are {}", known.join(", "))
    })
}
