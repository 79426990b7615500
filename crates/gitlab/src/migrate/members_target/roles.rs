//! The access levels that a member can be given in one GitLab.

use rolebridge_core::{Level, Role};
use rolebridge_gateway::members::{Api, Failure, Rank, Transport};
use rolebridge_gateway::migrate::Method;
use serde::de::IgnoredAny;

use crate::migrate::levels::level_typed;

pub(super) const OWNER: Rank = Rank(Level::Owner as u32);
/// Planner is missing from older releases. Security Manager is too, and can be switched off in newer ones.
const OPTIONAL: [Level; 2] = [Level::Planner, Level::SecurityManager];

#[derive(Default)]
pub(super) struct Levels {
    lacking: Vec<Level>,
}

impl Levels {
    /// No route lists the levels, but the filter `min_access_level` takes only those that a member can have.
    pub(super) fn probe(api: &Api) -> Result<Self, Failure> {
        let mut lacking = Vec::new();
        for level in OPTIONAL {
            let path = format!("/api/v4/groups?min_access_level={}&per_page=1", level as u8);
            let reply = api.send(Method::GET, &path, None)?;
            if reply.status == 400 && reply.says("min_access_level") {
                lacking.push(level);
            } else {
                Api::json::<Vec<IgnoredAny>>(reply)?;
            }
        }
        Ok(Self { lacking })
    }

    pub(super) fn rank_of(&self, role: &Role) -> Result<Rank, String> {
        let level = role.level.ok_or("the role has no access level: give it one, or translate it with --map-role")?;
        if !role.is_built_in() && !role.permissions.is_empty() {
            return Err(format!(
                "it is a custom role, which needs GitLab Ultimate: to give only its level, translate it to {}",
                level.role_name()
            ));
        }
        self.checked(level)
    }

    pub(super) fn rank_typed(&self, text: &str) -> Result<Rank, String> {
        let level = level_typed(text);
        self.checked(level.ok_or_else(|| format!("it is translated to {text:?}, which is no access level"))?)
    }

    fn checked(&self, level: Level) -> Result<Rank, String> {
        match level {
            Level::NoAccess => Err("the role gives nothing, and GitLab has no such member".into()),
            Level::MinimalAccess => Err("minimal access needs GitLab Premium".into()),
            _ if self.lacking.contains(&level) => Err(format!("this GitLab has no level {}", level.role_name())),
            _ => Ok(Rank(level as u32)),
        }
    }
}

/// A level that is newer than this code goes by its number.
pub(super) fn name_of(Rank(number): Rank) -> String {
    let level = Level::ALL.into_iter().find(|level| *level as u32 == number);
    level.map_or_else(|| format!("level {number}"), |level| level.role_name().into())
}
