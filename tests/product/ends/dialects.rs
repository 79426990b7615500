//! Rewriting a grant through a product's API does not make it permanent.

use super::*;

fn with_ending_developers() -> Server {
    let server = company();
    grant_until(&server, "devs", "developer", "2099-03-31");
    server
}

fn set_in_concord(server: &Server, roles: &[&str]) {
    server.admin().post("/api/v1/ldap/mapping", json!({"ldapDn": DEVS, "roles": roles})).is(200);
}

fn set_in_grafana(server: &Server, roles: &[&str]) {
    server.admin().put("/api/groupsync/groups/DEVS", json!({"roles": roles})).is(201);
}

fn delete_link(server: &Server) {
    server.admin().delete(&format!("{LINKS}/ldapmain/devs")).is(204);
}

#[test]
fn every_spelling_of_a_role_that_is_kept_has_its_end_and_reason() {
    let server = with_ending_developers();
    set_in_concord(&server, &["developer"]);
    set_in_grafana(&server, &["developer", "guest"]);
    server.admin().put("/api/v1/role/developer/ldapGroups?replace=true", json!(["Devs"])).is(200);

    let [concord, by_name, grafana, native] =
        [DEVS, "Devs", "DEVS", "devs"].map(|group| format!("{group} developer 2099-03-31 IT-7"));
    assert_eq!(grants(&server), [grafana, "DEVS guest".into(), by_name, concord, native]);
}

#[test]
fn a_role_that_takes_the_place_of_one_that_ends_takes_its_end() {
    let server = with_ending_developers();
    set_in_concord(&server, &["maintainer"]);
    assert_eq!(grants(&server), [format!("{DEVS} maintainer 2099-03-31")]);
    set_in_grafana(&server, &["owner"]);
    assert_eq!(grants(&server), ["DEVS owner 2099-03-31"]);
}

#[test]
fn a_gitlab_link_that_is_deleted_and_added_again_keeps_its_end() {
    let mut server = with_ending_developers();
    delete_link(&server);
    assert_eq!(grants(&server), [""; 0]);
    assert_eq!(history(&server)[0], "revoked developer from devs in main, which was granted until 2099-03-31");
    server.restart();
    add_link(&server.admin(), 30);
    assert_eq!(grants(&server), ["devs developer 2099-03-31 IT-7"]);

    server.admin().delete(&format!("{LINKS}/devs")).is(204);
    add_link(&server.admin(), 40);
    assert_eq!(grants(&server), ["devs maintainer 2099-03-31"]);

    server.run(&["grant", "devs", "maintainer", "--until", "never"]).exits(0);
    delete_link(&server);
    add_link(&server.admin(), 40);
    assert_eq!(grants(&server), ["devs maintainer"]);
}

#[test]
fn a_link_with_a_lasting_lower_role_still_ends_at_the_level_that_it_showed() {
    let server = with_ending_developers();
    server.run(&["grant", "devs", "guest"]).exits(0);
    delete_link(&server);
    add_link(&server.admin(), 30);
    assert_eq!(grants(&server), ["devs developer 2099-03-31 IT-7"]);
}

#[test]
fn importing_a_product_s_file_keeps_the_end_also_at_another_level() {
    let server = with_ending_developers();
    let apply = |file: Value, format| {
        let flags = ["--format", format, "--scope", "main", "--prune", "--apply", "--accept-changes"];
        import(&server, file.to_string(), &flags).exits(0).stdout
    };
    let link = |level| json!([{"cn": "devs", "group_access": level, "provider": "ldapmain"}]);

    let said = apply(json!([{"ldapDn": DEVS, "roles": ["developer"]}]), "concord");
    assert_has(&said, "Grants keep an end that the source does not have");
    apply(link(30), "gitlab");
    assert_eq!(grants(&server), ["devs developer 2099-03-31 IT-7"]);
    assert_has(&apply(link(40), "gitlab"), "Ends and reasons: 1");
    assert_eq!(grants(&server), ["devs maintainer 2099-03-31"]);
}
