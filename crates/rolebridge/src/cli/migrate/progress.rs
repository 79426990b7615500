//! Following work that the server does with a target.

use std::io::{BufRead, BufReader};

use serde_json::Value;
use ureq::http::Method;

use crate::cli::client::{Address, Client};
use crate::cli::output::text;
use crate::failure::Failure;

/// Prints each step to standard error, and gives the report.
pub(super) fn follow(client: &Client, address: Address) -> Result<Value, Failure> {
    let response = client.send(Method::POST, address.flag("progress", true), "application/json", &[])?;
    for line in BufReader::new(response.into_body().into_reader()).lines().map_while(Result::ok) {
        let Ok(mut line) = serde_json::from_str::<Value>(&line) else { break };
        if let Some(report) = line.get_mut("report") {
            return Ok(report.take());
        }
        if line.get("error").is_some() {
            return Err(Failure(text(&line, "/error")));
        }
        eprintln!("{}", text(&line, "/progress"));
    }
    Err(Failure("the server went away: the steps above were made, but perhaps not the last; run this again".into()))
}
