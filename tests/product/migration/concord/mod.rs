//! Migrating to and from Concord, against a stand-in that is written from its source.

mod auto;
mod file;
mod ldap_stand_in;
mod member_of;
mod roles;
mod sign_in;
mod stand_in;
mod teams;
mod tokens;
mod versions;

use serde_json::Value;

use self::stand_in::{Concord, key_of};
use super::{fill, rows};
use crate::support::{Server, Setup};

const DEVS: &str = "cn=devs,dc=x";
const OPS: &str = "cn=ops,dc=x";

/// ann is in `devs`, and bob in `ops`.
const PEOPLE: &str = "\
dn: uid=ann,dc=x\nobjectClass: inetOrgPerson\nuid: ann\nmemberOf: cn=devs,dc=x\n
dn: uid=bob,dc=x\nobjectClass: inetOrgPerson\nuid: bob\nmemberOf: cn=ops,dc=x\n
dn: cn=devs,dc=x\nobjectClass: groupOfNames\ncn: devs\nmember: uid=ann,dc=x\n
dn: cn=ops,dc=x\nobjectClass: groupOfNames\ncn: ops\nmember: uid=bob,dc=x\n";

const LDIF_DIRECTORY: &str = "[[directory]]\nldif = 'people.ldif'";

/// A configuration with the org `acme` and the target `there`, which is reached with this user's key.
fn setup(directory: &str, concord: &Concord, kind: &str, user: &str) -> Setup {
    let target = format!("[[target]]\nname = 'there'\nkind = '{kind}'\nurl = '{}'\ntoken_file = 'key'", concord.url());
    Setup::new(&format!("[concord]\nteam_orgs = ['acme']\n{directory}\n{target}")).file("key", key_of(user))
}

/// A server with [`PEOPLE`] and these rows of `group,role,scope`.
fn facing_as(concord: &Concord, kind: &str, user: &str, grants: &str) -> Server {
    let server = setup(LDIF_DIRECTORY, concord, kind, user).file("people.ldif", PEOPLE).start();
    if !grants.is_empty() {
        fill(&server, grants);
    }
    server
}

fn facing(concord: &Concord, grants: &str) -> Server {
    facing_as(concord, "concord-groups", "admin", grants)
}

/// Today's Concord, with these teams.
fn with_teams(places: &[&str]) -> Concord {
    let concord = Concord::start();
    for place in places {
        concord.state().team(place);
    }
    concord
}

/// The JSON report of `COMMAND there FLAGS`, which must exit with this code.
#[track_caller]
fn report(server: &Server, command: &str, flags: &[&str], code: i32) -> Value {
    server.run(&[&[command, "there", "--json"], flags].concat()).exits(code).json()
}

/// What `COMMAND there FLAGS` says when it fails.
#[track_caller]
fn refusal(server: &Server, command: &str, flags: &[&str]) -> String {
    server.run(&[&[command, "there"], flags].concat()).exits(1).stderr
}

fn reasons(plan: &Value) -> Vec<String> {
    rows(&plan["not_carried"], &["/reason"])
}

/// Asserts that exactly one text of a JSON list holds these words.
#[track_caller]
fn assert_says(list: &Value, words: &str) {
    let texts = list.as_array().unwrap().iter().map(|text| text.as_str().unwrap());
    assert_eq!(texts.filter(|text| text.contains(words)).count(), 1, "{words:?} in {list}");
}
