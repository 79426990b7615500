//! Grafana's writes. Each changes only the grants that Grafana shows at that address.

pub(crate) mod groups;
pub(crate) mod roles;
pub(crate) mod teams;
