//! The console: over plain HTTP, and in Chromium.

mod changes;
pub(crate) mod chromium;
mod groups;
mod guards;
mod history;
mod import;
mod making;
mod pages;
mod past;
mod sessions;
mod terms;
pub(crate) mod visitor;

use serde_json::json;
pub(crate) use visitor::Visitor;
use visitor::words;

use crate::support::{Server, Setup, assert_has, encode};

const API: &str = "/api/rolebridge/v1";
const MARKUP: &str = "<script>alert(1)</script>";
const READ: &[&str] = &["rolebridge:read"];
const READ_WRITE: &[&str] = &["rolebridge:read", "rolebridge:write"];

/// `staff` holds `devs`, which holds `開発部`, and the first `temps` of seven temporary workers.
fn company(temps: usize) -> String {
    let user = |uid: &str, name: &str| {
        format!(
            "dn: uid={uid},dc=example\nobjectClass: inetOrgPerson\nuid: {uid}\ncn: {name}\nsn: Example\nou: {uid}\n\
             mail: {uid}@example.com\n\n"
        )
    };
    let group = |name: &str, members: &[&str]| {
        let members = String::from_iter(members.iter().map(|member| format!("member: {member},dc=example\n")));
        let escaped = name.replace('<', "\\<").replace('>', "\\>");
        format!("dn: cn={escaped},dc=example\nobjectClass: groupOfNames\ncn: {name}\n{members}\n")
    };
    let listed = Vec::from_iter((0..temps).map(|n| format!("uid=temp{n}")));
    let staff = Vec::from_iter(listed.iter().map(String::as_str).chain(["cn=devs", "uid=ben"]));
    let entries = [
        user("ana", "Ana Example"),
        user("ben", "\"><img src=x onerror=alert(2)>"),
        user("山田", "山田 太郎"),
        group("staff", &staff),
        group("devs", &["uid=ana", "cn=開発部"]),
        group("開発部", &["uid=山田"]),
        group(MARKUP, &["uid=ben", "uid=山田"]),
    ];
    entries.into_iter().chain((0..7).map(|n| user(&format!("temp{n}"), "Temp Example"))).collect()
}

fn company_with_ana_in_no_group() -> String {
    company(7).replace("member: uid=ana,dc=example\n", "")
}

/// A server on [`company`] with the scopes `acme/web` and `secret`, and no grants.
fn server() -> Server {
    let server = Setup::new("[[directory]]\nldif = 'people.ldif'").file("people.ldif", company(7)).start();
    for scope in ["acme/web", "secret"] {
        server.admin().put(&format!("{API}/scopes/{}", encode(scope)), json!({})).is(201);
    }
    server
}

/// Gives the query that names the new grant.
fn grant(server: &Server, group: &str, role: &str, scope: &str) -> String {
    server.admin().post(&format!("{API}/grants"), json!({"group": group, "role": role, "scope": scope})).is(201);
    let listed = server.admin().get(&format!("{API}/grants?scope={}", encode(scope))).json();
    format!("scope={}&grant={}", encode(scope), listed["grants"].as_array().unwrap().last().unwrap()["id"])
}

/// Each as `group role scope`.
fn grants(server: &Server) -> Vec<String> {
    let listed = server.admin().get(&format!("{API}/grants")).is(200).json();
    let line = |grant| ["/subject/text", "/role", "/scope"].map(|at| text_at(grant, at)).join(" ");
    listed["grants"].as_array().unwrap().iter().map(line).collect()
}

fn text_at<'a>(value: &'a serde_json::Value, pointer: &str) -> &'a str {
    value.pointer(pointer).and_then(|text| text.as_str()).unwrap()
}

/// Leaves only `temps` of the temporary workers in `staff`, which is few enough for the read to be held.
fn hold_a_read(server: &Server, temps: usize) {
    std::fs::write(server.setup.path("people.ldif"), company(temps)).unwrap();
    assert_eq!(server.admin().post(&format!("{API}/sync"), json!({})).json()["reads"][0]["outcome"], "held");
}

#[track_caller]
fn assert_lacks(text: &str, part: &str) {
    assert!(!text.contains(part), "{part:?} in:\n{text}");
}
