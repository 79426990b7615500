//! The access report.

use super::*;

const HEADINGS: &str = "user,name,email,scope,role,group,until,reason\n";

#[test]
fn a_report_has_a_row_for_each_grant_held_and_its_cells_stay_text() {
    let ana = person("ana", 1) + "cn: =1+1\nmail: ana@example.com\n";
    let server = start(DIRECTORY, &[person("bo", 2), ana, group("devs", &["uid=ana"]), group("staff", &["uid=bo"])]);
    grant(&server, "*", "guest", "acme");
    grant(&server, "devs", "guest", "acme");
    grant(&server, "staff", "owner", "acme/pay");
    server.run(&["grant", "devs", "owner", "--until", "2999-03-31", "--reason", "@a, \"b\""]).exits(0);

    let rows = [
        "ana,'=1+1,ana@example.com,acme,guest,*,,\n",
        "ana,'=1+1,ana@example.com,acme,guest,devs,,\n",
        "ana,'=1+1,ana@example.com,main,owner,devs,2999-03-31,\"'@a, \"\"b\"\"\"\n",
        "bo,,,acme,guest,*,,\n",
        "bo,,,acme/pay,owner,staff,,\n",
    ];
    let with_rows = |numbers: &[usize]| HEADINGS.to_owned() + &String::from_iter(numbers.iter().map(|at| rows[*at]));
    let report = |flags: &[&str]| server.run(&[&["report"], flags].concat()).exits(0).stdout;
    assert_eq!(report(&[]), with_rows(&[0, 1, 2, 3, 4]));
    assert_eq!(report(&["--role", "owner"]), with_rows(&[2, 4]));
    assert_eq!(report(&["--scope", "acme/pay"]), with_rows(&[0, 1, 3, 4]));
    assert!(server.run(&["report", "--role", "ownr"]).exits(1).stderr.contains("there is no role"));

    let limited = server.client(&server.token(&["rolebridge:read"], Some("acme/pay")));
    let reply = limited.get(&format!("{API}/report")).is(200);
    assert_eq!(reply.header("content-type"), Some("text/csv; charset=utf-8"));
    let inherited = "ana,'=1+1,ana@example.com,acme,guest,,,\nbo,,,acme,guest,,,\n";
    assert_eq!(reply.text(), [HEADINGS, inherited, rows[4]].concat());
}

#[test]
fn a_long_report_comes_in_pieces_and_whole() {
    let people = Vec::from_iter((0..2_000).map(|number| person(&format!("user{number:04}"), number)));
    let server = start(DIRECTORY, &people);
    for role in ["guest", "reporter"] {
        server.run(&["grant", "*", role, "--reason", &"x".repeat(100)]).exits(0);
    }
    let reply = server.admin().get(&format!("{API}/report")).is(200);
    assert_eq!(reply.header("transfer-encoding"), Some("chunked"));
    assert_eq!(reply.text().lines().count(), 4_001);
    assert!(reply.text().lines().last().unwrap().starts_with("user1999,,,main,reporter,"));
}
