use serde_json::json;

use super::*;

#[test]
fn a_read_is_held_from_five_losers_who_are_over_a_fifth_or_when_all_lose() {
    for (settings, people, losers, code) in [
        ("", 24, 5, 3),
        ("", 25, 5, 0),
        ("", 5, 4, 0),
        ("", 2, 2, 3),
        ("removal_guard_people = 2", 5, 2, 3),
        ("removal_guard_percent = 50", 12, 6, 0),
        ("removal_guard = false", 10, 10, 0),
    ] {
        let server = staffed(&company(people, 0..people), settings);
        rewrite(&server, &company(people, losers..people));
        server.run(&["sync"]).exits(code);
        assert_eq!(
            holders(&server, "main").len(),
            if code == 3 { people } else { people - losers },
            "{settings} {people}"
        );
    }
}

#[test]
fn accept_applies_the_read_that_was_shown_and_not_the_directory_as_it_now_is() {
    let mut server = staffed(&company(10, 0..10), "");
    rewrite(&server, &company(10, 0..4));
    assert_has(&server.run(&["sync"]).exits(3).stdout, "u4    would lose  developer  main");
    server.restart();
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "6 of the 10 people");
    grant(&server, "(sn=9)", "later");
    rewrite(&server, &company(10, 0..1));
    assert_has(&server.run(&["sync", "--accept"]).exits(0).stdout, "u4    lost");
    assert_eq!(holders(&server, "main"), ["u0", "u1", "u2", "u3"]);
    assert_eq!(holders(&server, "later"), ["u9"]);
    assert_has(&server.run(&["sync", "--accept"]).exits(1).stderr, "no read is held");
}

#[test]
fn a_held_read_that_nobody_has_seen_is_shown_and_not_applied() {
    let server = staffed(&company(10, 0..10), "interval = '200ms'");
    rewrite(&server, &company(10, 0..4));
    let shown = server.run(&["sync", "--json"]).exits(3).json()["reads"][0]["directory"]["held"]["id"].take();
    rewrite(&server, &company(10, 0..1));
    eventually("another held read", || (status(&server)["held"]["id"] != shown).then_some(()));
    server.admin().post(&format!("{API}/sync/accept"), json!({"read": shown})).is(409);
    assert_has(&server.run(&["sync", "--accept"]).exits(3).stdout, "u1    would lose");
    assert_eq!(holders(&server, "main").len(), 10);
    server.run(&["sync", "--accept", status(&server)["held"]["id"].as_str().unwrap()]).exits(0);
    assert_eq!(holders(&server, "main"), ["u0"]);
}

#[test]
fn a_good_read_drops_the_held_one() {
    let server = staffed(&company(10, 0..10), "");
    rewrite(&server, "");
    server.run(&["sync"]).exits(3);
    rewrite(&server, &company(10, 1..10));
    server.run(&["sync"]).exits(0);
    server.run(&["sync", "--accept"]).exits(1);
    assert_eq!(holders(&server, "main").len(), 9);
}

#[test]
fn a_read_with_no_users_is_held_even_before_anyone_holds_a_role() {
    let server = staffed(&company(3, []), "");
    rewrite(&server, "");
    assert_has(
        &server.run(&["sync"]).exits(3).stdout,
        "0 users and 0 groups; the read in force has 3 users and 1 group",
    );
}

#[test]
fn names_that_all_turn_ambiguous_count_as_losses() {
    let server = staffed(&company(6, 0..6), "");
    rewrite(
        &server,
        &format!("{}\n{}", company(6, 0..6), company(6, []).replace("dc=example", "dc=copy").replace("staff", "x")),
    );
    server.run(&["sync"]).exits(3);
}

#[test]
fn a_limited_token_sees_only_its_own_losses_and_cannot_accept() {
    let server = staffed(&company(6, 0..6), "");
    grant(&server, "(sn=5)", "team");
    let limited = server.client(&server.token(&["rolebridge:read", "rolebridge:write"], Some("team")));
    rewrite(&server, &company(1, 0..1));
    let changes = json!([{"user": "u5", "gained": [], "lost": [{"scope": "team", "role": "developer"}]}]);
    let read = limited.post(&format!("{API}/sync"), json!({})).is(200).json()["reads"][0].take();
    assert_eq!((&read["outcome"], &read["changes"]), (&json!("held"), &changes));
    assert_eq!(limited.get(&format!("{API}/sync/held")).is(200).json()["reads"][0]["changes"], changes);
    limited.post(&format!("{API}/sync/accept"), json!({"read": read["directory"]["held"]["id"]})).is(403);
    server.run(&["sync", "--accept"]).exits(3);
}

#[test]
fn a_read_that_takes_a_dn_from_another_directory_answers_for_the_losses_there() {
    let tables = "[[directory]]\nldif = 'people.ldif'\n[[directory]]\nid = 'other'\nldif = 'other.ldif'";
    let server = Setup::new(tables)
        .file("people.ldif", company(1, 0..1).replace("staff", "crew"))
        .file("other.ldif", company(2, 1..2))
        .start();
    grant(&server, "cn=staff,dc=example,dc=com", "main");
    assert_eq!(holders(&server, "main"), ["u1"]);

    rewrite(&server, &company(1, 0..1));
    let reads =
        server.admin().post(&format!("{API}/sync"), json!({"directory": "ldapmain"})).is(200).json()["reads"].take();
    let access = json!([{"scope": "main", "role": "developer"}]);
    let changes = json!([{"user": "u0", "gained": access, "lost": []}, {"user": "u1", "gained": [], "lost": access}]);
    assert_eq!([&reads[0]["outcome"], &reads[0]["changes"]], [&json!("held"), &changes]);
    assert_eq!(holders(&server, "main"), ["u1"]);
}
