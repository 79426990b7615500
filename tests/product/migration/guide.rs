//! Runs the commands of `docs/migration.md`, and compares what they print with what it shows.

use std::fs;
use std::process::Command;

use crate::support::{Server, Setup, repository, run};

/// Each fenced block, with the last word of the text before it, and its language.
fn blocks(guide: &str) -> Vec<(&str, &str, &str)> {
    let parts: Vec<_> = guide.split("```").collect();
    let blocks = parts.chunks_exact(2).map(|pair| {
        let (language, content) = pair[1].split_once('\n').unwrap();
        (pair[0].split_whitespace().last().unwrap_or_default(), language, content)
    });
    blocks.collect()
}

/// Times differ from run to run.
fn timeless(text: &str) -> String {
    let lines = text.lines().map(|line| match (line.split_once(", 20"), line.split_once(" UTC")) {
        (Some((start, _)), Some((_, end))) => format!("{start}{end}"),
        _ => line.into(),
    });
    Vec::from_iter(lines).join("\n")
}

#[test]
fn the_guide_shows_what_its_commands_print() {
    let (guide, concord) = (fs::read_to_string(repository("docs/migration.md")).unwrap(), Server::empty());
    let ldif = fs::read(repository("crates/rolebridge/src/demo/company.ldif")).unwrap();
    let mut setup = Setup::new("").file("company.ldif", ldif).file("concord.token", &concord.admin_token);
    for (before, _, content) in blocks(&guide) {
        if let Some(name) = before.strip_prefix('`').and_then(|word| word.strip_suffix("`:")) {
            setup = setup.file(name, content.replace("https://concord.example.com", &concord.url));
        }
    }
    let server = setup.start();
    let sessions = blocks(&guide).into_iter().filter(|(_, language, _)| *language == "console");
    let sessions = format!("\n{}", String::from_iter(sessions.map(|(.., content)| content)));
    let steps: Vec<_> =
        sessions.split("\n$ ").skip(1).map(|step| step.split_once('\n').unwrap_or((step, ""))).collect();
    assert!(steps.len() > 5);
    for (typed, shown) in steps {
        let mut shell = Command::new("sh");
        shell
            .arg("-c")
            .arg(format!("rolebridge() {{ \"$BINARY\" --config rolebridge.toml \"$@\"; }}; exec 2>&1; {typed}"));
        shell.env_clear().env("BINARY", env!("CARGO_BIN_EXE_rolebridge")).current_dir(server.setup.path(""));
        assert_eq!(timeless(&run(&mut shell).stdout), timeless(shown), "{typed}");
    }
}
