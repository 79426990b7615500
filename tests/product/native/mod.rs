//! The native API and the commands.

mod access;
mod bad_input;
mod commands;
mod demo;
mod startup;
mod tokens;
