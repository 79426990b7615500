//! Groups, and a person's ways through them.

use super::*;

#[test]
fn a_group_is_found_and_shows_its_members_its_neighbours_and_all_that_it_gives() {
    let server = server();
    grant(&server, "staff", "guest", "acme");
    grant(&server, "devs", "developer", "secret");
    let admin = Visitor::admin(&server);
    assert_has(&admin.reads("/groups?q=DEV"), "1 group Group DN People Grants devs cn=devs,dc=example 2 1");
    let page = admin.reads("/group?group=devs");
    for part in [
        "It is in staff It contains 開発部",
        "staff guest acme 10",
        "devs developer secret 2",
        "ana Ana Example ana@example.com Directly 山田 山田 太郎 山田@example.com Through another group",
    ] {
        assert_has(&page, part);
    }
    assert_eq!(admin.page("/group?group=devs").matches("name=\"picked\"").count(), 1, "only its own can be ticked");
    assert_has(&words(&admin.client.get("/group?group=stuff").is(404).text()), "did you mean \"staff\"?");
}

#[test]
fn a_limited_token_is_listed_only_the_groups_that_matter_in_its_scopes() {
    let server = server();
    grant(&server, "staff", "guest", "acme");
    grant(&server, "devs", "developer", "acme/web");
    grant(&server, "(ou=ana)", "owner", "secret");
    let limited = Visitor::signed_in(&server, &server.token(READ, Some("acme/web")));
    assert_has(&limited.reads("/groups"), "2 groups");
    let person = limited.reads("/person?name=ana");
    assert_has(&person, "guest acme inherited");
    for page in [limited.reads("/groups"), person] {
        assert_lacks(&page, "staff");
    }
    assert_has(&limited.reads("/group?group=staff"), "What it gives Nothing");
    limited.client.get("/group?group=(ou=ana)").is(404);
}

#[test]
fn a_person_has_their_details_their_groups_and_every_way_to_a_role_in_one_row() {
    let ldif = company(0)
        + "dn: cn=all,dc=example\nobjectClass: groupOfNames\ncn: all\n\
                             member: cn=devs,dc=example\nmember: uid=ana,dc=example\n";
    let server = Setup::new("[[directory]]\nldif = 'people.ldif'").file("people.ldif", ldif).start();
    grant(&server, "all", "developer", "main");
    let spelling = json!({"ldapDn": "cn=all,dc=example", "roles": ["developer"]});
    server.admin().post("/api/v1/ldap/mapping", spelling).is(200);
    assert_eq!(grants(&server).len(), 2);

    let admin = Visitor::admin(&server);
    let page = admin.reads("/person?name=ana");
    for part in [
        "Mail ana@example.com DN uid=ana,dc=example",
        "1 role Role Scope Through developer main all the grant devs → all the grant Groups 3 groups",
        "devs cn=devs,dc=example Directly staff cn=staff,dc=example Through another group",
    ] {
        assert_has(&page, part);
    }
    assert_has(
        &admin.reads("/"),
        "1 grant Select Group Role Scope People Ends Shown in all 2 spellings developer main",
    );
}
