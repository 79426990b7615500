//! The GitLab dialect of rolebridge.
