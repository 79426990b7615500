//! Which groups and projects a caller's lists hold.

use std::collections::HashMap;

use rolebridge_core::{Error, Level, ScopeId, ScopeNode, View};
use rolebridge_gateway::{ADMIN, Token};

use super::users;
use crate::params::Params;
use crate::records::Visibility;

/// The parameters that narrow a list by the caller's membership.
#[derive(Clone, Copy, Default)]
pub(crate) struct Membership {
    owned: bool,
    min_access_level: Option<Level>,
    all_available: Option<bool>,
}

impl Membership {
    pub(crate) fn read(params: &mut Params) -> Self {
        Self {
            owned: params.flag("owned").unwrap_or(false),
            min_access_level: params.level("min_access_level"),
            all_available: params.flag("all_available"),
        }
    }

    /// A list of projects holds all that is available, unless it asks for `membership`.
    pub(crate) fn read_for_projects(params: &mut Params) -> Self {
        Self { all_available: Some(params.flag("membership") != Some(true)), ..Self::read(params) }
    }
}

pub(crate) enum Audience {
    /// All that the token's scope allows.
    Everything,
    PublicOnly,
    Nothing,
    /// What a user holds, by the scope where it was granted.
    User(HashMap<ScopeId, Level>, Wanted),
}

pub(crate) enum Wanted {
    OwnedDirectly,
    AtLeast(Level),
    Available,
}

impl Audience {
    pub(crate) fn of(view: &View, token: Option<&Token>, asked: Membership) -> Result<Self, Error> {
        let Some(token) = token else {
            return Ok(if asked.owned || asked.min_access_level.is_some() { Self::Nothing } else { Self::PublicOnly });
        };
        let is_admin = token.allows(ADMIN);
        let wanted = match (asked.min_access_level, asked.all_available.unwrap_or(is_admin)) {
            _ if token.user.is_none() => return Ok(Self::Everything),
            _ if asked.owned => Wanted::OwnedDirectly,
            (Some(level), _) => Wanted::AtLeast(level),
            (None, true) if is_admin => return Ok(Self::Everything),
            (None, true) => Wanted::Available,
            (None, false) => Wanted::AtLeast(Level::MinimalAccess),
        };
        // A level granted above the token's limit holds within it too.
        let (whole, mut levels) = (view.past_limit(), HashMap::new());
        for holding in users::spoken_for(&whole, token)?.iter().flat_map(|person| whole.holdings(person, None)) {
            if let Some(level) = holding.role.level {
                levels.entry(holding.scope.id).and_modify(|held| *held = level.max(*held)).or_insert(level);
            }
        }
        Ok(Self::User(levels, wanted))
    }

    /// Whether a group, or a project in it, of this visibility is listed.
    pub(crate) fn includes(&self, view: &View, group: &ScopeNode, visibility: Visibility) -> bool {
        let (levels, wanted) = match self {
            Self::Everything => return true,
            Self::PublicOnly => return visibility == Visibility::Public,
            Self::Nothing => return false,
            Self::User(levels, wanted) => (levels, wanted),
        };
        let holds = |least| {
            group.is_active() && view.lineage(group).any(|node| levels.get(&node.id).is_some_and(|l| *l >= least))
        };
        match wanted {
            Wanted::OwnedDirectly => levels.get(&group.id) == Some(&Level::Owner),
            Wanted::AtLeast(level) => holds(*level),
            Wanted::Available => visibility > Visibility::Private || holds(Level::MinimalAccess),
        }
    }
}
