//! A browser that keeps cookies, and can be pointed at any of several servers.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::*;

#[derive(Default)]
pub(super) struct Browser(Mutex<BTreeMap<String, String>>);

/// The text between two others.
#[track_caller]
pub(super) fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start)
        .and_then(|(_, rest)| rest.split(end).next())
        .unwrap_or_else(|| panic!("no {start} in {text}"))
}

/// An address without its scheme and host.
pub(super) fn path_of(address: &str) -> &str {
    &address[address.find("/sign-in/").unwrap()..]
}

impl Browser {
    pub(super) fn with_token(server: &Server, token: &str) -> Self {
        let browser = Self::default();
        browser.submit(server, "/", "/sign-in", &format!("token={token}")).is(303);
        browser
    }

    /// Another one with the same cookies, as a thief would have.
    pub(super) fn copy(&self) -> Self {
        Self(Mutex::new(self.0.lock().unwrap().clone()))
    }

    pub(super) fn cookie(&self, name: &str) -> Option<String> {
        self.0.lock().unwrap().get(name).cloned()
    }

    pub(super) fn set_cookie(&self, name: &str, value: &str) {
        self.0.lock().unwrap().insert(name.into(), value.into());
    }

    pub(super) fn get(&self, server: &Server, path: &str) -> Reply {
        self.send(server, "GET", path, "")
    }

    /// Posts fields with the proof that a page has for its forms.
    pub(super) fn submit(&self, server: &Server, page: &str, action: &str, fields: &str) -> Reply {
        let page = self.get(server, page).is(200).text();
        self.send(server, "POST", action, &format!("csrf={}&{fields}", between(&page, "name=\"csrf\" value=\"", "\"")))
    }

    /// Follows the sign-in page's button, and gives the issuer's address that it leads to.
    pub(super) fn depart(&self, server: &Server, next: &str) -> String {
        let page = self.get(server, &format!("/?next={}", encode(next))).is(200).text();
        let start = format!("/sign-in/start{}", between(&page, "/sign-in/start", "\"").replace("&amp;", "&"));
        self.get(server, &start).is(303).header("location").unwrap().into()
    }

    /// Goes to the issuer, is found to have these claims, and comes back.
    pub(super) fn sign_in(&self, server: &Server, issuer: &Issuer, claims: Value) -> Reply {
        self.get(server, path_of(&issuer.authorise(&self.depart(server, ""), claims, &issuer.key())))
    }

    fn send(&self, server: &Server, method: &str, path: &str, form: &str) -> Reply {
        let mut cookies = self.0.lock().unwrap();
        let header = Vec::from_iter(cookies.iter().map(|(name, value)| format!("{name}={value}"))).join("; ");
        let client = server.anonymous().with_header("cookie", &header);
        let reply = client.send(method, path, Some("application/x-www-form-urlencoded"), form.as_bytes());
        for cookie in reply.headers.get_all("set-cookie") {
            match cookie.to_str().unwrap().split(';').next().unwrap().split_once('=').unwrap() {
                (name, "") => cookies.remove(name),
                (name, value) => cookies.insert(name.into(), value.into()),
            };
        }
        reply
    }
}

/// One more server with the same store and key.
#[must_use]
pub(super) fn beside(first: &Server, setup: Setup) -> Server {
    std::os::unix::fs::symlink(first.setup.path("data"), setup.path("data")).unwrap();
    setup.start()
}
