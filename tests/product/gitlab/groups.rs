use serde_json::json;

use super::{GROUPS, column, group, link, revert};
use crate::support::{Server, Setup};

#[test]
fn a_scope_from_elsewhere_is_a_group_with_defaults() {
    let server = Setup::new("public_url = \"https://roles.example.com/base/\"").start();
    server.run(&["scope", "set", "acme/pay.ments"]).exits(0);
    let shown = server.admin().get("/api/v4/groups/ACME%2Fpay.ments").is(200).json();
    let expected = json!({
        "id": 3, "name": "pay.ments", "full_name": "acme / pay.ments", "full_path": "acme/pay.ments", "parent_id": 2,
        "visibility": "private", "description": "", "lfs_enabled": true, "two_factor_grace_period": 48,
        "web_url": "https://roles.example.com/base/groups/acme/pay.ments", "projects": [], "runners_token": null,
        "marked_for_deletion_on": null, "ldap_cn": null, "emails_disabled": null,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(shown.get(key), Some(value), "{key}");
    }
    assert_eq!(server.admin().get("/api/v4/groups/3?with_projects=false").json().get("projects"), None);
}

#[test]
fn a_bad_setting_stops_the_start_with_its_line() {
    assert!(Setup::new("public_url = \"example.com\"").refusal().contains(":1: public_url must be"));
    assert!(Setup::new("[gitlab]\ndeletion_delay = \"soon\"").refusal().contains(":2: \"soon\" is not a time"));
}

#[test]
fn create_and_update_word_a_failure_differently() {
    let server = Server::empty();
    let admin = server.admin();
    let id = group(&admin, "acme", None, "private");
    let message = admin.post(GROUPS, json!({"name": "x", "path": "ACME"})).is(400).json()["message"].clone();
    assert_eq!(message, r#"Failed to save group {:path=>["has already been taken"]}"#);
    let path = format!("{GROUPS}/{id}");
    assert_eq!(
        admin.put(&path, json!({"path": "main"})).is(400).json(),
        json!({"message": {"path": ["has already been taken"]}})
    );
    assert_eq!(admin.post(GROUPS, json!({})).is(400).json(), json!({"error": "name is missing, path is missing"}));
    admin.post(GROUPS, json!({"name": "x", "path": "x", "parent_id": 99})).is(404);
    let before = server.revision();
    for bad in [
        json!({"path": "a.git"}),
        json!({"name": " "}),
        json!({"default_branch_protection": 3}),
        json!({"avatar": "x"}),
    ] {
        admin.put(&path, bad).is(400);
    }
    assert_eq!(server.revision(), before);
}

#[test]
fn renaming_keeps_links_settings_and_limited_tokens() {
    let server = Server::empty();
    let admin = server.admin();
    let id = group(&admin, "acme", None, "private");
    let (path, limited) = (format!("{GROUPS}/{id}"), server.client(&server.token(&["api"], Some("acme"))));
    link(&limited, id, "devs", 30).is(201);
    limited.put(&path, json!({"lfs_enabled": "False", "project_creation_level": "noone"})).is(200);
    limited.put(&path, json!({"path": "corp"})).is(403);
    admin.put(&path, json!({"path": "corp"})).is(200);
    let shown = limited.get("/api/v4/groups/corp").is(200).json();
    let fields = ["name", "ldap_cn", "lfs_enabled", "project_creation_level"].map(|key| shown[key].clone());
    assert_eq!(json!(fields), json!(["acme", "devs", false, "noone"]));
}

#[test]
fn a_group_is_no_more_visible_than_its_parent_whoever_writes() {
    let server = Server::empty();
    let admin = server.admin();
    let parent = group(&admin, "acme", None, "private");
    let path = format!("{GROUPS}/{parent}");
    admin.post(GROUPS, json!({"name": "x", "path": "x", "parent_id": parent, "visibility": "internal"})).is(400);
    admin.put(&path, json!({"visibility": "public"})).is(200);
    let opening = server.revision();
    group(&admin, "open", Some(parent), "public");
    assert!(admin.put(&path, json!({"visibility": "internal"})).is(400).text().contains("sub-groups"));
    assert!(revert(&server, opening).exits(1).stderr.contains("sub-groups"));
}

#[test]
fn an_avatar_is_a_small_raster_image() {
    let server = Server::empty();
    let admin = server.admin();
    let upload = |image: &[u8]| {
        let head = b"--b\r\nContent-Disposition: form-data; name=\"avatar\"; filename=\"a.png\"\r\n\r\n";
        let body = [head, image, b"\r\n--b--\r\n"].concat();
        admin.send("PUT", "/api/v4/groups/1", Some("multipart/form-data; boundary=b"), &body)
    };
    let mut png = b"\x89PNG\r\n\x1a\n".to_vec();
    png.resize(200 << 10, 0xff);
    assert_eq!(upload(&png).is(200).json()["avatar_url"], format!("{}/api/v4/groups/1/avatar", server.url));
    upload(b"<svg/>").is(400);
    upload(&[&png[..], b"x"].concat()).is(400);
    let download = admin.get("/api/v4/groups/1/avatar").is(200);
    assert!(download.header("content-type") == Some("image/png") && download.bytes == png);
    server.anonymous().get("/api/v4/groups/1/avatar").is(404);
    assert_eq!(admin.put("/api/v4/groups/1", json!({"avatar": ""})).is(200).json()["avatar_url"], json!(null));
}

#[test]
fn custom_attributes_are_for_admins() {
    let server = Server::empty();
    let (admin, other) = (server.admin(), server.client(&server.token(&["api"], None)));
    group(&admin, "acme", None, "private");
    let path = "/api/v4/groups/1/custom_attributes/cost.centre";
    other.put(path, json!({"value": "7"})).is(403);
    admin.put(path, json!({"value": 7})).is(200);
    let list = "/api/v4/groups?with_custom_attributes=true&statistics=true&custom_attributes%5Bcost.centre%5D=7";
    assert_eq!(column(&admin, list, "custom_attributes"), json!([[{"key": "cost.centre", "value": "7"}]]));
    assert_eq!(column(&admin, list, "statistics")[0]["storage_size"], 0);
    assert_eq!(column(&other, list, "custom_attributes"), json!([null, null]));
    admin.put(path, json!({"value": "confidential"})).is(200);
    assert!(!server.run(&["history", "--json"]).exits(0).stdout.contains("confidential"));
    admin.delete(path).is(204);
    admin.get(path).is(404);
}
