//! The model of rolebridge: grants, roles, scopes, and who holds what.
