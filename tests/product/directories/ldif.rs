use serde_json::json;

use super::*;

#[test]
fn the_awkward_directory_gives_its_expected_members() {
    assert_awkward_members(&Server::awkward(""));
}

#[test]
fn a_bad_file_stops_the_start_with_its_line() {
    let setup = Setup::new("[[directory]]\nldif = 'people.ldif'");
    assert_has(&setup.refusal(), "people.ldif: No such file");
    assert_has(&setup.file("people.ldif", "dn: cn=a\ncn a\n").refusal(), "people.ldif:2: expected");
}

#[test]
fn a_table_that_cannot_work_stops_the_start_with_its_line() {
    let config = "[[directory]]\nldif = 'a'\n\n[[directory]]\nid = 'b'\nurl = 'ldap://127.0.0.1'\nbind_dn = 'cn=r'";
    assert_has(&Setup::new(config).refusal(), "rolebridge.toml:4: directory \"b\": bind_dn needs a password");
}

#[test]
fn a_filter_holds_once_it_is_acknowledged_and_brings_no_other_change_with_it() {
    let server = staffed(&company(3, 0..3), "");
    rewrite(&server, &company(3, 0..2));
    grant(&server, "(sn>=1)", "filtered");
    assert_eq!(holders(&server, "filtered"), ["u1", "u2"]);
    assert_eq!(holders(&server, "main").len(), 3);
}

#[test]
fn sync_prints_who_gained_and_lost_what() {
    let server = staffed(&company(3, 0..2), "");
    assert_has(&server.run(&["sync"]).exits(0).stdout, "Nobody's access changed.");
    rewrite(&server, &company(3, 1..3));
    assert_eq!(
        server.run(&["sync"]).exits(0).stdout,
        "ldapmain: applied a read of 3 users and 1 group.\n\
         USER  CHANGE  ROLE       SCOPE\nu0    lost    developer  main\nu2    gained  developer  main\n"
    );
    assert_eq!(holders(&server, "main"), ["u1", "u2"]);
}

#[test]
fn the_file_is_read_again_on_the_interval() {
    let server = staffed(&company(2, 0..1), "interval = '200ms'");
    rewrite(&server, &company(2, 0..2));
    eventually("the next read", || (holders(&server, "main").len() == 2).then_some(()));
}

#[test]
fn a_file_that_turns_bad_changes_nothing() {
    let server = staffed(&company(2, 0..2), "");
    rewrite(&server, &format!("{}\nsearch: 2\nresult: 4 Size limit exceeded\n", company(1, 0..1)));
    assert_has(&server.run(&["sync"]).exits(1).stderr, "Size limit exceeded");
    assert_has(status(&server)["error"].as_str().unwrap(), "people.ldif:15");
    assert_eq!(holders(&server, "main").len(), 2);
}

#[test]
fn a_read_past_max_age_grants_nothing_until_the_next_good_one() {
    let server = staffed(&company(1, 0..1), "interval = '200ms'\nmax_age = '1s'");
    rewrite(&server, "broken");
    eventually("the read to expire", || holders(&server, "main").is_empty().then_some(()));
    assert_has(&server.run(&["explain", "u0"]).exits(0).stdout, "older than its max_age");
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "grants nothing: its last good read is older than max_age");
    rewrite(&server, &company(1, 0..1));
    eventually("the next good read", || (holders(&server, "main") == ["u0"]).then_some(()));
}

#[test]
fn each_of_several_directories_answers_for_its_own_provider() {
    let config = "[[directory]]\nid = 'a'\nldif = 'a.ldif'\n[[directory]]\nid = 'b'\nldif = 'b.ldif'\ndefault = true";
    let server = Setup::new(config).file("a.ldif", company(2, 0..1)).file("b.ldif", company(2, 1..2)).start();
    grant(&server, "staff", "main");
    server.admin().post(&format!("{API}/grants"), json!({"group": "(sn=0)", "role": "guest", "provider": "a"})).is(201);
    let access = |path: &str| server.admin().get(&format!("{API}/users/{path}"));
    access("u0/access").is(409);
    assert_eq!(access("u0/access?provider=a").json()["access"], json!([{"scope": "main", "role": "guest"}]));
    assert_eq!(access("u0/access?provider=b").json()["access"], json!([]));
    assert_eq!(access("u1/access?provider=b").json()["access"], json!([{"scope": "main", "role": "developer"}]));
    assert_eq!(
        server.run(&["sync", "--provider", "b", "--json"]).exits(0).json()["reads"].as_array().unwrap().len(),
        1
    );
    assert_has(&server.run(&["sync", "--provider", "c"]).exits(1).stderr, "no directory \"c\"");
}
