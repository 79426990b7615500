//! The served OpenAPI document.

use std::collections::BTreeMap;

use serde_json::Value;

use super::schema::{check, follow};
use super::table::{Row, route_key};
use super::world::API;
use crate::support::{Reply, Server};

pub(super) struct Document {
    pub(super) json: Value,
    /// By [`route_key`].
    pub(super) operations: BTreeMap<String, Value>,
}

impl Document {
    pub(super) fn of(server: &Server) -> Self {
        let json = server.anonymous().get(&format!("{API}/openapi.json")).is(200).json();
        let operations = json["paths"].as_object().unwrap().iter().flat_map(|(path, methods)| {
            methods.as_object().unwrap().iter().map(|(method, operation)| (route_key(method, path), operation.clone()))
        });
        Self { operations: operations.collect(), json }
    }

    pub(super) fn operation(&self, row: &Row) -> &Value {
        self.operations.get(&row.route()).unwrap_or_else(|| panic!("{} is not in the document", row.route()))
    }

    pub(super) fn query_names(&self, row: &Row) -> Vec<&str> {
        let parameters = self.operation(row)["parameters"].as_array().unwrap().iter();
        parameters.filter(|it| it["in"] == "query").map(|it| it["name"].as_str().unwrap()).collect()
    }

    pub(super) fn body_schema(&self, row: &Row) -> Option<&Value> {
        let schema = self.operation(row)["requestBody"]["content"]["application/json"].get("schema")?;
        Some(follow(&self.json, schema))
    }

    /// Whether the status, the headers, the media type and the body are as described.
    pub(super) fn check_reply(&self, row: &Row, reply: &Reply) -> Result<(), String> {
        let responses = &self.operation(row)["responses"];
        let response = responses.get(reply.status.to_string()).or(responses.get(format!("{}XX", reply.status / 100)));
        let response = follow(&self.json, response.ok_or("this status is not described")?);
        let mut headers = response["headers"].as_object().into_iter().flat_map(|headers| headers.keys());
        if let Some(name) = headers.find(|name| reply.header(name).is_none()) {
            return Err(format!("the header {name} is missing"));
        }
        let Some(content) = response.get("content") else {
            return if reply.bytes.is_empty() { Ok(()) } else { Err("no body is described".into()) };
        };
        let media_type = reply.header("content-type").unwrap_or_default().split(';').next().unwrap();
        let described = content.get(media_type).or(content.get(format!("{}/*", media_type.split('/').next().unwrap())));
        let described = described.ok_or_else(|| format!("the type {media_type:?} is not described"))?;
        if media_type.ends_with("/json") || media_type.ends_with("+json") {
            check(&self.json, &described["schema"], &reply.json())?;
        }
        Ok(())
    }
}
