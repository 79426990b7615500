//! Running the commands of a page of the manual, and comparing what they print with what it shows.

use std::path::Path;
use std::process::Command;

use super::run;

/// Each fenced block, with the last word of the text before it, and its language.
pub(crate) fn blocks(page: &str) -> Vec<(&str, &str, &str)> {
    let parts: Vec<_> = page.split("```").collect();
    let blocks = parts.chunks_exact(2).map(|pair| {
        let (language, content) = pair[1].split_once('\n').unwrap();
        (pair[0].split_whitespace().last().unwrap_or_default(), language, content)
    });
    blocks.collect()
}

/// Runs each `$` line of the page's `console` blocks in `folder`. Every `rolebridge` command gets `flags` too.
pub(crate) fn check_sessions(page: &str, folder: &Path, flags: &str) {
    let sessions = blocks(page).into_iter().filter(|(_, language, _)| *language == "console");
    let sessions = format!("\n{}", String::from_iter(sessions.map(|(.., content)| content)));
    let steps: Vec<_> =
        sessions.split("\n$ ").skip(1).map(|step| step.split_once('\n').unwrap_or((step, ""))).collect();
    assert!(steps.len() > 3);
    for (typed, shown) in steps {
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("rolebridge() {{ \"$BINARY\" {flags} \"$@\"; }}; exec 2>&1; {typed}"));
        shell.env_clear().env("BINARY", env!("CARGO_BIN_EXE_rolebridge")).current_dir(folder);
        assert_eq!(timeless(&run(&mut shell).stdout), timeless(shown), "{typed}");
    }
}

/// Times differ from run to run.
fn timeless(text: &str) -> String {
    let lines = text.lines().map(|line| match (line.split_once(", 20"), line.split_once(" UTC")) {
        (Some((start, _)), Some((_, end))) => format!("{start}{end}"),
        _ => line.into(),
    });
    Vec::from_iter(lines).join("\n")
}
