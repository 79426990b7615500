//! What the console takes from the log.

use super::*;
use crate::support::Cluster;

#[test]
fn a_grant_names_the_revision_that_made_it_or_brought_it_back() {
    let server = server();
    let first = grant(&server, "devs", "developer", "acme/web");
    let made_in = server.revision();
    let admin = Visitor::admin(&server);
    let origin = |visitor: &Visitor, grant: &str| visitor.reads(&format!("/mapping?{grant}"));
    assert_has(&origin(&admin, &first), &format!("UTC by admin , through the native API, in revision {made_in} "));

    let plan = admin.upload(b"group,role,scope\nstaff,guest,secret\nops,guest,secret\n", &[]).is(200).text();
    admin.submit(&plan, "/import/apply", &[]).is(303);
    for imported in ["scope=secret&grant=2", "scope=secret&grant=3"] {
        assert_has(&origin(&admin, imported), &format!("through the console, in revision {} ", made_in + 1));
    }

    admin.submit(&admin.page(&format!("/mapping/remove?{first}")), "/mapping/remove", &[]).is(303);
    server.admin().post(&format!("{API}/history/{}/revert", server.revision()), json!({})).is(200);
    let limited = Visitor::signed_in(&server, &server.token(READ, Some("acme/web")));
    assert_has(&origin(&limited, &first), &format!("in revision {} ", made_in + 3));
    limited.client.get("/mapping?scope=secret&grant=2").is(403);
}

#[test]
fn the_history_calls_a_products_records_what_an_admin_would() {
    let server = server();
    let mapping = json!({"ldapDn": "cn=devs,dc=example", "roles": []});
    let id = server.admin().post("/api/v1/ldap/mapping", mapping).is(200).json()["id"].take();
    server.admin().post("/api/v4/projects", json!({"name": "shop", "namespace_id": 1})).is(201);
    let history = Visitor::admin(&server).reads("/history");
    assert_has(&history, "added the Concord mapping of cn=devs,dc=example in main");
    assert_has(&history, "added the GitLab project shop in main");
    assert_lacks(&history, id.as_str().unwrap());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_grants_page_does_without_its_author_while_the_database_is_away() {
    let cluster = Cluster::new();
    let server = cluster.setup("").start();
    let path = format!("/mapping?{}", grant(&server, "devs", "owner", "main"));
    let admin = Visitor::admin(&server);
    cluster.stop();
    let page = admin.reads(&path);
    assert_has(&page, "Who granted it cannot be told at present");
    assert_has(&page, "Role owner Scope main");
}
