//! Looking back, the timeline, and the report.

use std::time::Duration;

use jiff::Timestamp;

use super::*;

/// A time that lies strictly between what was done before and what is done after.
fn moment() -> String {
    std::thread::sleep(Duration::from_millis(5));
    let now = Timestamp::now();
    std::thread::sleep(Duration::from_millis(5));
    encode(&format!("{now:.3}"))
}

/// `ana` was an owner through `devs` at the time that is given, and has left that group since. Its grant is gone too.
fn after_ana_left() -> (Server, String, String) {
    let server = server();
    grant(&server, "staff", "guest", "secret");
    let owners = grant(&server, "devs", "owner", "acme");
    let then = moment();
    std::fs::write(server.setup.path("people.ldif"), company_with_ana_in_no_group()).unwrap();
    assert_eq!(server.admin().post(&format!("{API}/sync"), json!({})).json()["reads"][0]["outcome"], "applied");
    let revoke = json!({"group": "devs", "role": "owner", "scope": "acme", "reason": "OPS-7"});
    server.admin().post(&format!("{API}/grants/revoke"), revoke).is(200);
    (server, owners, then)
}

#[test]
fn a_page_that_looks_back_says_so_keeps_its_time_and_offers_no_change() {
    let (server, owners, then) = after_ana_left();
    let admin = Visitor::admin(&server);
    assert_has(&admin.reads("/person?name=ana"), "No roles");
    for (path, as_it_was) in [
        ("/?", "devs owner acme 2"),
        (&format!("/mapping?{owners}&"), "by admin , through the native API"),
        ("/people?q=ana&", "ana@example.com 2 roles"),
        ("/person?name=ana&", "owner acme devs"),
        ("/groups?", "devs cn=devs,dc=example 2 1"),
        ("/group?group=devs&", "ana Ana Example"),
        ("/scopes?", "acme 1"),
        ("/scope?path=acme/web&", "ana Ana Example owner from acme"),
    ] {
        let page = admin.page(&format!("{path}at={then}"));
        assert_has(&words(&page), as_it_was);
        assert_has(&words(&page), "Looking back to 20");
        for control in ["=\"/mapping/", "=\"/scope/", "checkbox"] {
            assert_lacks(&page, control);
        }
        let content = page.split_once("Back to today").unwrap().1;
        for address in content.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()) {
            let has_no_past = ["/history", "/revision", "/timeline"].iter().any(|path| address.starts_with(path));
            assert!(has_no_past || address.contains("at=20"), "{address} on {path}");
        }
    }
}

#[test]
fn a_time_without_an_answer_is_an_error_and_never_todays_page() {
    let server = server();
    let admin = Visitor::admin(&server);
    for (time, cause) in [("2001-01-01", "starts at 20"), ("2999-01-01", "in the future"), ("then", "must be like")] {
        for path in ["/people", "/report.csv"] {
            let page = admin.client.get(&format!("{path}?at={time}")).is(400).text();
            assert_has(&page, cause);
            assert_has(&page, &format!("value=\"{time}\""));
            assert_lacks(&page, "Ana Example");
        }
    }
}

#[test]
fn a_limit_holds_in_the_past_too() {
    let (server, _, then) = after_ana_left();
    let limited = Visitor::signed_in(&server, &server.token(READ, Some("acme")));
    for path in ["/?", "/person?name=ana&", "/group?group=devs&", "/report.csv?"] {
        let page = limited.page(&format!("{path}at={then}"));
        assert_has(&page, "owner");
        assert_lacks(&page, "secret");
    }
    limited.client.get(&format!("/scope?path=secret&at={then}")).is(403);
}

#[test]
fn a_timeline_says_when_and_why_and_leads_to_the_person_as_they_were() {
    let (server, ..) = after_ana_left();
    let admin = Visitor::admin(&server);
    let page = admin.page("/timeline?user=ana&scope=acme");
    let text = words(&page);
    assert!(text.find("ana lost owner in acme").unwrap() < text.find("ana gained owner in acme").unwrap(), "{text}");
    assert_lacks(&text, "山田");
    for link in page.split("href=\"/person?").skip(1) {
        let query = link.split('"').next().unwrap().replace("&amp;", "&");
        assert_has(&admin.reads(&format!("/person?{query}")), "owner acme devs");
    }
    assert_has(&admin.reads(&format!("/timeline?user={}", encode("山田"))), "the revision Reason: OPS-7");
}

#[test]
fn the_report_is_the_native_apis_as_a_file() {
    let (server, _, then) = after_ana_left();
    let query = format!("scope=acme&role=owner&at={then}");
    let file = Visitor::admin(&server).client.get(&format!("/report.csv?{query}")).is(200);
    assert_has(file.header("content-disposition").unwrap(), "attachment; filename=\"access-20");
    assert_eq!(file.header("cache-control"), Some("no-store"));
    assert_has(&file.text(), "ana,Ana Example,ana@example.com,acme,owner,devs");
    let report = server.admin().get(&format!("{API}/report?{query}")).text();
    assert_eq!(file.text(), format!("\u{feff}{report}"), "Excel needs the mark to read UTF-8");
}
