//! The pages, and the forms that they post.

mod add_grant;
mod add_role;
mod add_scope;
mod add_token;
mod change_grant;
mod completion;
pub(super) mod error;
mod grant;
mod grant_rows;
mod grants;
mod group;
mod groups;
mod health;
mod history;
mod import;
mod import_plan;
mod import_words;
pub(super) mod issuer_sign_in;
mod people;
mod person;
mod remove_grant;
mod report;
mod revision;
mod roles;
mod scope;
mod scopes;
pub(super) mod sign_in;
mod targets;
mod terms;
mod timeline;
mod tokens;
mod ways;

use rolebridge_gateway::{LONG_READS, Need, PLANS, Route};

use super::{Call, Console, Reply, looking_back, render};
use crate::permissions::{ADMINISTER, READ, WRITE};

pub(super) fn routes() -> Vec<Route<Console>> {
    vec![
        Route::get("/", Need::AnonymousOr(READ.permissions()), "The grants, or the sign-in page", home),
        Route::get("/sign-in", Need::Nothing, "Sign in with a one-time code", sign_in::with_code),
        Route::post("/sign-in", Need::Nothing, "Sign in with a token", sign_in::with_token),
        Route::get(issuer_sign_in::START, Need::Nothing, "Go to an issuer to sign in", issuer_sign_in::start),
        Route::get(issuer_sign_in::CALLBACK, Need::Nothing, "Come back from an issuer", issuer_sign_in::finish),
        Route::post("/sign-out", Need::Token, "Sign out", sign_in::sign_out),
        Route::get("/mapping", READ, "One grant in each dialect", |call| render::dated_page(call, grant::page)),
        Route::get("/mapping/new", WRITE, "The form for a new grant", |call| render::page(call, add_grant::form)),
        Route::get("/mapping/add", WRITE, "Who would gain by a grant", |call| render::page(call, add_grant::preview)),
        Route::post("/mapping/add", WRITE, "Add a grant", add_grant::add),
        Route::get("/mapping/remove", WRITE, "Who would lose with some grants", |call| {
            render::heavy_page(call, &PLANS, remove_grant::preview)
        }),
        Route::post("/mapping/remove", WRITE, "Remove one grant, or several", remove_grant::remove),
        Route::get("/mapping/edit", WRITE, "The form for changing a grant", |call| {
            render::page(call, change_grant::form)
        }),
        Route::get("/mapping/change", WRITE, "Who would gain and lose by a change", |call| {
            render::heavy_page(call, &PLANS, change_grant::preview)
        }),
        Route::post("/mapping/change", WRITE, "Change a grant's role, end or reason", change_grant::apply),
        Route::get("/complete/groups", WRITE, "Groups that fit some text", completion::complete_group),
        Route::get("/complete/scopes", READ, "Scopes that fit some text", completion::complete_scope),
        Route::get("/people", READ, "The people", |call| render::dated_page(call, people::page)),
        Route::get("/person", READ, "What a person holds, and why", |call| {
            render::dated_page_with(call, looking_back::person, person::page)
        }),
        Route::get("/groups", READ, "The groups", |call| render::dated_page(call, groups::page)),
        Route::get("/group", READ, "A group's members, and all that it gives", |call| {
            render::dated_page(call, group::page)
        }),
        Route::get("/scopes", READ, "The tree of scopes", |call| render::dated_page(call, scopes::page)),
        Route::get("/scope", READ, "Who holds what in a scope", |call| render::dated_page(call, scope::page)),
        Route::get("/scope/new", WRITE, "The form for a new scope", |call| render::page(call, add_scope::form)),
        Route::get("/scope/add", WRITE, "Who would hold a role in a new scope", |call| {
            render::page(call, add_scope::preview)
        }),
        Route::post("/scope/add", WRITE, "Add a scope", add_scope::add),
        Route::get("/roles", READ, "The roles", |call| render::page(call, roles::page)),
        Route::get("/role/new", WRITE, "The form for a new role", |call| render::page(call, add_role::form)),
        Route::post("/role/add", WRITE, "Add a role", add_role::add),
        Route::get("/tokens", ADMINISTER, "The tokens", |call| render::page(call, tokens::page)),
        Route::get("/token/new", ADMINISTER, "The form for a new token", |call| render::page(call, add_token::form)),
        Route::post("/token/add", ADMINISTER, "Make a token, and show its secret once", add_token::add),
        Route::get("/token/revoke", ADMINISTER, "A token that is to be revoked", |call| {
            render::page(call, tokens::preview_revoking)
        }),
        Route::post("/token/revoke", ADMINISTER, "Revoke a token", tokens::revoke),
        Route::get("/timeline", READ, "Who gained and lost what", |call| {
            render::heavy_page(call, &LONG_READS, timeline::page)
        }),
        Route::get("/report", READ, "The form for a report", |call| render::dated_page(call, report::form)),
        Route::get("/report.csv", READ, "Who holds what, as a file", report::download),
        Route::get("/history", READ, "The revisions", |call| render::heavy_page(call, &LONG_READS, history::page)),
        Route::get("/revision", READ, "What a revision changed", |call| {
            render::heavy_page(call, &LONG_READS, revision::page)
        }),
        Route::get("/revision/revert", WRITE, "What a revert would do", |call| {
            render::heavy_page(call, &PLANS, revision::preview)
        }),
        Route::post("/revision/revert", WRITE, "Revert a revision", revision::revert),
        Route::get("/health", READ, "The directories and the findings", |call| render::page(call, health::page)),
        Route::post("/health/read", WRITE, "Sync a directory", health::sync),
        Route::post("/health/accept", WRITE, "Accept a held snapshot", health::accept),
        Route::get("/targets", READ, "How each target stands", |call| render::page(call, targets::list)),
        Route::get("/target", READ, "A target's drift and plan", |call| render::page(call, targets::page)),
        Route::post("/target/accept", WRITE, "Accept a target's plan", targets::accept),
        Route::get("/import", READ, "The form for an import", |call| render::page(call, import::form)),
        Route::post("/import", READ, "Plan an import", import::plan).body_limit(import::LARGEST_FORM),
        Route::post("/import/apply", WRITE, "Apply a planned import", import::apply).body_limit(import::LARGEST_FORM),
    ]
}

async fn home(call: Call) -> Reply {
    let is_signed_in = call.authorise()?.token().is_some();
    if is_signed_in { render::dated_page(call, grants::page).await } else { sign_in::page(&call) }
}
