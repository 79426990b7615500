//! What only GitLab needs, stored beside the grants. The JSON of these types is a stored format.
//!
//! Every record is anchored to its group's scope, and is removed with it.

mod attribute;
mod avatar;
mod deletion;
mod hook;
mod profile;
mod project;
mod removed_link;
mod settings;

pub(crate) use attribute::Attribute;
pub(crate) use avatar::Avatar;
pub(crate) use deletion::Deletion;
pub(crate) use hook::{HOOK_SETTINGS, Hook};
pub(crate) use profile::{GROUP_SETTINGS, Profile, Visibility};
pub(crate) use project::{PROJECT_SETTINGS, Project};
pub(crate) use removed_link::{RemovedLink, RoleTerms};
use rolebridge_core::{Error, View};
pub(crate) use settings::{SettingKind, Settings, SettingsTable};

/// Fails if the store holds a record of GitLab's that this release cannot read.
pub(crate) fn check_readable(view: &View) -> Result<(), Error> {
    view.check_records::<Profile>()?;
    view.check_records::<Attribute>()?;
    view.check_records::<Avatar>()?;
    view.check_records::<Project>()?;
    view.check_records::<Hook>()?;
    view.check_records::<RemovedLink>()?;
    view.check_records::<Deletion>()
}
