//! A person's access, and a scope's holders, at a past time.

use super::*;

/// What the routes that take `at` say, without that field.
fn answers(server: &Server, at: &str) -> Vec<Value> {
    let paths = ["users/ana/access?explain=true", "users/bo/access?scope=main", "scopes/main/holders?"];
    let ask = |path: &str| server.admin().get(&format!("{API}/{path}&{at}")).is(200);
    let mut answers = paths.map(|path| ask(path).json());
    answers.iter_mut().for_each(|answer| _ = answer.as_object_mut().unwrap().remove("at"));
    answers.into_iter().chain([ask("report?").text().into()]).collect()
}

#[test]
fn each_past_time_gets_the_answer_of_then_also_after_a_restart_and_a_restore() {
    let mut server = start(DIRECTORY, &company(&[]));
    let mut answered = Vec::new();
    let mut remember = |server: &Server| answered.push((answers(server, ""), moment()));
    remember(&server);
    grant(&server, "devs", "maintainer", "main");
    grant(&server, "staff", "guest", "main");
    remember(&server);
    sync(&server, &company(&["uid=ana", "cn=staff"]));
    remember(&server);
    sync(&server, &company(&["cn=staff"]));
    remember(&server);
    server.run(&["grant", "(uid=ana)", "owner", "--until", "2999-01-01", "--reason", "INC-1"]).exits(0);
    remember(&server);
    server.run(&["revoke", "devs", "maintainer"]).exits(0);
    remember(&server);
    assert!(answered.windows(2).all(|pair| pair[0].0 != pair[1].0));

    let assert_kept = |server: &Server| {
        for (then, time) in &answered {
            assert_eq!(&answers(server, &format!("at={time}")), then, "at {time}");
        }
    };
    assert_kept(&server);
    server.restart();
    assert_kept(&server);
    server.run(&["backup", "saved"]).exits(0);
    let restored = Setup::new(DIRECTORY).file("people.ldif", company(&["uid=ana", "uid=bo"]).join("\n"));
    run(restored.command(&["restore"]).arg(server.setup.path("saved"))).exits(0);
    assert_kept(&restored.start());
}

#[test]
fn the_commands_look_back() {
    let server = start(DIRECTORY, &company(&[]));
    grant(&server, "devs", "maintainer", "main");
    grant(&server, "staff", "guest", "main");
    let before = moment();
    sync(&server, &company(&["uid=ana"]));
    let during = moment();
    sync(&server, &company(&[]));

    let print = |arguments: &[&str]| server.run(arguments).exits(0).stdout;
    assert!(print(&["explain", "ana", "--at", &during]).contains("maintainer  devs        ana > devs"));
    assert!(print(&["explain", "ana", "--at", &before]).starts_with("ana held nothing at 20"));
    let holders = print(&["who", "main", "--role", "40", "--at", &during]);
    assert!(holders.contains("ana") && !holders.contains("bo"), "{holders}");
    assert_eq!(print(&["who", "main", "--role", "maintainer"]), "Nobody holds maintainer in main.\n");
}

