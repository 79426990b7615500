use super::*;

#[test]
fn adding_shows_who_gains_and_leaves_out_those_who_hold_the_role_already() {
    let server = server();
    grant(&server, "開発部", "developer", "acme");
    let admin = Visitor::admin(&server);
    let preview = admin.page("/mapping/add?group=devs&role=developer&scope=acme/web");
    assert_has(&words(&preview), "1 person gains a role. Person Change ana gains developer in acme/web Add");
    assert_eq!(grants(&server).len(), 1);

    let added = admin.submit(&preview, "/mapping/add", &[]).is(303);
    assert_has(&admin.reads(added.header("location").unwrap()), "The grant was added.");
    admin.submit(&preview, "/mapping/add", &[]).is(303);
    assert_eq!(grants(&server), ["開発部 developer acme", "devs developer acme/web"]);
    assert_eq!(server.admin().get(&format!("{API}/history")).json()["entries"][0]["dialect"], "console");
    let again = admin.client.get("/mapping/add?group=cn=devs,dc=example&role=developer&scope=acme/web").is(409);
    assert_has(&again.text(), "already has this role");
}

#[test]
fn a_preview_tries_a_new_filter_and_says_when_it_cannot_know() {
    let server = server();
    assert_has(&Visitor::admin(&server).reads("/mapping/add?group=(ou=ana)&role=guest"), "ana gains guest in main");
    let blind = Server::empty();
    let preview = Visitor::admin(&blind).reads("/mapping/add?group=devs&role=guest");
    assert_has(&preview, "cannot be told in full: no directory is configured");
    assert_lacks(&preview, "access changes");
}

#[test]
fn removing_shows_who_loses_and_takes_every_spelling() {
    let server = server();
    let mapping = grant(&server, "devs", "developer", "main");
    let spelling = json!({"ldapDn": "cn=devs,dc=example", "roles": ["developer"]});
    server.admin().post("/api/v1/ldap/mapping", spelling).is(200);
    grant(&server, "開発部", "developer", "main");
    let admin = Visitor::admin(&server);
    let preview = admin.page(&format!("/mapping/remove?{mapping}"));
    assert_has(&words(&preview), "here 2 times");
    assert_has(&words(&preview), "1 person loses a role. Person Change ana loses developer in main Who keeps");
    assert_has(
        &words(&preview),
        "1 person keeps a role through another grant. Who Keeps Through 山田 developer in main 開発部",
    );
    admin.submit(&preview, "/mapping/remove", &[]).is(303);
    assert_eq!(grants(&server), ["開発部 developer main"]);
    admin.submit(&preview, "/mapping/remove", &[]).is(404);
}

#[test]
fn a_revert_shows_its_effect_first_or_why_it_cannot_be_made() {
    let server = server();
    grant(&server, "devs", "owner", "acme");
    let (admin, path) = (Visitor::admin(&server), format!("/revision/revert?number={}", server.revision()));
    let preview = admin.page(&path);
    assert_has(&words(&preview), "granted owner to devs in acme Who gains or loses 2 people lose a role.");
    assert_eq!(grants(&server).len(), 1);
    let reverted = admin.submit(&preview, "/revision/revert", &[]).is(303);
    assert_has(&admin.reads(reverted.header("location").unwrap()), "revoked owner from devs in acme");
    assert_has(&admin.reads(&path), "It cannot be reverted: later changes overlap");
}

#[test]
fn reverting_the_deletion_of_a_scope_shows_the_inherited_roles_that_come_back_too() {
    let server = server();
    grant(&server, "開発部", "guest", "acme");
    grant(&server, "(ou=ana)", "owner", "acme/web");
    server.admin().delete("/api/v4/groups/acme%2Fweb").is(202);
    let preview = Visitor::admin(&server).reads(&format!("/revision/revert?number={}", server.revision()));
    assert_has(&preview, "ana gains owner in acme/web 山田 gains guest in acme/web");
}

#[test]
fn only_the_held_read_that_was_shown_is_accepted() {
    let server = server();
    grant(&server, "staff", "guest", "main");
    hold_a_read(&server, 1);
    let admin = Visitor::admin(&server);
    let stale = admin.page("/health");
    assert_has(&words(&stale), "6 people lose a role. Person Change temp1 loses guest in main");
    hold_a_read(&server, 0);
    admin.submit(&stale, "/health/accept", &[]).is(409);
    assert_has(&admin.reads("/person?name=temp1"), "guest main staff");
    admin.submit(&admin.page("/health"), "/health/accept", &[]).is(303);
    assert_has(&admin.reads("/person?name=temp1"), "No roles");
}

#[test]
fn the_selected_grants_go_in_one_revision_with_its_reason() {
    let server = server();
    for (group, role, scope) in [("devs", "owner", "main"), ("staff", "guest", "acme"), ("devs", "guest", "secret")] {
        grant(&server, group, role, scope);
    }
    let (admin, before) = (Visitor::admin(&server), server.revision());
    let list = admin.page("/?q=devs");
    let values = list.split("name=\"picked\" value=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    let path = format!("/mapping/remove?{}", String::from_iter(values.map(|value| format!("picked={value}&"))));
    let limited = Visitor::signed_in(&server, &server.token(READ_WRITE, Some("main")));
    limited.client.get(&path).is(404);

    let preview = admin.page(&path);
    assert_has(&words(&preview), "Remove these 2 grants?");
    assert_has(&words(&preview), "ana loses owner in main loses guest in secret");
    admin.submit(&preview, "/mapping/remove", &[("reason", "two\nlines")]).is(400);
    admin.submit(&preview, "/mapping/remove", &[("reason", "OPS-7")]).is(303);
    assert_eq!((grants(&server), server.revision()), (vec!["staff guest acme".into()], before + 2));
    assert_has(&admin.reads("/history"), "OPS-7");
    assert_has(&admin.client.get("/mapping/remove").is(400).text(), "No grant was selected");
}

#[test]
fn all_of_a_groups_grants_go_only_as_they_were_shown_and_within_the_limit() {
    let server = server();
    grant(&server, "devs", "owner", "acme");
    grant(&server, "devs", "owner", "secret");
    grant(&server, "staff", "guest", "acme");
    let limited = Visitor::signed_in(&server, &server.token(READ_WRITE, Some("acme")));
    let stale = limited.page("/mapping/remove?group=devs");
    grant(&server, "cn=devs,dc=example", "guest", "acme/web");
    limited.submit(&stale, "/mapping/remove", &[]).is(409);
    limited.submit(&limited.page("/mapping/remove?group=devs"), "/mapping/remove", &[]).is(303);
    assert_eq!(grants(&server), ["staff guest acme", "devs owner secret"]);
}

#[test]
fn someone_keeps_only_a_role_that_a_removed_grant_gave_them() {
    let server = server();
    grant(&server, "開発部", "owner", "main");
    grant(&server, "devs", "guest", "main");
    grant(&server, "devs", "owner", "main");
    let preview = Visitor::admin(&server).reads("/mapping/remove?picked=1.1&picked=1.2");
    assert_has(&preview, "1 person keeps a role through another grant. Who Keeps Through 山田 owner in main devs");
}
