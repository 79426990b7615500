//! Keeping members in step in a free GitLab and an open-source Grafana.

mod bad_replies;
mod between_checks;
pub(crate) mod fixture;
mod gitlab;
mod grafana;
mod guide;
mod pushing;
mod reports;
pub(crate) mod stand_in;
mod stand_in_rules;
