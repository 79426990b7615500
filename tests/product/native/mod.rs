//! The native API and the commands.

mod access;
mod architecture;
mod bad_input;
mod commands;
mod configuration;
mod demo;
mod everyday;
mod examples;
mod newer_server;
mod startup;
mod tokens;
