use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::writers::writers;
use super::*;
use crate::support::Output;

fn restore(setup: &Setup, file: &Path) -> Output {
    run(setup.command(&["restore"]).arg(file))
}

/// Restores `old`'s backup, and starts a server on it with `old`'s key and admin token.
fn successor(old: &Server, setup: Setup) -> Server {
    restore(&setup, &old.setup.path("saved")).exits(0);
    fs::create_dir_all(setup.path("data")).unwrap();
    let setup = setup.file("data/admin.token", &old.admin_token);
    match fs::read_to_string(old.setup.path("data/signing.key")) {
        Ok(key) => setup.variable("ROLEBRIDGE_SIGNING_KEY", &key).start(),
        Err(_) => setup.start(),
    }
}

fn busy_server() -> Server {
    let server = Server::empty();
    assert!(writers(1).iter_mut().all(|writer| (0..10).all(|_| writer.write(&server.admin()))));
    server
}

#[test]
fn a_restore_brings_back_every_list_and_the_history() {
    let old = busy_server();
    assert_eq!(old.run(&["backup", "saved", "--json"]).exits(0).json()["revision"], old.revision());
    assert_eq!(old.setup.path("saved").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    let new = successor(&old, Setup::new(""));
    assert_eq!(everything(&new), everything(&old));
    assert!(new.admin().get(&format!("{API}/backup")).is(200).bytes == fs::read(old.setup.path("saved")).unwrap());
    grant(&new.admin(), "later").is(201);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_backup_moves_a_store_to_postgresql_and_back() {
    let (old, cluster) = (busy_server(), Cluster::new());
    old.run(&["backup", "saved"]).exits(0);
    let moved = successor(&old, cluster.setup(""));
    assert_eq!(everything(&moved), everything(&old));
    assert!(!moved.setup.path("data/rolebridge.db").exists());
    assert_has(&restore(&cluster.setup(""), &old.setup.path("saved")).exits(1).stderr, "already has data");

    grant(&moved.admin(), "later").is(201);
    moved.run(&["backup", "saved"]).exits(0);
    let key = fs::read_to_string(old.setup.path("data/signing.key")).unwrap();
    let back = successor(&moved, Setup::new("").variable("ROLEBRIDGE_SIGNING_KEY", &key));
    assert_eq!(everything(&back), everything(&moved));
}

#[test]
fn a_backup_during_writes_holds_all_up_to_one_revision() {
    let old = Server::empty();
    let first = old.revision();
    let acknowledged = std::thread::scope(|threads| {
        let backup = threads.spawn(|| {
            let acknowledged = eventually("some writes", || Some(old.revision()).filter(|now| *now > first + 20));
            old.run(&["backup", "saved"]).exits(0);
            acknowledged
        });
        for number in (0..20_000).take_while(|_| !backup.is_finished()) {
            grant(&old.admin(), &format!("group-{number}")).is(201);
        }
        backup.join().unwrap()
    });
    let saved = grants(&successor(&old, Setup::new("")));
    let revision = saved["revision"].as_u64().unwrap();
    assert!(revision >= acknowledged);
    assert_eq!(
        saved["grants"].as_array().unwrap()[..],
        grants(&old)["grants"].as_array().unwrap()[..(revision - first) as usize]
    );
}

#[test]
fn without_the_old_key_the_grants_are_back_and_the_old_tokens_are_not() {
    let mut old = Server::empty();
    grant(&old.admin(), "devs").is(201);
    old.kill();
    old.run(&["backup", "saved"]).exits(0);
    let setup = Setup::new("");
    assert_has(&restore(&setup, &old.setup.path("saved")).exits(0).stdout, "signing.key");
    let new = setup.start();
    assert!(has_role(&new, "devs"));
    grant(&new.client(&old.admin_token), "ops").is(401);
}

#[test]
fn restore_leaves_a_store_with_data_alone() {
    let server = Server::empty();
    server.run(&["backup", "saved"]).exits(0);
    grant(&server.admin(), "devs").is(201);
    let before = server.admin().get(&format!("{API}/backup")).is(200).text();
    assert_has(&server.run(&["restore", "saved"]).exits(1).stderr, "already has data");
    assert_eq!(server.admin().get(&format!("{API}/backup")).is(200).text(), before);
}

#[test]
fn a_bad_backup_is_refused_before_anything_is_made() {
    let whole = Server::empty().admin().get(&format!("{API}/backup")).is(200).text();
    for (file, cause) in [
        (whole[..whole.len() - 30].to_owned(), "cut short"),
        (whole.replace("owner", "0wner"), "checksum"),
        (whole.replace("\"rolebridge_backup\":1", "\"rolebridge_backup\":2"), "upgrade rolebridge"),
        (String::new(), "not a rolebridge backup"),
    ] {
        let setup = Setup::new("").file("saved", file);
        assert_has(&restore(&setup, Path::new("saved")).exits(1).stderr, cause);
        assert!(!setup.path("data").exists());
    }
}

#[test]
fn backup_replaces_only_a_backup_and_only_with_a_whole_one() {
    let server = Server::empty();
    assert_has(&server.run(&["backup", "data/rolebridge.db"]).exits(1).stderr, "is not a backup");
    server.run(&["backup", "saved"]).exits(0);
    let (reader, first) = (server.token(&["rolebridge:read"], None), fs::read(server.setup.path("saved")).unwrap());
    assert_has(
        &run(server.setup.command(&["backup", "saved"]).env("ROLEBRIDGE_TOKEN", reader)).exits(1).stderr,
        "admin",
    );
    assert!(fs::read(server.setup.path("saved")).unwrap() == first);
    server.run(&["backup", "saved"]).exits(0);
    assert!(fs::read(server.setup.path("saved")).unwrap().len() > first.len());
}
