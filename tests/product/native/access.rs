use serde_json::json;

use crate::support::Server;

#[test]
fn an_explanation_gives_the_chain_of_groups() {
    let server = Server::awkward("");
    server.run(&["grant", "RING-B", "developer"]).exits(0);
    let answer = server.admin().get("/api/rolebridge/v1/users/Ana/access").is(200).json();
    assert_eq!(answer, json!({"user": "ana", "revision": 3, "access": [{"scope": "main", "role": "developer"}]}));
    let explained = server.run(&["explain", "ana"]).exits(0).stdout;
    assert_eq!(
        explained,
        "SCOPE  ROLE       GRANTED TO  THROUGH\nmain   developer  RING-B      ana > ring-a > ring-b\n"
    );
}
