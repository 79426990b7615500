//! A browser without scripts: it keeps a cookie, and posts the forms that a page offers.

use crate::support::{Client, Reply, Server, encode};

pub(super) type Fields = Vec<(String, String)>;

pub(crate) struct Visitor {
    pub(super) client: Client,
    pub(super) cookie: String,
}

impl Visitor {
    /// With the cookie that a reply sets.
    pub(super) fn after(url: &str, reply: &Reply) -> Self {
        Self::with_cookie(url, reply.header("set-cookie").unwrap().split(';').next().unwrap())
    }

    pub(super) fn with_cookie(url: &str, cookie: &str) -> Self {
        Self { client: Client::new(url).with_header("cookie", cookie), cookie: cookie.into() }
    }

    pub(super) fn try_signing_in(url: &str, token: &str, next: &str) -> Reply {
        let page = Client::new(url).get(&format!("/?next={}", encode(next))).is(200);
        Self::after(url, &page).submit(&page.text(), "/sign-in", &[("token", token)])
    }

    pub(crate) fn signed_in(server: &Server, token: &str) -> Self {
        Self::after(&server.url, &Self::try_signing_in(&server.url, token, "").is(303))
    }

    pub(crate) fn admin(server: &Server) -> Self {
        Self::signed_in(server, &server.admin_token)
    }

    #[track_caller]
    pub(crate) fn page(&self, path: &str) -> String {
        self.client.get(path).is(200).text()
    }

    #[track_caller]
    pub(crate) fn reads(&self, path: &str) -> String {
        words(&self.page(path))
    }

    /// Posts the hidden fields of the page's form for `action`, and `more`.
    pub(crate) fn submit(&self, page: &str, action: &str, more: &[(&str, &str)]) -> Reply {
        let more = more.iter().map(|(name, value)| (name.to_string(), value.to_string()));
        post(&self.client, action, &hidden_fields(page, action).into_iter().chain(more).collect())
    }

    pub(super) fn proof(&self) -> Fields {
        hidden_fields(&self.page("/scopes"), "/sign-out")
    }

    pub(crate) fn upload(&self, file: &[u8], settings: &[(&str, &str)]) -> Reply {
        let part = |name: &str| format!("--edge\r\ncontent-disposition: form-data; name=\"{name}\"");
        let proof = self.proof();
        let fields = settings.iter().copied().chain(proof.iter().map(|(name, value)| (&**name, &**value)));
        let head = String::from_iter(fields.map(|(name, value)| format!("{}\r\n\r\n{value}\r\n", part(name))));
        let head = format!("{head}{}; filename=\"権限.txt\"\r\n\r\n", part("file"));
        let body = [head.as_bytes(), file, b"\r\n--edge--\r\n"].concat();
        self.client.send("POST", "/import", Some("multipart/form-data; boundary=edge"), &body)
    }
}

pub(super) fn post(client: &Client, path: &str, fields: &Fields) -> Reply {
    let pairs = Vec::from_iter(fields.iter().map(|(name, value)| format!("{name}={}", encode(value))));
    client.send("POST", path, Some("application/x-www-form-urlencoded"), pairs.join("&").as_bytes())
}

pub(super) fn hidden_fields(page: &str, action: &str) -> Fields {
    let mut forms = page.split("<form").skip(1).map(|form| form.split("</form>").next().unwrap());
    let form = forms.find(|form| form.contains(&format!("action=\"{action}\"")));
    let inputs = form.unwrap_or_else(|| panic!("no form for {action} in:\n{page}")).split("type=\"hidden\" name=\"");
    let parts = inputs.skip(1).map(|input| Vec::from_iter(input.splitn(4, '"')));
    parts.map(|parts| (parts[0].into(), unescaped(parts[2]))).collect()
}

/// The text of a page, with one space wherever there are tags or spaces.
pub(crate) fn words(page: &str) -> String {
    let text = page.split('<').filter_map(|tag| Some(tag.split_once('>')?.1));
    unescaped(&Vec::from_iter(text.flat_map(str::split_whitespace)).join(" "))
}

fn unescaped(text: &str) -> String {
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&")
}
