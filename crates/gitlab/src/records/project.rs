//! A project: a plain record in a group, with no repository.

use jiff::Timestamp;
use rolebridge_core::{Anchor, Error as ModelError, Record, ScopeId, Segment, Transaction, View};
use serde::{Deserialize, Serialize};

use super::settings::{Kind, Settings, Table};
use super::{Visibility, rules};
use crate::error::Error;
use crate::params::Params;

pub(crate) const PROJECT_SETTINGS: Table = &[
    ("archived", Kind::Flag(Some(false))),
    ("default_branch", Kind::Name),
    ("tag_list", Kind::Names),
    ("issues_enabled", Kind::Flag(Some(true))),
    ("merge_requests_enabled", Kind::Flag(Some(true))),
    ("wiki_enabled", Kind::Flag(Some(true))),
    ("jobs_enabled", Kind::Flag(Some(true))),
    ("snippets_enabled", Kind::Flag(Some(true))),
    ("container_registry_enabled", Kind::Flag(Some(true))),
    ("shared_runners_enabled", Kind::Flag(Some(true))),
    ("public_jobs", Kind::Flag(Some(true))),
    ("request_access_enabled", Kind::Flag(Some(true))),
];

/// The record's name is the project's number.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Project {
    pub(crate) id: u64,
    pub(crate) name: String,
    pub(crate) path: Segment,
    pub(crate) description: Option<String>,
    pub(crate) visibility: Visibility,
    pub(crate) settings: Settings,
    pub(crate) creator_id: u64,
    pub(crate) created_at: Timestamp,
    pub(crate) updated_at: Timestamp,
}

impl Record for Project {
    const KIND: &'static str = "gitlab.project";
}

impl Project {
    pub(crate) fn in_group(view: &View, group: ScopeId) -> impl Iterator<Item = &Self> {
        view.records_at(Anchor::Scope(group)).map(|(_, project)| project)
    }

    pub(crate) fn save(&mut self, tx: &mut Transaction, group: ScopeId) -> Result<(), Error> {
        let scope = tx.scope(group)?;
        if !scope.is_active() {
            return Err(ModelError::Suspended(scope.path().into()).into());
        }
        rules::project_place(tx, group, self).map_err(|(field, fault)| Error::Field(field, fault))?;
        let (anchor, name) = (Anchor::Scope(group), self.id.to_string());
        if tx.record(anchor, &name) != Some(&*self) {
            self.updated_at = tx.now();
        }
        Ok(tx.put_record(anchor, &name, self)?)
    }

    pub(crate) fn remove(tx: &mut Transaction, group: ScopeId, id: u64) -> Result<(), Error> {
        Ok(tx.remove_record::<Self>(Anchor::Scope(group), &id.to_string())?)
    }
}

/// The fields that a request sets.
pub(crate) struct ProjectEdit {
    name: Option<String>,
    path: Option<String>,
    description: Option<String>,
    visibility: Option<Visibility>,
    settings: Settings,
}

impl ProjectEdit {
    pub(crate) fn read(params: &mut Params) -> Self {
        params.alias("tag_list", "topics");
        Self {
            name: params.text("name"),
            path: params.text("path"),
            description: params.replacement("description"),
            visibility: Visibility::read(params),
            settings: Settings::read(params, PROJECT_SETTINGS),
        }
    }

    /// A name stands in for a missing path, and the reverse.
    pub(crate) fn new_project(&self, tx: &mut Transaction, creator_id: u64) -> Result<Project, Error> {
        let name = rules::name("name", self.name.as_deref().or(self.path.as_deref()).unwrap_or_default())?;
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric() && !"_.".contains(c)).filter(|word| !word.is_empty());
        let path = self.path.clone().unwrap_or_else(|| Vec::from_iter(words).join("-").to_ascii_lowercase());
        self.applied_to(Project {
            id: tx.next_number(Project::KIND)?,
            name: name.into(),
            path: rules::path(&path)?,
            description: None,
            visibility: Visibility::Private,
            settings: Settings::NONE,
            creator_id,
            created_at: tx.now(),
            updated_at: tx.now(),
        })
    }

    pub(crate) fn applied_to(&self, mut project: Project) -> Result<Project, Error> {
        if let Some(name) = &self.name {
            project.name = rules::name("name", name)?.into();
        }
        if let Some(path) = &self.path {
            project.path = rules::path(path)?;
        }
        if let Some(description) = &self.description {
            project.description = Some(rules::description(description)?.into());
        }
        project.visibility = self.visibility.unwrap_or(project.visibility);
        project.settings.update(&self.settings);
        Ok(project)
    }
}
