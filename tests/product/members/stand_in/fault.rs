//! The ways in which a product, or a proxy before it, fails.

use serde_json::{Value, json};

use crate::migration::script::{Asked, answer};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fault {
    /// A 500 in HTML, which repeats the request's headers, and so the token.
    ErrorPage,
    /// A 200 in HTML, as from a proxy that wants a sign-in.
    SignInPage,
    /// A refusal with this status, in JSON.
    Status(u16),
    /// A 200 with JSON that no route gives.
    UnknownShape,
    /// The product acts, and the connection ends in the middle of its reply.
    CutReply,
    /// The product acts, and its list lacks the last row. Its headers and totals are as they were.
    CutList,
    /// A 429 that asks for a wait of this many seconds.
    RateLimited(u64),
    /// A 307 to the same path at this address.
    Redirect(String),
    /// The product acts, and the `Link` header of its reply leads to this address.
    LinkTo(String),
    /// The connection ends before the product acts.
    Down,
    /// The product acts, and the connection ends without a reply.
    LostReply,
}

impl Fault {
    pub(super) fn response(&self, asked: &Asked, respond: impl FnOnce() -> String) -> String {
        let html = "content-type: text/html\r\n";
        match self {
            Self::ErrorPage => answer(500, html, format!("<h1>Something went wrong</h1><pre>{}</pre>", asked.headers)),
            Self::SignInPage => answer(200, html, "<html><h1>Sign in</h1></html>"),
            Self::Status(status) => answer(*status, "", json!({"message": "Refused"})),
            Self::UnknownShape => answer(200, "", json!({"items": [], "kind": "List"})),
            Self::CutReply => {
                let mut whole = respond();
                let body_length = whole.split_once("\r\n\r\n").unwrap().1.len();
                whole.truncate(whole.floor_char_boundary(whole.len() - body_length / 2));
                whole
            }
            Self::CutList => without_last_row(&respond()),
            Self::RateLimited(seconds) => answer(429, &format!("retry-after: {seconds}\r\n"), "Retry later"),
            Self::Redirect(url) => {
                answer(307, &format!("location: {url}{}\r\n", asked.line.split_once(' ').unwrap().1), "")
            }
            Self::LinkTo(url) => respond().replace("http://gitlab.invalid", url),
            Self::Down => String::new(),
            Self::LostReply => {
                respond();
                String::new()
            }
        }
    }
}

fn without_last_row(response: &str) -> String {
    let (head, body) = response.split_once("\r\n\r\n").unwrap();
    let Ok(mut cut) = serde_json::from_str::<Value>(body) else { return response.into() };
    let list = match &mut cut {
        Value::Object(fields) => fields.values_mut().find_map(Value::as_array_mut),
        other => other.as_array_mut(),
    };
    list.and_then(Vec::pop);
    let cut = cut.to_string();
    let length = |body: &str| format!("content-length: {}", body.len());
    format!("{}\r\n\r\n{cut}", head.replace(&length(body), &length(&cut)))
}
