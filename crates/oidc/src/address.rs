//! The addresses that may be contacted.

use serde::Deserialize;
use url::{Host, Url};

/// An `https` URL, or an `http` one on loopback, with no user, query or fragment.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Address {
    /// As it was written. A token's `iss` must be exactly this, and parsing would add a slash.
    text: String,
    url: Url,
}

impl Address {
    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    pub(crate) fn host(&self) -> &str {
        self.url.host_str().unwrap_or_default()
    }

    pub(crate) fn is_secure(&self) -> bool {
        self.url.scheme() == "https"
    }

    /// The address with more segments at the end of its path.
    pub(crate) fn below(&self, path: &str) -> Url {
        let mut url = self.url.clone();
        url.set_path(&format!("{}/{path}", self.url.path().trim_end_matches('/')));
        url
    }

    pub(crate) fn has_path(&self) -> bool {
        self.url.path() != "/"
    }

    /// Whether `other` has the same scheme, host and port.
    pub(crate) fn shares_origin_with(&self, other: &Url) -> bool {
        self.url.scheme() == other.scheme() && self.url.origin() == other.origin() && !has_user(other)
    }
}

impl TryFrom<String> for Address {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_plain = |url: &Url| !has_user(url) && url.query().or(url.fragment()).is_none();
        let Some(url) = Url::parse(&text).ok().filter(|url| is_plain(url) && !text.contains(char::is_whitespace))
        else {
            return Err("an issuer's address must be like https://id.example.com/path, with no user, query or space");
        };
        if url.scheme() == "https" || (url.scheme() == "http" && is_loopback(&url)) {
            Ok(Self { text, url })
        } else {
            Err("an issuer's address must start with https://, or with http:// if it is on loopback")
        }
    }
}

fn has_user(url: &Url) -> bool {
    !url.username().is_empty() || url.password().is_some()
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_http_is_for_loopback_only() {
        let is_taken = |text: &str| Address::try_from(text.to_owned()).is_ok();
        for good in ["https://id.example.com", "http://127.0.0.1:8/realm", "http://localhost/", "http://[::1]"] {
            assert!(is_taken(good), "{good}");
        }
        for bad in [
            "http://id.example.com",
            "http://localhost.example.com",
            "https://ana:secret@id.example.com",
            "https://id.example.com?a",
            " https://id.example.com",
            "id.example.com",
            "file:///keys",
        ] {
            assert!(!is_taken(bad), "{bad}");
        }
    }

    #[test]
    fn an_origin_is_the_scheme_the_host_and_the_port() {
        let address = Address::try_from("https://id.example.com/realm".to_owned()).unwrap();
        let is_shared = |text| address.shares_origin_with(&Url::parse(text).unwrap());
        assert!(is_shared("https://ID.example.com:443/keys?tenant=1"));
        for other in [
            "http://id.example.com/keys",
            "https://id.example.com:8443/keys",
            "https://id.example.com.example.org/keys",
            "https://id.example.com@example.org/keys",
            "https://ana@id.example.com/keys",
            "blob:https://id.example.com/keys",
        ] {
            assert!(!is_shared(other), "{other}");
        }
    }
}
