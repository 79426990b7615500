//! The pages, and the forms that they post.

mod adding;
mod completion;
mod health;
mod history;
mod import;
mod mapping;
mod mappings;
mod people;
mod person;
mod plan;
pub(super) mod refusal;
mod removing;
mod revision;
mod scope;
mod scopes;
pub(super) mod sign_in;

use rolebridge_gateway::{Need, Route};

use super::visit::show;
use super::{Call, Console, Reply};
use crate::api::{READ, WRITE};

pub(super) fn routes() -> Vec<Route<Console>> {
    vec![
        Route::get("/", Need::AnonymousOr(READ.permissions()), "The mappings, or the sign-in page", home),
        Route::get("/sign-in", Need::Nothing, "Sign in with a one-time code", sign_in::with_code),
        Route::post("/sign-in", Need::Nothing, "Sign in with a token", sign_in::with_token),
        Route::post("/sign-out", Need::Token, "Sign out", sign_in::sign_out),
        Route::get("/mapping", READ, "One mapping in each dialect", |call| show(call, mapping::page)),
        Route::get("/mapping/new", WRITE, "The form for a new mapping", |call| show(call, adding::form)),
        Route::get("/mapping/add", WRITE, "Who would gain by a mapping", |call| show(call, adding::preview)),
        Route::post("/mapping/add", WRITE, "Add a mapping", adding::add),
        Route::get("/mapping/remove", WRITE, "Who would lose with a mapping", |call| show(call, removing::preview)),
        Route::post("/mapping/remove", WRITE, "Remove a mapping", removing::remove),
        Route::get("/complete/groups", WRITE, "Groups that fit some text", completion::of_groups),
        Route::get("/complete/scopes", READ, "Scopes that fit some text", completion::of_scopes),
        Route::get("/people", READ, "The people", |call| show(call, people::page)),
        Route::get("/person", READ, "What a person holds, and why", |call| show(call, person::page)),
        Route::get("/scopes", READ, "The tree of scopes", |call| show(call, scopes::page)),
        Route::get("/scope", READ, "Who holds what in a scope", |call| show(call, scope::page)),
        Route::get("/history", READ, "The revisions", |call| show(call, history::page)),
        Route::get("/revision", READ, "What a revision changed", |call| show(call, revision::page)),
        Route::get("/revision/revert", WRITE, "What a revert would do", |call| show(call, revision::preview)),
        Route::post("/revision/revert", WRITE, "Revert a revision", revision::revert),
        Route::get("/health", READ, "The directories and the findings", |call| show(call, health::page)),
        Route::post("/health/read", WRITE, "Read a directory", health::read),
        Route::post("/health/accept", WRITE, "Accept a held read", health::accept),
        Route::get("/import", READ, "The form for an import", |call| show(call, import::form)),
        Route::post("/import", READ, "Plan an import", import::plan).body_limit(import::LARGEST_FORM),
        Route::post("/import/apply", WRITE, "Apply a planned import", import::apply).body_limit(import::LARGEST_FORM),
    ]
}

async fn home(call: Call) -> Reply {
    if call.authorise()?.token().is_some() { show(call, mappings::page).await } else { sign_in::page(&call) }
}
