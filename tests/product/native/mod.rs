//! The native API and the commands.

mod access;
mod startup;
mod tokens;
