//! Runs the commands of `docs/migration.md`, and compares what they print with what it shows.

use std::fs;

use crate::support::manual::{blocks, check_sessions};
use crate::support::{Server, Setup, repository};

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
    check_sessions(&guide, &server.setup.path(""), "--config rolebridge.toml");
}
