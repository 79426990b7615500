//! Makes all five group sync calls in one org, and prints what each answered as a JSON array.
//!
//! Usage: `grafana-crate ORG GROUP`, with `ROLEBRIDGE_URL` and `ROLEBRIDGE_TOKEN` set.

use std::env;

use grafana::{Auth, BlockingClient, Error};
use serde_json::{Value, json};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, org, group] = <[String; 3]>::try_from(Vec::from_iter(env::args())).map_err(|_| "expected ORG GROUP")?;
    let builder = BlockingClient::builder(env::var("ROLEBRIDGE_URL")?)?;
    let api = builder.auth(Auth::bearer(env::var("ROLEBRIDGE_TOKEN")?)).org_id(org.parse()?)?.build()?.openapi();

    let answers: [Value; 7] = [
        api.create_group_mappings(&group, &json!({"roles": ["basic_viewer"]}))?,
        api.get_mapped_groups()?,
        api.update_group_mappings(&group, &json!({"roles": ["basic_editor"]}))?,
        api.get_group_roles(&group)?,
        failure(api.update_group_mappings(&group, &json!({"roles": ["unknown"]})))?,
        failure(api.delete_group_mappings(&group))?,
        api.get_mapped_groups()?,
    ];
    println!("{}", json!(answers));
    Ok(())
}

/// The status of an answer that the crate takes for an error, as it does the empty 204 of a correct delete.
fn failure(result: Result<Value, Error>) -> Result<Value, Error> {
    result.or_else(|error| error.status().map(|status| json!(status.as_u16())).ok_or(error))
}
