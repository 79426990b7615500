use super::visitor::{Fields, hidden_fields, post};
use super::*;

/// A server with a held read, and every form that changes something, filled in as the admin's pages have them.
fn forms() -> (Server, Visitor, Vec<(&'static str, Fields)>) {
    let server = server();
    grant(&server, "staff", "guest", "secret");
    let doomed = grant(&server, "devs", "owner", "secret");
    let changed = grant(&server, "staff", "reporter", "secret");
    grant(&server, "devs", "planner", "secret");
    hold_a_read(&server, 0);
    let admin = Visitor::admin(&server);
    let pages = [
        ("/import/apply", admin.upload(b"group,role,scope\nops,guest,secret\n", &[]).is(200).text()),
        ("/mapping/add", admin.page("/mapping/add?group=devs&role=guest")),
        ("/mapping/remove", admin.page(&format!("/mapping/remove?{doomed}"))),
        ("/mapping/change", admin.page(&format!("/mapping/change?{changed}&until=30d"))),
        ("/scope/add", admin.page("/scope/add?path=secret/new")),
        ("/revision/revert", admin.page(&format!("/revision/revert?number={}", server.revision()))),
        ("/health/accept", admin.page("/health")),
        ("/health/read", admin.page("/health")),
        ("/sign-out", admin.page("/health")),
    ];
    let mut forms = Vec::from(pages.map(|(action, page)| (action, hidden_fields(&page, action))));
    forms.insert(1, ("/role/add", [admin.proof(), vec![("name".into(), "auditor".into())]].concat()));
    (server, admin, forms)
}

fn state(server: &Server) -> (u64, bool) {
    (server.revision(), server.admin().get(&format!("{API}/directories")).json()["directories"][0]["held"].is_null())
}

#[test]
fn every_form_is_refused_from_another_site_or_without_its_own_sessions_proof() {
    let (server, admin, forms) = forms();
    let (before, other_proof) = (state(&server), Visitor::admin(&server).proof());
    for (action, fields) in &forms {
        for (header, value) in [
            ("sec-fetch-site", "cross-site"),
            ("sec-fetch-site", "same-site"),
            ("origin", "https://example.com"),
            ("origin", "null"),
        ] {
            post(&admin.client.clone().with_header(header, value), action, fields).is(403);
        }
        let unproved = Vec::from_iter(fields.iter().filter(|(name, _)| name != "csrf").cloned());
        post(&admin.client, action, &unproved).is(403);
        post(&admin.client, action, &[unproved, other_proof.clone()].concat()).is(403);
        assert_eq!(post(&server.anonymous(), action, fields).is(303).header("set-cookie"), None);
    }
    assert_eq!(state(&server), before);
    for (action, fields) in &forms {
        post(&admin.client.clone().with_header("origin", &server.url), action, fields).is(303);
    }
    assert_eq!(state(&server), (before.0 + 7, true));
}

#[test]
fn the_forms_for_tokens_are_refused_from_another_site_or_without_proof() {
    let server = server();
    let (admin, before) = (Visitor::admin(&server), server.revision());
    for (action, name) in [("/token/add", "new"), ("/token/revoke", "admin")] {
        let fields = vec![("name".into(), name.into())];
        post(&admin.client, action, &fields).is(403);
        let from_elsewhere = admin.client.clone().with_header("sec-fetch-site", "cross-site");
        post(&from_elsewhere, action, &[fields, admin.proof()].concat()).is(403);
    }
    assert_eq!(server.revision(), before);
}

#[test]
fn the_sign_in_form_is_refused_from_another_site_or_without_its_cookie() {
    let server = Setup::new("public_url = 'https://roles.example.com/'").start();
    let page = server.anonymous().get("/");
    let (client, token) =
        (Visitor::after(&server.url, &page).client, vec![("token".into(), server.admin_token.clone())]);
    let fields = [hidden_fields(&page.text(), "/sign-in"), token.clone()].concat();
    post(&server.anonymous(), "/sign-in", &fields).is(403);
    post(&client, "/sign-in", &token).is(403);
    post(&client.clone().with_header("origin", "https://example.com"), "/sign-in", &fields).is(403);
    post(&client.with_header("origin", "https://roles.example.com"), "/sign-in", &fields).is(303);
}

#[test]
fn a_reader_sees_no_control_and_can_post_none() {
    let (server, _, forms) = forms();
    let (reader, before) = (Visitor::signed_in(&server, &server.token(READ, None)), state(&server));
    let plan = reader.upload(b"group,role\nops,guest\n", &[]).is(200).text();
    let pages = [
        "/",
        "/mapping?scope=secret&grant=1",
        "/scope?path=secret",
        "/revision?number=5",
        "/health",
        "/group?group=devs",
        "/scopes",
        "/roles",
    ];
    for page in pages.map(|path| reader.page(path)).into_iter().chain([plan]) {
        for control in ["/mapping/", "/revision/", "/health/", "/import/", "/scope/", "/role/", "/token"] {
            assert_lacks(&page, &format!("=\"{control}"));
        }
    }
    for (action, fields) in forms.into_iter().filter(|(action, _)| *action != "/sign-out") {
        assert_has(
            &post(&reader.client, action, &[fields, reader.proof()].concat()).is(403).text(),
            "rolebridge:write",
        );
    }
    for path in ["/mapping/new", "/mapping/add?group=(ou=ana)&role=guest", "/complete/groups"] {
        reader.client.get(path).is(403);
    }
    assert_eq!(state(&server), before);
}

#[test]
fn a_limited_token_sees_and_changes_only_its_subtree() {
    let (server, _, forms) = forms();
    grant(&server, "開発部", "developer", "acme/web");
    let limited = Visitor::signed_in(&server, &server.token(READ_WRITE, Some("acme/web")));
    let before = state(&server);
    let person = format!("/person?name={}", encode("山田"));
    for path in [
        "/",
        "/people",
        &person,
        "/scopes",
        "/scope?path=acme/web",
        "/history",
        "/health",
        "/complete/scopes",
        "/groups",
        "/group?group=devs",
        "/roles",
        "/timeline",
        "/report.csv",
    ] {
        let page = limited.page(path);
        for hidden in ["secret", "temp0", "path=acme\"", "/health/accept"] {
            assert_lacks(&page, hidden);
        }
    }
    assert_has(&limited.reads(&person), "developer acme/web 開発部");
    for path in ["/scope?path=secret", "/scope?path=absent", "/mapping?scope=secret&grant=1"] {
        limited.client.get(path).is(403);
    }
    limited.client.get("/mapping?scope=acme/web&grant=1").is(404);
    limited.client.get("/revision?number=5").is(404);
    for (action, fields) in forms.into_iter().filter(|(action, _)| !["/sign-out", "/health/read"].contains(action)) {
        let fields = [fields, limited.proof(), vec![("scope".into(), "secret".into())]].concat();
        let status = post(&limited.client, action, &fields).status;
        assert!([403, 409].contains(&status), "{action}: {status}");
    }
    assert_eq!(state(&server), before);
    limited.submit(&limited.page("/mapping/add?group=devs&role=guest"), "/mapping/add", &[]).is(303);
    assert!(grants(&server).contains(&"devs guest acme/web".into()));
}
