//! `rolebridge verify`, and saving what is good of a damaged store.

use std::fs;

use rolebridge_store::{Location, Revision};

use super::*;

const PEOPLE: &str = "dn: uid=ana,dc=example,dc=com\nobjectClass: inetOrgPerson\nuid: ana\n";
const CONFIG: &str = "[[directory]]\nldif = 'people.ldif'";

/// A stopped server with eight revisions. The fifth grants to `late`.
fn stopped_server(setup: Setup) -> Server {
    let mut server = setup.file("people.ldif", PEOPLE).start();
    grant(&server.admin(), "leaver").is(201);
    server.run(&["token", "create", "job", "--permission", "api"]).exits(0);
    grant(&server.admin(), "late").is(201);
    server.run(&["revoke", "leaver", "developer"]).exits(0);
    server.run(&["token", "revoke", "job"]).exits(0);
    server.run(&["scope", "set", "acme"]).exits(0);
    assert_has(&server.run(&["verify"]).exits(0).stdout, "is whole.\nRevisions: 8. Slots: 3. Checkpoint: none.");
    terminate(&server);
    assert_eq!(exit_code(&mut server), Some(0));
    server
}

fn is_saved_up_to_the_damage(server: &Server) {
    assert_has(&server.setup.refusal(), "revision 5 does not match its checksum");
    let verdict = server.run(&["verify", "--save", "saved"]).exits(3).stdout;
    for line in [
        "is damaged:\n  revision 5: missing, changed or unreadable\n",
        "The last good revision is 4.",
        "\n! revision 5, with unknown changes\n",
        "\n!   revoked developer from leaver in main\n",
        "\n!   revoked the token job\n",
        "\n    created the scope acme\n",
        "After a restore, that access is back.",
        "Saved the store up to revision 4 in saved.",
    ] {
        assert_has(&verdict, line);
    }

    let (new, saved) = (Setup::new(""), server.setup.path("saved"));
    let refusal = run(new.command(&["restore"]).arg(&saved)).exits(3).stderr;
    assert_has(&refusal, "Every revision after 4 is lost. At least 2 of their changes may have taken access away.");
    assert!(!new.path("data").exists());
    run(new.command(&["restore", "--accept-loss"]).arg(&saved)).exits(0);
    let new = new.start();
    assert_eq!(["leaver", "late"].map(|group| has_role(&new, group)), [true, false]);
    assert_eq!(new.run(&["verify", "--json"]).exits(0).json()["slots"], 3);
}

#[test]
fn a_damaged_store_is_saved_up_to_its_last_good_revision_and_left_as_it_is() {
    let server = stopped_server(Setup::new(CONFIG));
    tamper(&server, "UPDATE revisions SET author = 'eve' WHERE number = 5");
    let before = fs::read(server.setup.path("data/rolebridge.db")).unwrap();
    is_saved_up_to_the_damage(&server);
    assert!(fs::read(server.setup.path("data/rolebridge.db")).unwrap() == before);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_damaged_store_in_postgresql_is_saved_up_to_its_last_good_revision() {
    let cluster = Cluster::new();
    assert_has(&run(&mut cluster.setup("").command(&["verify"])).exits(1).stderr, "no tables of rolebridge");
    let server = stopped_server(cluster.setup(CONFIG));
    cluster.sql("UPDATE rolebridge_revisions SET author = 'eve' WHERE number = 5");
    is_saved_up_to_the_damage(&server);
}

#[test]
fn a_revision_that_is_stored_well_and_makes_no_sense_is_found() {
    let grant = json!({"id": 99, "scope": 1, "role": 7, "subject": "x", "dialect": "native", "spelled": 99});
    let hook = json!({"kind": "gitlab.hook", "anchor": {"scope": 1}, "name": "1", "value": 7});
    for (change, fault) in [
        (json!({"role": {"remove": {"id": 99, "name": "x"}}}), "revision 9 does not follow from those before it"),
        (json!({"denial": {"add": grant}}), "revision 9 cannot be decoded"),
        (json!({"record": {"add": hook}}), "revision 9: the gitlab.hook record"),
    ] {
        let server = stopped_server(Setup::new(CONFIG));
        let store = rolebridge_store::open(&Location::Sqlite(server.setup.path("data/rolebridge.db"))).unwrap();
        let last = store.read(7, 1).unwrap().remove(0);
        store.append(&[Revision { number: 9, changes: json!([change]).to_string(), ..last }]).unwrap();

        let verdict = server.run(&["verify", "--json"]).exits(3).json();
        assert_has(verdict["faults"][0].as_str().unwrap(), fault);
        assert_eq!(verdict["last_good_revision"], 8);
    }
}

#[test]
fn a_damaged_slot_costs_only_the_slots_that_belong_with_it() {
    let server = stopped_server(Setup::new(CONFIG));
    tamper(&server, "UPDATE slots SET bytes = x'00' WHERE key LIKE '%/read/%'");
    let verdict = server.run(&["verify", "--json", "--save", "saved"]).exits(3).json();
    assert_eq!((&verdict["last_good_revision"], &verdict["lost_revisions"]), (&json!(8), &json!([])));
    assert_eq!(verdict["lost_slots"].as_array().unwrap().len(), 2);

    let new = Setup::new(CONFIG).file("people.ldif", PEOPLE);
    run(new.command(&["restore", "--accept-loss"]).arg(server.setup.path("saved"))).exits(0);
    new.start().admin().get(&format!("{API}/users/ana/access")).is(200);
}

#[test]
fn a_file_that_is_cut_short_is_saved_as_far_as_it_goes() {
    let mut server = Server::empty();
    (0..60).for_each(|number| drop(grant(&server.admin(), &format!("group-{number}")).is(201)));
    terminate(&server);
    assert_eq!(exit_code(&mut server), Some(0));
    let path = server.setup.path("data/rolebridge.db");
    let whole = fs::read(&path).unwrap();
    fs::write(&path, &whole[..whole.len() - 4096]).unwrap();

    let verdict = server.run(&["verify", "--json", "--save", "saved"]).exits(3).json();
    let last_good = verdict["last_good_revision"].as_u64().unwrap();
    assert!((20..62).contains(&last_good), "{verdict}");
    assert_eq!(verdict["unreadable_revisions"], json!([{"first": last_good + 1, "last": null}]));
    run(Setup::new("").command(&["restore", "--accept-loss"]).arg(server.setup.path("saved"))).exits(0);
}

#[test]
fn what_is_no_store_cannot_be_checked_and_is_not_made_one() {
    let setup = Setup::new("");
    assert_has(&run(&mut setup.command(&["verify"])).exits(1).stderr, "there is no store at");
    assert!(!setup.path("data").exists());
    fs::create_dir(setup.path("data")).unwrap();
    let setup = setup.file("data/rolebridge.db", "Dear diary".repeat(500));
    assert_has(&run(&mut setup.command(&["verify"])).exits(1).stderr, "not a database");
}
