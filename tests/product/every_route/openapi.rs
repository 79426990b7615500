//! The document agrees with the router, the table and real replies.
//!
//! The server refuses to serve it while a route lacks a description, or a description a route.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Command;

use super::document::Document;
use super::request::Request;
use super::schema::check;
use super::table::{PERMISSIONS, rows};
use super::trial::Trial;
use crate::support::{Server, repository, run};

#[test]
fn the_table_and_the_document_have_the_same_routes_and_permissions() {
    let mut expected = BTreeMap::<_, BTreeSet<_>>::new();
    for row in rows() {
        expected.entry(row.route()).or_default().extend(row.needs);
    }
    let known =
        |need: &String| PERMISSIONS.contains(&&**need) || ["admin", "public", "token", "nothing"].contains(&&**need);
    assert!(expected.values().flatten().all(known));
    for (route, operation) in Document::of(&Server::empty()).operations {
        let mut needs = BTreeSet::from_iter(operation["security"].as_array().unwrap().iter().map(|requirement| {
            let permissions = requirement.as_object().unwrap().values().next();
            permissions.map_or("public", |permissions| permissions[0].as_str().unwrap_or("token")).to_owned()
        }));
        needs.extend(needs.is_empty().then(|| "nothing".into()));
        assert_eq!(expected.remove(&route), Some(needs), "{route}");
    }
    assert_eq!(expected, BTreeMap::new(), "these are no routes");
}

#[test]
fn each_sample_and_its_reply_are_as_described() {
    let mut trial = Trial::new();
    for row in rows() {
        let (caller, request) = (trial.rightful(&row), Request::sample(&row, &trial.world));
        let reply = trial.send(&row, &caller, &request);
        trial.expect_served(&row, &reply);
        trial.expect(trial.document.operation(&row)["tags"][0] == row.surface, "it has another tag");
        // The console's forms are not described.
        if row.is_console() {
            continue;
        }
        let (document, mut faults) = (&trial.document, Vec::new());
        let names = request.query.iter().map(|pair| pair.split('=').next().unwrap());
        faults.extend(names.filter(|name| !document.query_names(&row).contains(name)).map(|name| format!("?{name}")));
        if document.operation(&row)["requestBody"]["content"].get(request.content_type.unwrap_or("")).is_some() {
            let body = document.body_schema(&row).zip(serde_json::from_slice(&request.body).ok());
            faults.extend(body.and_then(|(schema, body)| check(&document.json, schema, &body).err()));
        } else if request.content_type.is_some() || document.operation(&row).get("requestBody").is_some() {
            faults.push("the body".into());
        }
        trial.expect(faults.is_empty(), &format!("the request is not as described: {faults:?}"));
    }
    trial.finish();
}

#[test]
fn no_two_operations_share_an_id() {
    let operations = Document::of(&Server::empty()).operations;
    let ids = BTreeSet::from_iter(operations.values().map(|operation| operation["operationId"].as_str().unwrap()));
    assert_eq!(ids.len(), operations.len());
}

#[test]
#[ignore = "needs openapi-spec-validator"]
fn the_document_is_valid_openapi() {
    let server = Server::empty();
    let file = server.setup.path("openapi.json");
    fs::write(&file, Document::of(&server).json.to_string()).unwrap();
    let validator = repository("target/clients/openapi/bin/openapi-spec-validator");
    assert!(run(Command::new(validator).arg(file)).exits(0).stdout.contains("OK"));
}
