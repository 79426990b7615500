//! The store that the table's requests are made for. All that belongs to the scope `vault` has that word in its name.

use std::collections::BTreeMap;
use std::fs;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use super::allows;
use super::request::as_text;
use crate::sign_in::stand_in::{CLIENT, Issuer};
use crate::support::{Client, Server};

pub(super) const API: &str = "/api/rolebridge/v1";
const CSV: &str = "group,role,scope\nvault-imported,guest,vault\n";
/// A path parameter is always a `<name>` in the table, also where its value is known beforehand.
const FIXED_NAMES: [(&str, &str); 12] = [
    ("developer", "developer"),
    ("key", "colour"),
    ("new_scope", "vault/new"),
    ("old", "old"),
    ("peer", "peer"),
    ("provider", "ldapmain"),
    ("role", "spare"),
    ("spare", "vault/spare"),
    ("staff", "staff"),
    ("team", "team"),
    ("user", "u0"),
    ("vault", "vault"),
];

pub(super) struct World {
    pub(super) server: Server,
    pub(super) issuer: Issuer,
    /// The only other address that the server is given: its target, and that of its hooks.
    _peer: Server,
    admin: Client,
    names: BTreeMap<&'static str, String>,
}

/// Eight users, of whom the first `members` are in `staff`.
fn company(members: usize) -> String {
    let user = |n| format!("dn: uid=u{n},dc=example\nobjectClass: inetOrgPerson\ncn: U\nsn: U\nuid: u{n}\n\n");
    let members = String::from_iter((0..members).map(|n| format!("member: uid=u{n},dc=example\n")));
    String::from_iter((0..8).map(user)) + "dn: cn=staff,dc=example\nobjectClass: groupOfNames\ncn: staff\n" + &members
}

impl World {
    pub(super) fn new() -> Self {
        let peer = Server::empty();
        let config = format!(
            "gitlab.allow_local_hooks = true\nconcord = {{ scope = 'vault', team_orgs = ['vault'] }}\n\
             [[directory]]\nldif = 'people.ldif'\nwatch = false\nremoval_guard_window = '100ms'\n\
             [[target]]\nname = 'peer'\nkind = 'concord'\nurl = '{}'\ntoken_file = 'peer.token'\n",
            peer.url
        );
        let issuer = Issuer::start();
        let setup = issuer.setup(&config, &format!("{CLIENT}{}", allows::tables()));
        let server = setup.file("people.ldif", company(8)).file("peer.token", &peer.admin_token).start();
        let names = [
            ("hook_url", format!("{}/healthz", peer.url)),
            ("token", server.admin_token.clone()),
            ("login", issuer.token(json!({"groups": ["staff"]}))),
        ]
        .into();
        let mut world = Self { admin: server.admin(), server, issuer, _peer: peer, names };
        world.furnish();
        world.renew();
        world
    }

    fn furnish(&mut self) {
        for line in include_str!("store.txt").lines().filter(|line| !line.starts_with('#')) {
            let cells = Vec::from_iter(line.split('|').map(str::trim));
            let (method, path) = cells[0].split_once(' ').unwrap();
            let [path, body] = [path, cells.get(1).unwrap_or(&"")].map(|text| self.fill(text, str::to_owned));
            let reply = self.admin.send(method, &path, Some("application/json"), body.as_bytes());
            assert!(reply.status < 300, "{line}: {}", reply.text());
            if let Some((name, pointer)) = cells.get(2).and_then(|cell| cell.split_once(" = ")) {
                self.names.insert(name, as_text(reply.json().pointer(pointer).unwrap()));
            }
        }
        let avatar = "--edge\r\ncontent-disposition: form-data; name=avatar; filename=a\r\n\r\nGIF89a\r\n--edge--\r\n";
        self.admin
            .send("PUT", "/api/v4/groups/vault", Some("multipart/form-data; boundary=edge"), avatar.as_ref())
            .is(200);
        let plan = self.admin.send("POST", &format!("{API}/import"), None, CSV.as_bytes()).is(200).json();
        self.names.extend([("digest", as_text(&plan["digest"])), ("csv_base64", BASE64_STANDARD.encode(CSV))]);
        self.names.extend(FIXED_NAMES.map(|(name, value)| (name, value.into())));
    }

    /// Replaces each `<name>`.
    pub(super) fn fill(&self, text: &str, escape: fn(&str) -> String) -> String {
        let names = self.names.iter();
        names.fold(text.into(), |text, (name, value)| text.replace(&format!("<{name}>"), &escape(value)))
    }

    /// The revision, and whether a read is held.
    pub(super) fn state(&self) -> (u64, bool) {
        let resolved = self.admin.post(&format!("{API}/resolve"), json!({"groups": []})).is(200).json();
        (resolved["revision"].as_u64().unwrap(), !self.held().is_null())
    }

    fn held(&self) -> Value {
        self.admin.get(&format!("{API}/directories")).is(200).json()["directories"][0]["held"]["id"].take()
    }

    /// Undoes all that happened after a revision.
    pub(super) fn go_back_to(&mut self, revision: u64) {
        for later in (revision + 1..=self.state().0).rev() {
            let reply = self.admin.post(&format!("{API}/history/{later}/revert"), json!({}));
            if reply.status != 200 {
                let cannot_be_reverted = ["only tokens", "records a push"];
                assert!(cannot_be_reverted.iter().any(|cause| reply.text().contains(cause)), "{}", reply.text());
                self.admin.delete(&format!("{API}/tokens/new"));
                self.admin.post(&format!("{API}/tokens"), json!({"name": "old"}));
            }
        }
        self.renew();
    }

    /// Sees to it that a read is held.
    fn renew(&mut self) {
        for members in if self.held().is_null() { &[8, 1][..] } else { &[] } {
            // Within the guard's window, the second sync would only take back the first, and pass.
            std::thread::sleep(std::time::Duration::from_millis(100));
            fs::write(self.server.setup.path("new.ldif"), company(*members)).unwrap();
            fs::rename(self.server.setup.path("new.ldif"), self.server.setup.path("people.ldif")).unwrap();
            self.admin.post(&format!("{API}/sync"), json!({})).is(200);
        }
        self.names.insert("read", self.held().as_str().unwrap().into());
    }
}
