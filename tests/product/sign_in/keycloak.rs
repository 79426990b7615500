//! A real Keycloak on loopback, with the manual's configuration. It is slow to start, so one test does it all.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::stand_in::SECRET;
use super::*;
use crate::support::{Client, repository, run};

const REALM: &str = "/admin/realms/acme";
const PASSWORD: &str = "person-test";

struct Keycloak {
    /// It stops Keycloak when its input ends.
    script: Child,
    url: String,
    admin: Client,
    _folder: TempDir,
}

impl Keycloak {
    fn start() -> Self {
        let folder = TempDir::new().unwrap();
        // Its PostgreSQL runs as another user if this is root.
        std::fs::set_permissions(folder.path(), PermissionsExt::from_mode(0o711)).unwrap();
        let mut command = Command::new("python3");
        command.current_dir(repository("")).args(["-m", "tests.bench.keycloak.serve"]).arg(folder.path());
        let mut script = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(script.stdout.as_mut().unwrap()).lines().next().expect("Keycloak did not start");
        let (url, token): (String, String) = serde_json::from_str(&line.unwrap()).unwrap();
        let admin = Client::new(&url).with_header("authorization", &format!("Bearer {token}"));
        Self { script, url, admin, _folder: folder }
    }

    fn stop(&mut self) {
        // This closes its input first.
        self.script.wait().unwrap();
    }

    fn make_realm(&self) {
        let user = |name: &str, groups: &[&str]| {
            json!({
                "username": name, "enabled": true, "groups": groups, "firstName": name, "lastName": "Example",
                "email": format!("{name}@example.com"), "credentials": [{"type": "password", "value": PASSWORD}],
            })
        };
        let with_devs = |name| json!({"name": name, "subGroups": [{"name": "devs"}]});
        let realm = json!({
            "realm": "acme", "enabled": true, "accessTokenLifespan": 1_800,
            "groups": [{"name": "iam-admins"}, with_devs("payments"), with_devs("web")],
            "users": [user("ana", &["/iam-admins", "/payments/devs"]), user("ben", &["/web/devs"]), user("cy", &[])],
        });
        self.admin.post("/admin/realms", realm).is(201);
    }

    /// As the manual says, and with the password grant, by which the test gets tokens.
    fn make_client(&self, console: &str) {
        let mapper = |kind, config| json!({"name": kind, "protocol": "openid-connect", "protocolMapper": kind, "config": config});
        let groups = json!({"claim.name": "groups", "full.path": "true", "id.token.claim": "true", "access.token.claim": "true"});
        let audience = json!({"included.client.audience": "rolebridge", "access.token.claim": "true"});
        let client = json!({
            "id": "the-client", "clientId": "rolebridge", "secret": SECRET, "directAccessGrantsEnabled": true,
            "redirectUris": [format!("{console}/sign-in/callback")],
            "attributes": {"pkce.code.challenge.method": "S256"},
            "protocolMappers": [mapper("oidc-group-membership-mapper", groups), mapper("oidc-audience-mapper", audience)],
        });
        self.admin.post(&format!("{REALM}/clients"), client).is(201);
    }

    /// A person's ID token and access token.
    fn tokens(&self, user: &str) -> [String; 2] {
        let client = format!("client_id=rolebridge&client_secret={}", encode(SECRET));
        let form = format!("grant_type=password&scope=openid&username={user}&password={PASSWORD}&{client}");
        let (path, form_type) = ("/realms/acme/protocol/openid-connect/token", "application/x-www-form-urlencoded");
        let reply = Client::new(&self.url).send("POST", path, Some(form_type), form.as_bytes()).is(200).json();
        ["id_token", "access_token"].map(|name| reply[name].as_str().unwrap().into())
    }

