//! Groups and scopes that fit what has been typed so far.

use actix_web::http::StatusCode;
use rolebridge_core::{Folded, GroupKey, Subject, View};

use crate::console::visit::aside;
use crate::console::{Call, Reply, response};

const MOST: usize = 20;

pub(super) async fn of_groups(call: Call) -> Reply {
    answer(&call, groups).await
}

pub(super) async fn of_scopes(call: Call) -> Reply {
    answer(&call, scopes).await
}

async fn answer(call: &Call, find: for<'a> fn(&'a View, &str) -> Vec<&'a str>) -> Reply {
    let found = aside(call, move |visit| {
        Ok(Vec::from_iter(find(visit.view(), visit.query.text("q")).into_iter().map(String::from)))
    });
    Ok(response::guarded(StatusCode::OK).json(found.await?))
}

/// Each by its name where typing that means this group alone, and else by its DN.
pub(super) fn groups<'a>(view: &'a View, typed: &str) -> Vec<&'a str> {
    let loaded =
        view.directories().all().iter().filter_map(|directory| Some((&*directory.id, directory.snapshot.as_ref()?)));
    let named = loaded.flat_map(|(id, snapshot)| {
        snapshot.groups().map(move |ix| (GroupKey::Known(id, ix), snapshot.group(ix))).map(|(key, group)| {
            let name = group.names().next().filter(|_| !typed.contains('=')).unwrap_or(group.dn());
            (name, (key, group.dn()))
        })
    });
    let spelled = best(named, typed).map(|(name, (key, dn))| {
        if Subject::parse(name).is_ok_and(|subject| view.identify(&subject) == key) { name } else { dn }
    });
    spelled.collect()
}

pub(super) fn scopes<'a>(view: &'a View, typed: &str) -> Vec<&'a str> {
    best(view.scopes().map(|scope| (scope.path(), ())), typed).map(|(path, ())| path).collect()
}

/// Those that start with the text, then those that contain it.
fn best<'a, T>(all: impl Iterator<Item = (&'a str, T)>, typed: &str) -> impl Iterator<Item = (&'a str, T)> {
    let typed = Folded::new(typed);
    let fitting =
        all.filter_map(|(text, item)| Some((Folded::new(text).as_str().find(typed.as_str())? > 0, text, item)));
    let mut fitting = Vec::from_iter(fitting);
    fitting.sort_unstable_by_key(|(is_inside, text, _)| (*is_inside, *text));
    fitting.into_iter().take(MOST).map(|(_, text, item)| (text, item))
}
