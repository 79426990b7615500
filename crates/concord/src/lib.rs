//! The Concord dialect of rolebridge.
