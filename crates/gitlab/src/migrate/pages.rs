//! Reading a paginated list to its end.

use rolebridge_gateway::migrate::{Http, Method, RemoteError, Reply};
use serde::de::DeserializeOwned;

/// All items, or none at all if `is_absent` says so of the first reply.
pub(super) fn all<T: DeserializeOwned>(
    http: &Http<'_>,
    path: &str,
    is_absent: impl Fn(&Reply) -> bool,
) -> Result<Vec<T>, RemoteError> {
    let (mut items, mut page) = (Vec::new(), 1);
    loop {
        let separator = if path.contains('?') { '&' } else { '?' };
        let reply = http.send(Method::GET, &format!("{path}{separator}per_page=100&page={page}"), None)?;
        if page == 1 && is_absent(&reply) {
            return Ok(items);
        }
        let (next, total) = (next_page(&reply), reply.header("x-total").and_then(|total| total.parse::<usize>().ok()));
        let listed: Vec<T> = reply.json()?;
        let is_empty = listed.is_empty();
        items.extend(listed);
        match next {
            None if total.is_none_or(|total| total == items.len()) => return Ok(items),
            Some(Some(next)) if next == page + 1 && !is_empty => page = next,
            _ => return Err(RemoteError(format!("the pages of {path} do not add up, at page {page}: try again"))),
        }
        http.progress(&format!("reading page {page} of {path}"))?;
    }
}

/// Only the number is taken from a `Link`, never its host. The inner `None` is a next page without a number.
fn next_page(reply: &Reply) -> Option<Option<u64>> {
    if let Some(number) = reply.header("x-next-page").map(str::trim).filter(|number| !number.is_empty()) {
        return Some(number.parse().ok());
    }
    let link = reply.header("link")?.split('<').find(|link| link.contains("rel=\"next\""))?;
    Some(link.split(['?', '&', '>']).find_map(|pair| pair.strip_prefix("page=")?.parse().ok()))
}
