//! Ends and reasons, and changing a grant.

use super::visitor::hidden_fields;
use super::*;

/// The query that names the grant which a form has just written.
fn written(reply: crate::support::Reply) -> String {
    let address = reply.is(303).header("location").unwrap().to_owned();
    address.strip_prefix("/mapping?").unwrap().split("&done").next().unwrap().into()
}

fn add_with_terms(admin: &Visitor) -> String {
    let preview = admin.page(&format!("/mapping/add?group=devs&role=owner&until=2999-03-31&reason={}", encode(MARKUP)));
    assert_has(&words(&preview), "It ends by itself on 2999-03-31 . As things stand, 2 people lose the role then.");
    written(admin.submit(&preview, "/mapping/add", &[]))
}

#[test]
fn a_grant_is_made_with_its_end_and_its_reason() {
    let server = server();
    let admin = Visitor::admin(&server);
    let page = admin.page(&format!("/mapping?{}", add_with_terms(&admin)));
    assert_has(&words(&page), &format!("Ends 2999-03-31 Reason {MARKUP}"));
    assert_lacks(&page, MARKUP);
    assert_has(&admin.reads("/?q=alert"), &format!("devs {MARKUP} owner main 2 2999-03-31"));
    assert_has(&admin.reads("/person?name=ana"), "owner main devs the grant ends 2999-03-31");

    // The end that was shown is the one that is stored, however long the preview stays open.
    let preview = admin.page("/mapping/add?group=staff&role=guest&until=30d");
    let fields = hidden_fields(&preview, "/mapping/add");
    assert!(fields.iter().any(|(name, value)| name == "until" && value.starts_with("20")), "{fields:?}");
}

#[test]
fn a_bad_end_brings_the_form_back_and_adding_again_never_lifts_an_end() {
    let server = server();
    let admin = Visitor::admin(&server);
    for (until, cause) in [("2001-01-01", "is in the past"), ("soon", "is not a valid date")] {
        let form = admin.client.get(&format!("/mapping/add?group=devs&role=owner&until={until}")).is(400).text();
        assert_has(&form, cause);
        assert_has(&form, &format!("value=\"{until}\""));
    }
    let without_an_end = admin.page("/mapping/add?group=devs&role=owner");
    let grant = add_with_terms(&admin);
    admin.submit(&without_an_end, "/mapping/add", &[]).is(409);
    assert_has(&admin.reads(&format!("/mapping?{grant}")), "Ends 2999-03-31");
}

#[test]
fn a_new_role_keeps_the_end_and_the_reason_in_one_revision() {
    let server = server();
    grant(&server, "開発部", "owner", "main");
    let admin = Visitor::admin(&server);
    let old = written(admin.submit(
        &admin.page("/mapping/add?group=devs&role=owner&until=2999-03-31&reason=OPS-7"),
        "/mapping/add",
        &[],
    ));
    let before = server.revision();
    let form = admin.page(&format!("/mapping/edit?{old}"));
    for filled_in in ["value=\"owner\" selected", "value=\"2999-03-31\"", "value=\"OPS-7\""] {
        assert_has(&form, filled_in);
    }
    let preview = admin.page(&format!("/mapping/change?{old}&role=guest"));
    for shown in ["Role guest was owner", "ana loses owner in main gains guest in main", "山田 owner in main 開発部"]
    {
        assert_has(&words(&preview), shown);
    }
    let new = written(admin.submit(&preview, "/mapping/change", &[]));
    assert_has(&admin.reads(&format!("/mapping?{new}")), "Role guest Scope main Ends 2999-03-31 Reason OPS-7");
    assert_eq!(grants(&server), ["開発部 owner main", "devs guest main"]);
    assert_eq!(server.revision(), before + 1);

    let planners = grant(&server, "devs", "planner", "main");
    let refusal = |grant, role| admin.client.get(&format!("/mapping/change?{grant}&role={role}")).is(409).text();
    assert_has(&refusal(&new, "planner"), "already has planner in this scope, with no end");
    assert_has(&refusal(&planners, "guest"), "already has guest in this scope, until 2999-03-31");
    assert_has(&admin.client.get(&format!("/mapping/change?{new}")).is(400).text(), "like this already");
}

#[test]
fn an_end_is_moved_or_lifted_only_as_it_was_shown() {
    let server = server();
    let admin = Visitor::admin(&server);
    let grant = add_with_terms(&admin);
    let lifting = admin.page(&format!("/mapping/change?{grant}&until=&reason="));
    assert_has(&words(&lifting), "Ends Never was 2999-03-31");
    assert_has(&words(&lifting), "It will no longer end by itself.");

    admin.submit(&admin.page(&format!("/mapping/change?{grant}&until=2998-01-31")), "/mapping/change", &[]).is(303);
    admin.submit(&lifting, "/mapping/change", &[]).is(409);
    assert_has(&admin.reads(&format!("/mapping?{grant}")), &format!("Ends 2998-01-31 Reason {MARKUP}"));

    admin.submit(&admin.page(&format!("/mapping/change?{grant}&until=&reason=")), "/mapping/change", &[]).is(303);
    assert_has(&admin.reads(&format!("/mapping?{grant}")), "Ends Never In the directory");
}

#[test]
fn nobody_is_said_to_keep_a_role_through_a_grant_that_will_have_ended() {
    let server = server();
    let staff = json!({"group": "staff", "role": "owner", "until": "2999-03-31"});
    server.admin().post(&format!("{API}/grants"), staff).is(201);
    let admin = Visitor::admin(&server);
    for (until, losers) in [("2999-03-30", 0), ("2999-03-31", 2), ("2999-04-01", 2)] {
        let preview = admin.reads(&format!("/mapping/add?group=devs&role=owner&until={until}"));
        assert_has(&preview, &format!("{losers} people lose the role then"));
    }
}

#[test]
fn a_new_reason_leaves_each_spelling_its_own_end() {
    let server = server();
    // They are two groups until the directory has this one.
    let by_name = json!({"group": "crew", "role": "owner", "until": "2999-03-31"});
    server.admin().post(&format!("{API}/grants"), by_name).is(201);
    let by_dn = grant(&server, "cn=team,dc=example", "owner", "main");
    let team = "dn: cn=team,dc=example\nobjectClass: groupOfNames\ncn: team\ncn: crew\nmember: uid=ana,dc=example\n";
    std::fs::write(server.setup.path("people.ldif"), company(7) + team).unwrap();
    assert_eq!(server.admin().post(&format!("{API}/sync"), json!({})).json()["reads"][0]["outcome"], "applied");

    let admin = Visitor::admin(&server);
    admin.submit(&admin.page(&format!("/mapping/change?{by_dn}&until=&reason=OPS-7")), "/mapping/change", &[]).is(303);
    let page = admin.reads(&format!("/mapping?{by_dn}"));
    assert_has(&page, "Ends Never Reason OPS-7");
    assert_has(&page, "which ends 2999-03-31");
}