    /// Makes a new key, and has it sign from now on. Gives the address of the old one.
    fn rotate(&self) -> String {
        let keys = self.admin.get(&format!("{REALM}/components?name=rsa-generated")).is(200).json();
        let new = json!({
            "name": "newer", "providerId": "rsa-generated", "providerType": "org.keycloak.keys.KeyProvider",
            "config": {"priority": ["200"]},
        });
        self.admin.post(&format!("{REALM}/components"), new).is(201);
        format!("{REALM}/components/{}", keys[0]["id"].as_str().unwrap())
    }

    /// Keycloak makes the keys for them when it first needs them.
    fn sign_with(&self, [id_token, access_token]: [&str; 2]) {
        let attributes =
            json!({"id.token.signed.response.alg": id_token, "access.token.signed.response.alg": access_token});
        self.admin.put(&format!("{REALM}/clients/the-client"), json!({"attributes": attributes})).is(204);
    }
}

impl Drop for Keycloak {
    fn drop(&mut self) {
        self.stop();
    }
}

fn sign_in_with_chromium(server: &Server, keycloak: &Keycloak) {
    let mut node = Command::new("node");
    node.env("NODE_PATH", repository("target/clients/browser/node_modules")).env("ROLEBRIDGE_URL", &server.url);
    node.env("ISSUER_URL", &keycloak.url).env("PASSWORD", PASSWORD);
    run(node.arg(repository("tests/browser/company_sign_in.cjs"))).exits(0);
}

#[test]
#[ignore = "needs Keycloak, PostgreSQL and Chromium"]
fn people_sign_in_and_their_tokens_resolve_through_a_rotation_and_an_outage() {
    let mut keycloak = Keycloak::start();
    keycloak.make_realm();
    let example = configuration::in_manual("keycloak.secret").replace("https://id.example.com", &keycloak.url);
    // Without a proxy, the browser reaches the server itself.
    let config = example.replace("public_url", "#public_url");
    let mut server = Setup::new(&config).file("keycloak.secret", SECRET).variable("RUST_LOG", "debug").start();
    keycloak.make_client(&server.url);
    for (group, role) in
        [("/payments/devs", "developer"), ("payments", "guest"), ("/web/devs", "reporter"), ("devs", "owner")]
    {
        grant(&server, group, role);
    }
    let resolves = |server: &Server, tokens: &[String; 2], held: &str| {
        assert_eq!(tokens.each_ref().map(|token| roles(server, token)), [held; 2]);
    };
    let (ana, ben) = (keycloak.tokens("ana"), keycloak.tokens("ben"));
    resolves(&server, &ana, "developer guest");
    resolves(&server, &ben, "reporter");
    resolves(&server, &keycloak.tokens("cy"), "");
    server.client(&ana[1]).get(&format!("{API}/grants")).is(200);
    server.client(&ben[1]).get(&format!("{API}/grants")).is(403);

    sign_in_with_chromium(&server, &keycloak);
    let id = keycloak.admin.get(&format!("{REALM}/users?username=ana")).json()[0]["id"].take();
    assert_eq!(latest_author(&server), format!("oidc:Keycloak:ana ({})", id.as_str().unwrap()));

    let old_key = keycloak.rotate();
    let after_rotation = keycloak.tokens("ana");
    resolves(&server, &after_rotation, "developer guest");
    resolves(&server, &ana, "developer guest");
    let unseen = [["PS256", "ES256"], ["RS512", "ES384"]].map(|algorithms| {
        keycloak.sign_with(algorithms);
        keycloak.tokens("ben")
    });
    keycloak.admin.delete(&old_key).is(204);
    // The doctor has the keys fetched now, which saves waiting for the interval.
    server.run(&["doctor"]).exits(0);
    assert_has(&detail(resolve(&server, &ana[0]), 400), "does not publish the key");

    keycloak.stop();
    assert_has(&server.run(&["doctor"]).exits(3).stdout, "the keys of the issuer \"Keycloak\" cannot be fetched");
    unseen.iter().for_each(|tokens| resolves(&server, tokens, "reporter"));
    let log = whole_log(&server);
    assert!(!log.contains("eyJ") && !log.contains(SECRET), "{log}");
    server.restart();
    resolves(&server, &after_rotation, "developer guest");
}
