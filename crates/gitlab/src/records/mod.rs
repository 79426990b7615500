//! What only GitLab needs, kept beside the grants. The JSON of these types is a stored format.

mod attribute;
mod avatar;
pub(crate) mod deletion;
mod hook;
mod profile;
mod project;
pub(crate) mod rules;
mod settings;

pub(crate) use attribute::Attribute;
pub(crate) use avatar::Avatar;
pub(crate) use deletion::Deletion;
pub(crate) use hook::{Hook, HookEdit};
pub(crate) use profile::{GROUP_SETTINGS, GroupEdit, Profile, Visibility};
pub(crate) use project::{PROJECT_SETTINGS, Project, ProjectEdit};
use rolebridge_core::{Error, View};

pub(crate) fn check_readable(view: &View) -> Result<(), Error> {
    view.check_records::<Profile>()?;
    view.check_records::<Attribute>()?;
    view.check_records::<Avatar>()?;
    view.check_records::<Project>()?;
    view.check_records::<Hook>()?;
    view.check_records::<Deletion>()
}
