use serde_json::json;

use super::message;
use crate::support::{Reply, Server, Setup, eventually};

const ANA: &str = "dn: uid=ana,dc=example\nobjectClass: inetOrgPerson\nuid: ana\n";

fn group(name: &str, member: &str) -> String {
    format!("\ndn: cn={name},dc=example\nobjectClass: groupOfNames\ncn: {name}\nmember: uid={member},dc=example\n")
}

fn groups(server: &Server, user: &str) -> Reply {
    server.admin().get(&format!("/api/v1/ldap/query/{user}/group"))
}

#[test]
fn a_users_groups_are_sorted_dns_with_nested_and_primary_ones() {
    let server = Server::awkward("");
    let dn = |name: &str| format!("cn={name},ou=groups,dc=example,dc=com");
    assert_eq!(groups(&server, "Ana").is(200).json(), json!(["C#", "ring-a", "ring-b"].map(dn)));
    assert_eq!(groups(&server, "ben").json(), json!(["cn=admins,ou=partners,dc=example,dc=com", dn("unix")]));
    assert_eq!(message(groups(&server, "zed").is(404).json()), "there is no user \"zed\"");
}

#[test]
fn without_a_directory_the_answer_says_so() {
    assert!(message(groups(&Server::empty(), "ana").is(503).json()).contains("no directory is configured"));
}

#[test]
fn a_disabled_account_is_in_no_group() {
    let people = format!("{ANA}userAccountControl: 514\n{}", group("devs", "ana"));
    let server = Setup::new("[[directory]]\nldif = \"people.ldif\"\n").file("people.ldif", people).start();
    assert_eq!(groups(&server, "ana").is(200).json(), json!([]));
}

#[test]
fn an_expired_read_gives_no_groups() {
    let config = "[[directory]]\nldif = \"people.ldif\"\ninterval = \"1s\"\nmax_age = \"2s\"\n";
    let server = Setup::new(config).file("people.ldif", format!("{ANA}{}", group("devs", "ana"))).start();
    std::fs::remove_file(server.setup.path("people.ldif")).unwrap();
    let refusal = eventually("the read to expire", || Some(groups(&server, "ana")).filter(|reply| reply.status != 200));
    assert!(message(refusal.is(503).json()).contains("max_age"));
}

#[test]
fn a_dn_that_means_another_directorys_group_is_left_out() {
    let config = "[[directory]]\nid = \"staff\"\nldif = \"a.ldif\"\ndefault = true\n\
                  [[directory]]\nid = \"guests\"\nldif = \"b.ldif\"\n";
    let guests = format!("{}{}{}", ANA.replace("ana", "ben"), group("admins", "ben"), group("visitors", "ben"));
    let server =
        Setup::new(config).file("a.ldif", format!("{ANA}{}", group("admins", "ana"))).file("b.ldif", guests).start();
    assert_eq!(groups(&server, "ana").json(), json!(["cn=admins,dc=example"]));
    assert_eq!(groups(&server, "ben").json(), json!(["cn=visitors,dc=example"]));
}
