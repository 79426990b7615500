//! The Grafana dialect of rolebridge.
