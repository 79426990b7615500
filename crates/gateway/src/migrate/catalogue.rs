//! The formats, targets and translation tables of one server.

use std::sync::{Arc, Mutex};

use rolebridge_core::View;
use rolebridge_core::plan::{Lens, Product, Selection, Translation};

use super::settings::pairs;
use super::{Format, MigrateError, Options, Remote, Settings, Target};
use crate::{Dialect, Permit};

pub(crate) struct Catalogue {
    formats: Vec<Arc<dyn Format>>,
    settings: Settings,
    dialects: Arc<[Arc<dyn Dialect>]>,
    /// The names of the targets that are being pushed to.
    pub(super) pushing: Mutex<Vec<String>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    In,
    Out,
}

/// Which scopes a move is about, and what they and the roles are called on the other side.
pub(super) struct Course {
    pub(super) translation: Translation,
    pub(super) selection: Selection,
}

impl Course {
    pub(super) fn lens<'a>(&'a self, view: &'a View, product: &'a dyn Product) -> Lens<'a> {
        Lens { view, product, translation: &self.translation, selection: &self.selection }
    }
}

impl Catalogue {
    pub(crate) fn new(
        mut formats: Vec<Arc<dyn Format>>,
        settings: Settings,
        dialects: Arc<[Arc<dyn Dialect>]>,
    ) -> Result<Self, String> {
        formats.extend(dialects.iter().flat_map(|dialect| dialect.formats()));
        let catalogue = Self { formats, settings, dialects, pushing: Mutex::default() };
        let mut names = Vec::new();
        for target in &catalogue.settings.targets {
            let fault = match catalogue.remote(target) {
                Err(error) => error.to_string(),
                _ if !target.has_one_token() => "give one of token_file and token_env".into(),
                _ if names.contains(&target.name()) => "two targets have this name".into(),
                _ => {
                    names.push(target.name());
                    continue;
                }
            };
            return Err(format!("target {:?}: {fault}", target.name));
        }
        names.extend(catalogue.formats.iter().map(|format| format.name()));
        names.extend(catalogue.remotes().map(|remote| remote.kind()));
        match catalogue.settings.tables.keys().find(|name| !names.contains(&name.as_str())) {
            Some(unknown) => Err(format!("[translate.{unknown}] names no target, kind of target or format")),
            None => Ok(catalogue),
        }
    }

    fn remotes(&self) -> impl Iterator<Item = Box<dyn Remote>> {
        self.dialects.iter().flat_map(|dialect| dialect.remotes())
    }

    pub(super) fn remote(&self, target: &Target) -> Result<Box<dyn Remote>, MigrateError> {
        let found = self.remotes().find(|remote| remote.kind() == target.kind);
        found.ok_or_else(|| unknown("kind", &target.kind, self.remotes().map(|remote| remote.kind())))
    }

    pub(super) fn target(&self, name: &str) -> Result<&Target, MigrateError> {
        let targets = &self.settings.targets;
        let found = targets.iter().find(|target| target.name == name);
        found.ok_or_else(|| unknown("target", name, targets.iter().map(Target::name)))
    }

    pub(super) fn format(&self, name: &str) -> Result<&dyn Format, MigrateError> {
        let found = self.formats.iter().find(|format| format.name() == name).map(AsRef::as_ref);
        found.ok_or_else(|| unknown("format", name, self.formats.iter().map(|format| format.name())))
    }

    pub(super) fn detect(&self, text: &str) -> Result<&dyn Format, MigrateError> {
        let fitting: Vec<_> = self.formats.iter().filter(|format| format.recognises(text)).collect();
        let candidates = match fitting.as_slice() {
            &[only] => return Ok(only.as_ref()),
            [] if text.trim().is_empty() => return Err(MigrateError::invalid("the file is empty")),
            [] => self.formats.iter().collect(),
            _ => fitting,
        };
        let names = Vec::from_iter(candidates.iter().map(|format| format.name())).join(", ");
        Err(MigrateError::invalid(format!("cannot tell the file's format: give --format with one of {names}")))
    }

    /// The options' own pairs go first, and then the first of `tables` that the configuration has.
    pub(super) fn course(&self, tables: &[&str], options: &Options, way: Way, sole_place: Option<String>) -> Course {
        let tables = tables.iter().find_map(|name| self.settings.tables.get(*name)).cloned().unwrap_or_default();
        let merge = |given: &[(String, String)], configured: &mut dyn Iterator<Item = (String, String)>| {
            let turn = |(one, other): (String, String)| if way == Way::In { (other, one) } else { (one, other) };
            let is_overridden = |from: &str| given.iter().any(|(other, _)| other.eq_ignore_ascii_case(from));
            let configured = configured.filter(|pair| !is_overridden(&turn(pair.clone()).0));
            given.iter().cloned().map(turn).chain(configured).collect::<Vec<_>>()
        };
        let roles = merge(&options.roles, &mut pairs(&tables.roles));
        let mut scopes = merge(&options.scopes, &mut pairs(&tables.scopes));
        let selection = match (options.scope.clone(), sole_place) {
            (Some(scope), Some(place)) => {
                scopes.insert(0, (scope.clone(), place));
                Selection::Only(scope)
            }
            (scope, _) => scope.map_or(Selection::All, Selection::Subtree),
        };
        Course { translation: Translation { roles, scopes }, selection }
    }
}

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> MigrateError {
    MigrateError::invalid(match Vec::from_iter(known).join(", ") {
        none if none.is_empty() => format!("there is no {what} {name:?}: the server's configuration has none"),
        known => format!("there is no {what} {name:?}: the {what}s are {known}"),
    })
}

impl Permit {
    pub(super) fn catalogue(&self) -> &Catalogue {
        &self.gateway.0.catalogue
    }

    /// The names of the formats that import and export take.
    pub fn formats(&self) -> Vec<&'static str> {
        self.catalogue().formats.iter().map(|format| format.name()).collect()
    }
}
