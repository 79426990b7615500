use serde_json::{Value, json};

use super::{GROUPS, column, group, link};
use crate::support::{Client, Server};

/// `main`, then `acme` 2 (public) with `web` 3 (public), `web/deep` 4 and `Ops` 5 (internal), and `acme-labs` 6.
fn company() -> Server {
    let server = Server::awkward("");
    let admin = server.admin();
    group(&admin, "acme", None, "public");
    group(&admin, "web", Some(2), "public");
    group(&admin, "deep", Some(3), "private");
    group(&admin, "Ops", Some(2), "internal");
    admin.post(GROUPS, json!({"name": "Zürich", "path": "acme-labs"})).is(201);
    server
}

#[track_caller]
fn ids(client: &Client, rest: &str) -> Value {
    column(client, &format!("{GROUPS}{rest}"), "id")
}

#[test]
fn each_parameter_narrows_or_orders_the_list() {
    let server = company();
    for (rest, expected) in [
        ("", json!([2, 4, 1, 5, 3, 6])),
        ("?order_by=path", json!([2, 6, 4, 1, 5, 3])),
        ("?order_by=id&sort=desc&pagination=keyset", json!([6, 5, 4, 3, 2, 1])),
        ("?search=ACME", json!([2, 6])),
        ("?search=Z%C3%9C", json!([6])),
        ("?search=acme/w", json!([4, 3])),
        ("?top_level_only=True", json!([2, 1, 6])),
        ("?skip_groups%5B%5D=1&skip_groups%5B%5D=2", json!([4, 5, 3, 6])),
        ("?skip_groups=6,4,3", json!([2, 1, 5])),
        ("/acme/subgroups", json!([5, 3])),
        ("/acme/descendant_groups", json!([4, 5, 3])),
    ] {
        assert_eq!(ids(&server.admin(), rest), expected, "{rest}");
    }
    let refusal = server.admin().get("/api/v4/groups?order_by=size&page=x").is(400).json();
    assert_eq!(refusal, json!({"error": "order_by does not have a valid value, page is invalid"}));
}

#[test]
fn a_page_has_all_its_headers() {
    let server = company();
    let page = server.admin().get("/api/v4/groups?order_by=id&page=2&per_page=2").is(200);
    let headers = ["page", "per-page", "next-page", "prev-page", "total", "total-pages"];
    assert_eq!(headers.map(|name| page.header(&format!("x-{name}")).unwrap()), ["2", "2", "3", "1", "6", "3"]);
    let links = [(1, "prev"), (3, "next"), (1, "first"), (3, "last")]
        .map(|(page, rel)| format!("<{}{GROUPS}?order_by=id&page={page}&per_page=2>; rel=\"{rel}\"", server.url));
    assert_eq!(page.header("link").unwrap(), links.join(", "));
    assert_eq!(ids(&server.admin(), "?order_by=id&page=2&per_page=2"), json!([3, 4]));

    let beyond = server.admin().get(&format!("{GROUPS}?page={}&per_page=1000", i64::MAX)).is(200);
    assert_eq!(
        (beyond.json(), beyond.header("x-per-page"), beyond.header("x-next-page")),
        (json!([]), Some("100"), Some(""))
    );
}

#[test]
fn without_a_token_only_public_groups_show_and_nothing_of_their_links() {
    let server = company();
    let anyone = server.anonymous();
    link(&server.admin(), 2, "ring-a", 30).is(201);
    assert_eq!(ids(&anyone, ""), json!([2, 3]));
    assert_eq!(ids(&anyone, "/2/descendant_groups"), json!([3]));
    assert_eq!(column(&anyone, GROUPS, "ldap_cn"), json!([null, null]));
    assert_eq!(anyone.get("/api/v4/groups/5").is(404).json(), anyone.get("/api/v4/groups/99").is(404).json());
    for secret in ["ldap_group_links", "members", "members/all", "hooks", "audit_events"] {
        anyone.get(&format!("{GROUPS}/2/{secret}")).is(401);
    }
}

#[test]
fn a_limited_token_lists_its_subtree() {
    let server = company();
    let limited = server.client(&server.token(&["read_api"], Some("acme")));
    assert_eq!(ids(&limited, "?owned=true"), json!([2, 4, 5, 3]));
    limited.get("/api/v4/groups/6/subgroups").is(403);
}

#[test]
fn a_token_with_a_user_lists_by_membership() {
    let server = company();
    link(&server.admin(), 3, "ring-a", 50).is(201);
    link(&server.admin(), 6, "C#", 10).is(201);
    let [ana, as_admin] = ["read_api", "admin"].map(|permission| {
        let created =
            server.run(&["token", "create", &format!("ana-{permission}"), "--permission", permission, "--user", "ana"]);
        server.client(created.exits(0).stdout.trim())
    });
    assert_eq!(ids(&ana, ""), json!([4, 3, 6]));
    assert_eq!(ids(&ana, "?all_available=true"), json!([2, 4, 5, 3, 6]));
    assert_eq!(ids(&ana, "?all_available=true&min_access_level=20"), json!([4, 3]));
    assert_eq!(ids(&ana, "?owned=true&min_access_level=10"), json!([3]));
    assert_eq!(ids(&as_admin, ""), json!([2, 4, 1, 5, 3, 6]));
    assert_eq!(ids(&as_admin, "?all_available=false"), json!([4, 3, 6]));
    assert_eq!(column(&ana, "/api/v4/groups/6/members", "id"), json!([ana.get("/api/v4/user").json()["id"]]));
}
