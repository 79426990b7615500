use serde_json::{Value, json};

use super::LINKS;
use crate::support::Server;

/// Posts a good link with some keys changed. `"absent"` leaves a key out.
fn refusals(status: u16, key: &str, cases: &[(Value, &str)]) {
    let server = Server::empty();
    let (admin, before) = (server.admin(), server.revision());
    for (changes, expected) in cases {
        let mut body = json!({"cn": "devs", "group_access": 30, "provider": "ldapmain"}).as_object().unwrap().clone();
        body.extend(changes.as_object().unwrap().clone());
        body.retain(|_, value| value != "absent");
        assert_eq!(admin.post(LINKS, body.into()).is(status).json(), json!({key: expected}), "{changes}");
    }
    assert_eq!(server.revision(), before);
}

#[test]
fn bad_parameters_are_named() {
    let cases = [
        (json!({"provider": "absent"}), "provider is missing"),
        (json!({"group_access": "absent"}), "group_access is missing, group_access does not have a valid value"),
        (json!({"group_access": 11}), "group_access does not have a valid value"),
        (json!({"group_access": null}), "group_access does not have a valid value"),
        (json!({"group_access": "x"}), "group_access is invalid, group_access does not have a valid value"),
        (json!({"cn": "absent"}), "cn, filter are missing, exactly one parameter must be provided"),
        (json!({"filter": "(a=b)"}), "cn, filter are mutually exclusive"),
        (json!({"cn": ["devs"]}), "cn is invalid"),
        (json!({"member_role_id": "x"}), "member_role_id is invalid"),
    ];
    refusals(400, "error", &cases);
}

#[test]
fn a_link_that_cannot_be_saved_is_a_conflict() {
    let filter = |text: &str| json!({"cn": "absent", "filter": text});
    let cases = [
        (filter("wrong filter"), "Filter must be a valid filter"),
        (filter("(a=b"), "Filter must be a valid filter"),
        (filter("(&)"), "Filter must be a valid filter"),
        (filter(&format!("(a={})", "b".repeat(8_192))), "Filter is too long (maximum is 8192 characters)"),
        (json!({"cn": "é".repeat(256)}), "Cn is too long (maximum is 255 characters)"),
        (json!({"provider": "p".repeat(256)}), "Provider is too long (maximum is 255 characters)"),
        (json!({"cn": " "}), "Either LDAP group cn or LDAP user filter is required"),
        (filter(""), "Either LDAP group cn or LDAP user filter is required"),
        (json!({"provider": ""}), "Provider can't be blank"),
        (json!({"member_role_id": 99}), "Member role 99 does not exist"),
    ];
    refusals(409, "message", &cases);
}
