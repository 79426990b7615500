//! Reading a paginated list to its end. Only a number or a cursor is taken from a `Link`, never its host.

use percent_encoding::percent_decode_str;
use rolebridge_gateway::members::Transport;
use rolebridge_gateway::migrate::{Http, Method, RemoteError, Reply};
use serde::de::DeserializeOwned;

pub(super) const PER_PAGE: usize = 100;

pub(super) fn all<T: DeserializeOwned, H: Transport>(http: &H, path: &str) -> Result<Vec<T>, H::Error> {
    all_unless(http, path, |_| false)
}

/// All items, or none at all if `is_absent` says so of the first reply.
pub(super) fn all_unless<T: DeserializeOwned, H: Transport>(
    http: &H,
    path: &str,
    is_absent: impl Fn(&Reply) -> bool,
) -> Result<Vec<T>, H::Error> {
    let mut items = Vec::new();
    let mut page = 1_u64;
    let mut first_total = None;
    loop {
        let reply = http.send(Method::GET, &with_query(path, &format!("per_page={PER_PAGE}&page={page}")), None)?;
        if page == 1 && is_absent(&reply) {
            return Ok(items);
        }
        let next = next_page(&reply);
        let [total, page_size] = ["x-total", "x-per-page"].map(|name| reply.header(name)?.parse::<usize>().ok());
        // If a row goes between two pages, the rest move up and one is never seen.
        let is_steady = *first_total.get_or_insert(total) == total;
        let listed: Vec<T> = H::json(reply)?;
        let is_full = listed.len() >= page_size.unwrap_or(1);
        items.extend(listed);
        match next {
            None if is_steady && total.is_none_or(|total| total == items.len()) => return Ok(items),
            Some(next) if is_steady && is_full && next.parse() == Ok(page + 1) => page += 1,
            _ => {
                return Err(RemoteError(format!("the pages of {path} do not add up, at page {page}: try again")).into());
            }
        }
        http.progress(&format!("reading page {page} of {path}"))?;
    }
}

/// For a list that GitLab does not give to its end by page numbers.
pub(super) fn all_by_cursor<T: DeserializeOwned, H: Transport>(http: &H, path: &str) -> Result<Vec<T>, H::Error> {
    let first = with_query(path, &format!("pagination=keyset&order_by=id&sort=asc&per_page={PER_PAGE}"));
    let mut items = Vec::new();
    let mut asked = first.clone();
    loop {
        let reply = http.send(Method::GET, &asked, None)?;
        let next = next_link(&reply).map(|link| {
            // A GitLab that has no cursors for this list answers with page numbers.
            let (key, value) = ["cursor", "page"].into_iter().find_map(|key| Some((key, parameter(link, key)?)))?;
            Some(format!("{first}&{key}={}", Http::escape(&value)))
        });
        let listed: Vec<T> = H::json(reply)?;
        let is_full = listed.len() >= PER_PAGE;
        items.extend(listed);
        match next {
            None => return Ok(items),
            Some(Some(next)) if is_full && next != asked => asked = next,
            Some(_) => {
                return Err(RemoteError(format!("the pages of {path} do not lead on, after {}", items.len())).into());
            }
        }
        http.progress(&format!("reading {path}: {} so far", items.len()))?;
    }
}

fn with_query(path: &str, query: &str) -> String {
    format!("{path}{}{query}", if path.contains('?') { '&' } else { '?' })
}

/// The number of the next page, if there is one. It is empty if the reply does not give it.
fn next_page(reply: &Reply) -> Option<String> {
    match reply.header("x-next-page").map(str::trim).filter(|number| !number.is_empty()) {
        Some(number) => Some(number.into()),
        None => Some(parameter(next_link(reply)?, "page").unwrap_or_default()),
    }
}

fn next_link(reply: &Reply) -> Option<&str> {
    reply.header("link")?.split('<').find(|link| link.contains("rel=\"next\""))
}

fn parameter(link: &str, key: &str) -> Option<String> {
    let value = link.split(['?', '&', '>']).find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))?;
    Some(percent_decode_str(value).decode_utf8_lossy().into())
}
