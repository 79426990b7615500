//! What holds for every route: it is described, it is guarded, and no input breaks it.
//!
//! `table.txt` has a valid request for each route. Every reply to one is held against the OpenAPI document.

mod allows;
mod bad_input;
mod caller;
mod dead_tokens;
mod document;
mod openapi;
mod permissions;
mod request;
mod schema;
mod table;
mod trial;
mod world;
mod wrong_method;
