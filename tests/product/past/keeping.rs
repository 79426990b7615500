//! The record through kills, upgrades and several servers, and its end after `access_history`.

use std::fs;

use super::*;
use crate::support::repository;

/// Ana's changes, if she joins `devs` and leaves it in turn.
fn back_and_forth(turns: usize) -> Vec<&'static str> {
    ["ana gained developer: joined devs", "ana lost developer: left devs"].into_iter().cycle().take(turns).collect()
}

fn company_in_turn(turn: usize) -> Vec<String> {
    company(if turn.is_multiple_of(2) { &["uid=ana"] } else { &[] })
}

#[test]
fn a_kill_during_a_sync_neither_loses_nor_doubles_a_change() {
    let mut server = start(&format!("{DIRECTORY}removal_guard = false"), &company(&[]));
    grant(&server, "devs", "developer", "main");
    for turn in 0..8 {
        write_directory(&server, &company_in_turn(turn));
        let admin = server.admin();
        std::thread::scope(|threads| {
            threads.spawn(|| admin.try_send("POST", &format!("{API}/sync"), None, &[]).is_ok());
            std::thread::sleep(Duration::from_millis(2 * turn as u64));
            // The start reads the file again.
            server.restart();
        });
    }
    assert_eq!(changes(&server.admin(), "user=ana"), back_and_forth(8));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn two_servers_that_sync_at_once_keep_one_record() {
    let cluster = Cluster::new();
    let config = format!("{DIRECTORY}removal_guard = false");
    let servers = [(); 2].map(|()| cluster.setup(&config).file("people.ldif", company(&[]).join("\n")).start());
    grant(&servers[0], "devs", "developer", "main");
    let mut times = Vec::new();
    for turn in 0..8 {
        servers.iter().for_each(|server| write_directory(server, &company_in_turn(turn)));
        std::thread::scope(|threads| {
            for server in &servers {
                threads.spawn(|| server.admin().post(&format!("{API}/sync"), json!({})).is(200));
            }
        });
        times.push(moment());
    }
    for server in &servers {
        assert_eq!(changes(&server.admin(), "user=ana"), back_and_forth(8));
        let held = times.iter().map(|time| roles_at(&server.admin(), "ana", time).len());
        assert_eq!(Vec::from_iter(held), [1, 0, 1, 0, 1, 0, 1, 0]);
    }
}

#[test]
fn an_upgraded_store_starts_its_record_at_the_upgrade() {
    let setup = Setup::new(DIRECTORY).file("people.ldif", person("stranger", 1));
    fs::create_dir(setup.path("data")).unwrap();
    fs::copy(repository("tests/data/stores/1/rolebridge.db"), setup.path("data/rolebridge.db")).unwrap();
    let before = moment();
    let server = setup.start();
    let (admin, after) = (server.admin(), moment());

    assert_refused(&admin, &format!("report?at={before}"), 400, "the record of access starts at");
    assert_eq!(changes(&admin, ""), [""; 0]);
    // The guard holds the stranger's snapshot, so the one that the old release stored is in force.
    let report = admin.get(&format!("{API}/report")).is(200).text();
    assert!(report.lines().count() > 1, "{report}");
    server.run(&["sync"]).exits(3);
    server.run(&["sync", "--accept"]).exits(0);
    assert_ne!(admin.get(&format!("{API}/report")).is(200).text(), report);
    assert_eq!(admin.get(&format!("{API}/report?at={after}")).is(200).text(), report);
}

/// Whether any file of the store has these bytes.
fn store_has(server: &Server, word: &str) -> bool {
    let files = fs::read_dir(server.setup.path("data")).unwrap().filter_map(|file| fs::read(file.unwrap().path()).ok());
    files.into_iter().any(|bytes| bytes.windows(word.len()).any(|window| window == word.as_bytes()))
}

#[test]
fn after_access_history_no_file_names_a_leaver_or_a_removed_directory() {
    let main = format!("{DIRECTORY}default = true\ninterval = '300ms'\nremoval_guard_window = '1s'\n");
    let both = format!("{main}[[directory]]\nid = 'old'\nldif = 'old.ldif'\n");
    // Enough people that the snapshot takes pages of its own.
    let mut people = Vec::from_iter((0..200).map(|number| person(&format!("leaver{number}"), 10 + number)));
    people.extend(company(&["uid=leaver1", "uid=ana", "uid=bo"]));
    let setup = Setup::new(&both).file("people.ldif", people.join("\n")).file("old.ldif", person("veteran", 5));
    let mut server = setup.start();
    grant(&server, "devs", "developer", "main");
    let before = moment();
    server.kill();
    write_directory(&server, &company(&["uid=ana", "uid=bo"]));
    let mut restart_with = |keep: &str| {
        fs::write(server.setup.path("rolebridge.toml"), format!("access_history = '{keep}'\n{main}")).unwrap();
        server.restart();
        server.admin()
    };
    let admin = restart_with("400d");
    assert_eq!(roles_at(&admin, "leaver1", &before), ["developer in main"]);
    assert_eq!(roles_at(&admin, "veteran", &before), [""; 0]);

    restart_with("1s");
    eventually("the deletion", || (!store_has(&server, "leaver") && !store_has(&server, "veteran")).then_some(()));
    assert!(store_has(&server, "uid=ana"));

    // Keeping more again does not bring a wrong answer.
    fs::write(server.setup.path("rolebridge.toml"), &main).unwrap();
    server.restart();
    assert_refused(&server.admin(), &format!("report?at={before}"), 400, "the record of access starts at");
}

#[test]
fn a_bad_access_history_stops_the_start() {
    let refusal = Setup::new("access_history = 'forever'").refusal();
    assert!(refusal.contains("access_history must be a time from 1s to 36500d"), "{refusal}");
}
