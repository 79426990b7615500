//! What only Concord needs: the ids of mappings, and the mappings that have no roles.
//!
//! Most mappings need no record. Their id spells the number of their oldest grant, so it also leads back to them.
//! A record is made when that grant goes and the mapping stays, or when the mapping has no grant at all.

mod ids;
mod parts;

pub(crate) use ids::{Serial, role_id, team_id};
pub(crate) use parts::{IdOwner, Part, Parts};
