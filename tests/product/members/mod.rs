//! Keeping members in step in a free GitLab and an open-source Grafana.

#![allow(dead_code, reason = "the fixture comes before the tests that use it")]

pub(crate) mod fixture;
mod pushing;
pub(crate) mod stand_in;
mod stand_in_rules;
