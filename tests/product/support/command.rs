//! Running a program to its end.

use std::process::{Command, Stdio};

use serde_json::Value;

/// The binary, with none of its variables taken from the environment of the tests.
pub(crate) fn rolebridge() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rolebridge"));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("ROLEBRIDGE_") || name == "RUST_LOG") {
        command.env_remove(name);
    }
    command
}

#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

pub(crate) fn run(command: &mut Command) -> Output {
    let program = command.get_program().to_owned();
    let output =
        command.stdin(Stdio::null()).output().unwrap_or_else(|error| panic!("cannot run {program:?}: {error}"));
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Output { code: output.status.code(), stdout, stderr }
}

impl Output {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}
