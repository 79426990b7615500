//! A group's name, description, visibility and settings.

use actix_web::web::Bytes;
use rolebridge_core::{Anchor, Record, ScopeId, Segment, Transaction, View};
use serde::{Deserialize, Serialize};

use super::settings::{Kind, Settings, Table};
use super::{Avatar, rules};
use crate::error::Error;
use crate::params::Params;

pub(crate) const GROUP_SETTINGS: Table = &[
    ("membership_lock", Kind::Flag(Some(false))),
    ("share_with_group_lock", Kind::Flag(Some(false))),
    ("require_two_factor_authentication", Kind::Flag(Some(false))),
    ("lfs_enabled", Kind::Flag(Some(true))),
    ("request_access_enabled", Kind::Flag(Some(true))),
    ("two_factor_grace_period", Kind::Number(Some(48))),
    ("project_creation_level", Kind::WordAmong(&["noone", "maintainer", "developer"], "developer")),
    ("subgroup_creation_level", Kind::WordAmong(&["owner", "maintainer"], "maintainer")),
    ("default_branch_protection", Kind::NumberAmong(&[0, 1, 2], 2)),
    ("auto_devops_enabled", Kind::Flag(None)),
    ("emails_disabled", Kind::Flag(None)),
    ("mentions_disabled", Kind::Flag(None)),
    ("file_template_project_id", Kind::Number(None)),
    ("shared_runners_minutes_limit", Kind::Number(None)),
    ("extra_shared_runners_minutes_limit", Kind::Number(None)),
];

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Visibility {
    #[default]
    Private,
    Internal,
    Public,
}

impl Visibility {
    pub(crate) fn read(params: &mut Params) -> Option<Self> {
        params.choice("visibility", &[Self::Private, Self::Internal, Self::Public].map(|each| (each.word(), each)))
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Private => "private",
            Self::Internal => "internal",
            Self::Public => "public",
        }
    }
}

/// A scope that another dialect made has none, and reads as the default.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Profile {
    /// Without one, the group is named by its path.
    pub(crate) name: Option<String>,
    pub(crate) description: String,
    pub(crate) visibility: Visibility,
    pub(crate) settings: Settings,
}

impl Record for Profile {
    const KIND: &'static str = "gitlab.group";
}

impl Profile {
    pub(crate) fn unset() -> &'static Self {
        static UNSET: Profile = Profile {
            name: None,
            description: String::new(),
            visibility: Visibility::Private,
            settings: Settings::NONE,
        };
        &UNSET
    }

    pub(crate) fn of(view: &View, scope: ScopeId) -> &Self {
        view.record(Anchor::Scope(scope), "").unwrap_or(Self::unset())
    }

    pub(crate) fn save(&self, tx: &mut Transaction, scope: ScopeId) -> Result<(), rolebridge_core::Error> {
        if self == Self::of(tx, scope) { Ok(()) } else { tx.put_record(Anchor::Scope(scope), "", self) }
    }
}

/// The fields that a request sets.
pub(crate) struct GroupEdit {
    name: Option<String>,
    path: Option<String>,
    description: Option<String>,
    visibility: Option<Visibility>,
    avatar: Option<Bytes>,
    settings: Settings,
}

impl GroupEdit {
    pub(crate) fn read(params: &mut Params) -> Self {
        Self {
            name: params.replacement("name"),
            path: params.replacement("path"),
            description: params.replacement("description"),
            visibility: Visibility::read(params),
            avatar: params.file("avatar"),
            settings: Settings::read(params, GROUP_SETTINGS),
        }
    }

    pub(crate) fn create(&self, tx: &mut Transaction, parent: Option<ScopeId>) -> Result<ScopeId, Error> {
        let id = tx.create_scope(parent, rules::path(self.path.as_deref().unwrap_or_default())?)?;
        self.apply(tx, id).map(|()| id)
    }

    pub(crate) fn apply(&self, tx: &mut Transaction, id: ScopeId) -> Result<(), Error> {
        let (mut profile, old_path) = (Profile::of(tx, id).clone(), tx.scope(id)?.segment.clone());
        let new_path: Option<Segment> = self.path.as_deref().map(rules::path).transpose()?;
        if let Some(path) = new_path.filter(|path| *path != old_path) {
            profile.name.get_or_insert_with(|| old_path.to_string());
            tx.update_scope(id, |scope| scope.segment = path)?;
        }
        if let Some(name) = &self.name {
            profile.name = Some(rules::name("name", name)?.into());
        }
        if let Some(description) = &self.description {
            profile.description = rules::description(description)?.into();
        }
        profile.settings.update(&self.settings);
        let old_visibility = profile.visibility;
        profile.visibility = self.visibility.unwrap_or(old_visibility);
        profile.save(tx, id)?;
        if profile.visibility != old_visibility {
            rules::group_visibility(&tx.past_limit(), id).map_err(|fault| Error::Field("visibility_level", fault))?;
        }
        match &self.avatar {
            Some(bytes) if bytes.is_empty() => tx.remove_record::<Avatar>(Anchor::Scope(id), "")?,
            Some(bytes) => tx.put_record(Anchor::Scope(id), "", &Avatar::new(bytes)?)?,
            None => {}
        }
        Ok(())
    }
}
