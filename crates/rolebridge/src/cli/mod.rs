//! The command line.
//!
//! Most commands send one request to the native API, and print the reply as JSON or as text.

mod access;
mod address;
mod backup;
mod check;
mod client;
mod doctor;
mod grant_writes;
mod grants;
mod group;
mod history;
mod members_text;
mod migrate;
mod options;
mod output;
mod past;
mod people_text;
mod plan_text;
mod reply;
mod role;
mod scope;
mod serve;
mod sync;
mod targets;
mod token;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use options::Options;

use crate::failure::{Exit, Failure};

const AFTER_HELP: &str = "\
Examples:
  rolebridge serve --demo               try it on an example company
  rolebridge grant devs developer       give the group devs a role
  rolebridge explain ana                see what a person holds, and why

Commands talk to the server at ROLEBRIDGE_URL with ROLEBRIDGE_TOKEN, or else to the local one with its admin.token.
Exit codes: 0 done, 1 failed, 2 wrong usage, 3 needs a decision.";

/// One model of group-to-role mappings, served as the GitLab, Concord and Grafana APIs
#[derive(Parser)]
#[command(name = "rolebridge", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(flatten)]
    options: Options,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Serve(serve::Serve),
    /// Issue, list and revoke tokens
    #[command(subcommand)]
    Token(token::Token),
    /// List, create, bind and delete scopes
    #[command(subcommand)]
    Scope(scope::Scope),
    /// List, create, change and delete roles
    #[command(subcommand)]
    Role(role::Role),
    Grant(grant_writes::Grant),
    Revoke(grant_writes::Revoke),
    Grants(grants::Grants),
    Group(group::Group),
    Explain(access::Explain),
    Who(access::Who),
    Report(past::Report),
    Changes(past::Changes),
    Sync(sync::Sync),
    Doctor(doctor::Doctor),
    History(history::History),
    Revert(history::Revert),
    Import(migrate::Import),
    Export(migrate::Export),
    Push(migrate::Push),
    Targets(targets::Targets),
    Backup(backup::Backup),
    Restore(backup::Restore),
    Verify(verify::Verify),
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  rolebridge completions bash > /etc/bash_completion.d/rolebridge")]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self, options: &Options) -> Result<Exit, Failure> {
        match self {
            Self::Serve(command) => command.run(options),
            Self::Token(command) => command.run(options),
            Self::Scope(command) => command.run(options),
            Self::Role(command) => command.run(options),
            Self::Grant(command) => command.run(options),
            Self::Revoke(command) => command.run(options),
            Self::Group(command) => command.run(options),
            Self::Grants(command) => command.run(options),
            Self::Explain(command) => command.run(options),
            Self::Who(command) => command.run(options),
            Self::Report(command) => command.run(options),
            Self::Changes(command) => command.run(options),
            Self::Sync(command) => command.run(options),
            Self::Doctor(command) => command.run(options),
            Self::History(command) => command.run(options),
            Self::Revert(command) => command.run(options),
            Self::Import(command) => command.run(options),
            Self::Export(command) => command.run(options),
            Self::Push(command) => command.run(options),
            Self::Targets(command) => command.run(options),
            Self::Backup(command) => command.run(options),
            Self::Restore(command) => command.run(options),
            Self::Verify(command) => command.run(options),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "rolebridge", &mut script);
                output::print(String::from_utf8_lossy(&script).trim_end())?;
                Ok(Exit::Done)
            }
        }
    }
}

pub(crate) fn run() -> ExitCode {
    let cli = Cli::parse();
    match cli.command.run(&cli.options) {
        Ok(exit) => ExitCode::from(exit as u8),
        Err(Failure(reason)) => {
            output::print_error(&reason);
            ExitCode::FAILURE
        }
    }
}