#[test]
fn a_person_is_followed_through_a_rename_and_a_reused_name_is_not_confused() {
    let staff = |people: &[(&str, u32)], dev: &str| {
        Vec::from_iter(people.iter().map(|(name, id)| person(name, *id)).chain([group("devs", &[dev])]))
    };
    let server =
        start(&format!("{DIRECTORY}removal_guard = false"), &staff(&[("ana", 1), ("bo", 2), ("cy", 3)], "uid=ana"));
    grant(&server, "devs", "developer", "main");
    let (admin, first) = (server.admin(), moment());
    // Ana becomes Anna. Bo takes her old name, a newcomer takes his, and Cy leaves.
    sync(&server, &staff(&[("anna", 1), ("ana", 2), ("bo", 4)], "uid=anna"));

    assert_eq!(roles_at(&admin, "anna", &first), ["developer in main"]);
    assert_eq!(roles_at(&admin, "ana", &first), [""; 0]);
    assert_eq!(admin.get(&format!("{API}/users/ana/access?at={first}")).json()["user"], "bo");
    assert_eq!(roles_at(&admin, "cy", &first), [""; 0]);
    assert_refused(&admin, &format!("users/bo/access?at={first}"), 404, &id_of(2));
    assert_eq!(roles_at(&admin, &id_of(1), &first), ["developer in main"]);
    assert_eq!(changes(&admin, "user=anna"), ["ana gained developer: admin granted it to devs in revision 3"]);

    sync(&server, &staff(&[("ana", 2)], "uid=ana"));
    assert_eq!(roles_at(&admin, "anna", &first), ["developer in main"]);
    assert_eq!(changes(&admin, "user=anna")[1], "anna lost developer: the account was removed");
    assert_refused(&admin, &format!("users/nobody/access?at={first}"), 404, "there was no user \"nobody\" at");
    assert_refused(&admin, "changes?user=nobody", 404, "there is no user");
}

#[test]
fn a_time_outside_the_record_is_an_error_that_says_where_it_starts() {
    let server = start(DIRECTORY, &company(&[]));
    let admin = server.admin();
    let list = admin.get(&format!("{API}/changes")).is(200).json();
    let starts = text(&list["record_starts"]);
    for path in ["users/ana/access?at", "scopes/main/holders?at", "report?at", "changes?since"] {
        assert_refused(&admin, &format!("{path}=2020-01-01"), 400, &format!("the record of access starts at {starts}"));
        assert_refused(&admin, &format!("{path}=2999-01-01T00:00:00Z"), 400, "is in the future");
        assert_refused(&admin, &format!("{path}=yesterday"), 400, "must be like 2026-03-01");
        assert_refused(&admin, &format!("{path}="), 400, "must be like 2026-03-01");
        admin.get(&format!("{API}/{path}={starts}")).is(200);
    }
    assert_refused(&admin, "changes?until=2020-01-01", 400, "the record of access starts at");
    grant(&server, "devs", "guest", "new");
    assert_refused(&admin, &format!("scopes/new/holders?at={starts}"), 404, "there was no scope \"new\" at");
}

#[test]
fn a_limited_token_learns_no_group_above_its_scope_and_nothing_from_before_it() {
    let server = start(DIRECTORY, &company(&[]));
    let before = moment();
    server.admin().put(&format!("{API}/scopes/acme"), json!({})).is(201);
    grant(&server, "staff", "guest", "acme/pay");
    grant(&server, "staff", "owner", "other");
    let limited = server.client(&server.token(&["rolebridge:read"], Some("acme/pay")));
    server.run(&["grant", "devs", "maintainer", "--scope", "acme", "--reason", "secret plan"]).exits(0);
    sync(&server, &company(&["uid=ana"]));
    let during = moment();
    server.run(&["revoke", "devs", "maintainer", "--scope", "acme", "--reason", "secret plan"]).exits(0);

    assert_eq!(roles_at(&limited, "ana", &during), ["maintainer in acme"]);
    let outside = "maintainer: a change outside this token's scope";
    assert_eq!(changes(&limited, "user=ana"), [format!("ana gained {outside}"), format!("ana lost {outside}")]);
    assert_eq!(changes(&limited, "user=bo").len(), 1);
    for path in ["users/ana/access?explain=true&at", "users/bo/access?explain=true&at", "report?at", "changes?until"] {
        let reply = limited.get(&format!("{API}/{path}={during}")).is(200).text();
        assert!(["devs", "secret", "other"].iter().all(|word| !reply.contains(word)), "{reply}");
    }
    assert_refused(&limited, &format!("report?at={before}"), 404, "this token is limited to did not exist at");
    assert_refused(&limited, &format!("scopes/acme/holders?at={during}"), 403, "outside the scope");
    assert_refused(&limited, "changes?scope=other", 403, "outside the scope");
}
