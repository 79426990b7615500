use std::fs::read_to_string;

use crate::support::{Setup, repository, run};

fn example() -> String {
    read_to_string(repository("config/rolebridge.toml")).unwrap()
}

#[test]
fn the_example_configuration_starts_a_server() {
    Setup::new(&example()).start().anonymous().get("/readyz").is(200);
}

#[test]
fn the_example_still_loads_with_every_line_switched_on() {
    let example = example();
    let lines =
        example.lines().map(|line| line.strip_prefix('#').filter(|rest| !rest.starts_with(' ')).unwrap_or(line));
    let switched_on = Vec::from_iter(lines).join("\n");
    assert!(switched_on.contains("\n[[target]]"));
    // A command reads the configuration and then stops for want of a token, so none of its hosts is dialled.
    let setup = Setup::new(&switched_on).file("reader.pw", "example");
    let refusal = run(&mut setup.command(&["grants"])).exits(1).stderr;
    assert!(refusal.contains("no token"), "{refusal}");
}

#[test]
fn the_manual_names_every_key() {
    let manual =
        ["configuration", "directories"].map(|page| read_to_string(repository(&format!("docs/{page}.md"))).unwrap());
    for table in ["", "[tls]", "[[directory]]", "[gitlab]", "[concord]", "[grafana]", "[[target]]", "[translate.x]"] {
        // The refusal of an unknown key lists the known ones.
        let refusal = Setup::new(&format!("{table}\nunheard_of = 1")).refusal();
        let keys: Vec<_> = refusal.split('`').skip(3).step_by(2).collect();
        assert!(!keys.is_empty(), "{refusal}");
        for key in keys {
            let forms = [format!("`{key}`"), format!("[{key}]"), format!("[{key}.")];
            assert!(forms.iter().any(|form| manual.iter().any(|page| page.contains(form))), "{table} {key}");
        }
    }
}
