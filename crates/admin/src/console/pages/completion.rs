//! Groups and scopes that match what has been typed so far.

use actix_web::http::StatusCode;
use rolebridge_core::{Folded, View};

use super::groups::{self, KnownGroup};
use crate::console::html::names;
use crate::console::{Call, Reply, render, response, subjects};

const MOST_SUGGESTIONS: usize = 20;

pub(super) async fn complete_group(call: Call) -> Reply {
    reply_with(&call, groups).await
}

pub(super) async fn complete_scope(call: Call) -> Reply {
    reply_with(&call, scopes).await
}

async fn reply_with(call: &Call, suggest: for<'a> fn(&'a View, &str) -> Vec<&'a str>) -> Reply {
    let search = render::on_own_thread(call, move |request| {
        let suggestions = suggest(request.view(), request.query.text("q"));
        Ok(suggestions.into_iter().map(String::from).collect::<Vec<_>>())
    });
    Ok(response::build(StatusCode::OK).json(search.await?))
}

/// Suggests each group in a spelling that means no other.
pub(super) fn groups<'a>(view: &'a View, typed: &str) -> Vec<&'a str> {
    let is_typing_a_dn = typed.contains('=');
    let text_of = |known: &KnownGroup<'a>| if is_typing_a_dn { known.group.dn() } else { names::group(known.group) };
    let spelling = |known: KnownGroup<'a>| {
        if is_typing_a_dn { known.group.dn() } else { subjects::best_spelling(view, &known.key, known.group) }
    };
    best_matches(groups::all(view), typed, text_of).into_iter().map(spelling).collect()
}

fn scopes<'a>(view: &'a View, typed: &str) -> Vec<&'a str> {
    best_matches(view.scopes().map(|scope| scope.path()), typed, |path| *path)
}

/// First the candidates that start with the typed text, and then those that only contain it.
fn best_matches<'a, T>(candidates: impl Iterator<Item = T>, typed: &str, text_of: impl Fn(&T) -> &'a str) -> Vec<T> {
    let typed = Folded::new(typed);
    let mut starting = Vec::new();
    let mut containing = Vec::new();
    for candidate in candidates {
        match Folded::new(text_of(&candidate)).as_str().find(typed.as_str()) {
            Some(0) => starting.push(candidate),
            Some(_) => containing.push(candidate),
            None => {}
        }
    }
    starting.sort_unstable_by_key(&text_of);
    containing.sort_unstable_by_key(&text_of);
    starting.into_iter().chain(containing).take(MOST_SUGGESTIONS).collect()
}
