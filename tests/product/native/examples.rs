use std::process::Command;

use serde_json::json;

use crate::support::{Server, repository, run};

#[test]
#[ignore = "needs curl"]
fn the_curl_example_shows_one_link_in_three_dialects_and_cleans_up() {
    let server = Server::empty();
    let mut script = Command::new(repository("examples/curl_three_dialects.sh"));
    let printed =
        run(script.env("ROLEBRIDGE_URL", &server.url).env("ROLEBRIDGE_TOKEN", &server.admin_token)).exits(0).stdout;
    for entry in [r#""cn":"support""#, r#""ldapDn":"support""#, r#""groupID":"support""#] {
        assert!(printed.contains(entry), "{printed}");
    }
    assert_eq!(server.admin().get("/api/v1/ldap/mapping").is(200).json(), json!([]));
}
