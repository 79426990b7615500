//! Who gained and lost what, when and why.

use super::*;

#[test]
fn each_change_says_why() {
    let with = |more: &str, devs: &[&str], inner: &[&str]| {
        vec![person("ana", 1) + more, group("devs", devs), group("inner", inner)]
    };
    let server = start(&format!("{DIRECTORY}removal_guard = false"), &with("", &["uid=ana"], &[]));
    server.run(&["grant", "devs", "developer", "--reason", "HR-1"]).exits(0);
    sync(&server, &with("", &[], &["uid=ana"]));
    sync(&server, &with("", &["cn=inner"], &["uid=ana"]));
    sync(&server, &with("nsAccountLock: true\n", &["cn=inner"], &["uid=ana"]));
    sync(&server, &with("", &["uid=ana"], &[]));
    // A second way to the same role, and then only that one.
    sync(&server, &with("", &["uid=ana", "cn=inner"], &["uid=ana"]));
    sync(&server, &with("", &["cn=inner"], &["uid=ana"]));
    server.run(&["revoke", "devs", "developer", "--reason", "HR-2"]).exits(0);
    server.run(&["grant", "devs", "owner", "--until", "2s"]).exits(0);

    let listed = eventually("the end", || Some(changes(&server.admin(), "")).filter(|listed| listed.len() == 8));
    let expected = [
        "ana gained developer: admin granted it to devs in revision 3",
        "ana lost developer: left devs",
        "ana gained developer: their group inner joined devs",
        "ana lost developer: the account was disabled",
        "ana gained developer: the account was enabled",
        "ana lost developer: admin revoked it from devs in revision 4",
        "ana gained owner: admin granted it to devs in revision 5",
        "ana lost owner: the grant to devs ended",
    ];
    assert_eq!(listed, expected);
    let printed = server.run(&["changes", "--user", "ana"]).exits(0).stdout;
    assert!(printed.contains("revision 3 (HR-1)") && printed.contains("revision 4 (HR-2)"), "{printed}");
    let left = &server.run(&["changes", "--json"]).exits(0).json()["changes"][6];
    let fields = ["cause", "through", "group", "user_id"].map(|key| text(&left[key]));
    assert_eq!(fields, ["membership", "cn=devs,dc=x", "devs", &id_of(1)]);
}

#[test]
fn pages_times_and_scopes_pick_from_one_list() {
    let server = start(DIRECTORY, &company(&["uid=ana", "uid=bo"]));
    let admin = server.admin();
    grant(&server, "devs", "guest", "acme");
    let middle = moment();
    grant(&server, "staff", "owner", "acme/pay");
    grant(&server, "devs", "reporter", "other");
    let all = changes(&admin, "");
    assert_eq!(all.len(), 5);
    assert_eq!(changes(&admin, &format!("until={middle}")), all[..2]);
    assert_eq!(changes(&admin, &format!("since={middle}")), all[2..]);
    let inherited = "gained guest: admin made, moved, renamed or restored a scope in revision 5";
    assert_eq!(
        changes(&admin, "scope=acme/pay"),
        [format!("bo {inherited}"), format!("ana {inherited}"), all[2].clone()]
    );

    let first = server.run(&["changes", "--limit", "1", "--json"]).exits(0).json();
    // What happens between two pages moves nothing.
    admin.delete(&format!("{API}/scopes/other?force=true")).is(200);
    assert_eq!(changes(&admin, &format!("after={}", text(&first["next"]))), all[..4]);
    assert_eq!(changes(&admin, "scope=other").len(), 4);

    assert_refused(&admin, "changes?scope=never", 404, "there is no scope");
    assert_refused(&admin, "changes?after=x", 400, "after must be a page's next");
    assert_refused(&admin, "changes?limit=10001", 400, "limit must be from 1 to 10000");
    assert_refused(&admin, &format!("changes?since=0s&until={middle}"), 400, "until is before since");
}

#[test]
fn ids_that_appear_and_another_order_change_nothing() {
    let plain = |name: &str| format!("dn: uid={name},dc=x\nobjectClass: inetOrgPerson\nuid: {name}\n");
    let server =
        start(&format!("{DIRECTORY}removal_guard = false"), &[plain("bo"), plain("ana"), group("devs", &["uid=ana"])]);
    grant(&server, "devs", "developer", "main");
    let before = moment();
    sync(&server, &company(&["uid=ana"]));
    sync(&server, &[person("anna", 1), person("bo", 2), group("devs", &["uid=anna"])]);

    assert_eq!(changes(&server.admin(), "").len(), 1);
    assert_eq!(roles_at(&server.admin(), "anna", &before), ["developer in main"]);
}
