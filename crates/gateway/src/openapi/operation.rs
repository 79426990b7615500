//! One route as an OpenAPI operation.
//!
//! A body or a reply is a type, `"text/plain: string"` for another media type, an array of such, or `""` for none.

use actix_web::http::StatusCode;
use serde_json::{Map, Value, json};

use super::description::{Description, Details};
use super::notation::{Field, split_remark};
use crate::{Need, RouteInfo};

const JSON: &str = "application/json";

impl Description {
    pub(super) fn operation(&self, route: &RouteInfo, details: &Details) -> Result<Value, String> {
        let needs = match (route.need, route.need.permissions().join("` or `")) {
            (Need::Nothing, _) => "Needs no token.".into(),
            (Need::Token, _) => "Needs any valid token.".into(),
            (Need::AnyOf(_), any_of) => format!("Needs `{any_of}`."),
            (Need::AnonymousOr(_), any_of) => format!("Needs `{any_of}`. Without a token, shows what is public."),
        };
        let mut operation = json!({
            "operationId": self.operation_id(details),
            "tags": [self.surface],
            "summary": route.summary,
            "description": details.note.as_ref().map_or(needs.clone(), |note| format!("{needs} {note}")),
            "security": self.requirements(route.need),
            "parameters": self.parameters(route, details)?,
            "responses": self.responses(route, details)?,
        });
        if let Some((keys, body)) = operation.as_object_mut().zip(details.body.as_ref()) {
            let content = self.content(body, self.body_types.as_deref().unwrap_or(&[JSON.into()]))?;
            keys.insert("requestBody".into(), json!({"required": true, "content": content}));
        }
        Ok(operation)
    }

    fn requirements(&self, need: Need) -> Vec<Value> {
        let sets = if need == Need::Token { vec![&[][..]] } else { need.permissions().chunks(1).collect() };
        let schemes = self.security.keys().map(|scheme| self.qualified(scheme));
        let with_token = schemes.flat_map(|scheme| sets.iter().map(move |set| json!({&scheme: set})));
        with_token.chain(matches!(need, Need::AnonymousOr(_)).then(|| json!({}))).collect()
    }

    fn parameters(&self, route: &RouteInfo, details: &Details) -> Result<Vec<Value>, String> {
        let parameter = |place, Field { name, required, schema }| {
            let words = schema.get("description").cloned().unwrap_or("".into());
            json!({"name": name, "in": place, "required": required, "description": words, "schema": schema})
        };
        let mut parameters = Vec::new();
        for name in route.path.split('/').filter_map(|segment| segment.strip_prefix('{')?.strip_suffix('}')) {
            let schema = self.schema(self.path.get(name).unwrap_or(&"string".into()))?;
            parameters.push(parameter("path", Field { name, required: true, schema }));
        }
        for (place, table) in [("query", &details.query), ("header", &details.headers)] {
            parameters.extend(self.fields_if_any(table)?.into_iter().map(|field| parameter(place, field)));
        }
        Ok(parameters)
    }

    fn fields_if_any<'a>(&'a self, table: &'a Option<Value>) -> Result<Vec<Field<'a>>, String> {
        table.as_ref().map_or(Ok(Vec::new()), |table| self.fields_of(table))
    }

    fn responses(&self, route: &RouteInfo, details: &Details) -> Result<Map<String, Value>, String> {
        let applies = |status: &&String| route.need != Need::Nothing || !["401", "403"].contains(&status.as_str());
        let refer = |status| json!({"$ref": format!("#/components/responses/{}", self.qualified(status))});
        let mut responses = Map::from_iter(self.replies.keys().filter(applies).map(|key| (key.clone(), refer(key))));
        let headers = self.fields_if_any(&details.reply_headers)?.into_iter();
        let headers = Map::from_iter(headers.map(|field| (field.name.into(), json!({"schema": field.schema}))));
        for (status, reply) in &details.replies {
            let mut response = self.response(status, reply)?;
            if let Some(keys) = response.as_object_mut().filter(|_| status.starts_with('2') && !headers.is_empty()) {
                keys.insert("headers".into(), headers.clone().into());
            }
            responses.insert(status.clone(), response);
        }
        Ok(responses)
    }

    pub(super) fn response(&self, status: &str, reply: &Value) -> Result<Value, String> {
        let reason = match status {
            "4XX" => Some("The request is refused, and nothing is changed"),
            "5XX" => Some("The store, a directory or a target is unavailable"),
            _ => status.parse().ok().and_then(|status: StatusCode| status.canonical_reason()),
        };
        let reason = reason.ok_or_else(|| format!("{status:?} is neither a status nor a known key"))?;
        let words = reply.as_str().and_then(|text| split_remark(text).1).unwrap_or(reason);
        let content = self.content(reply, &[JSON.into()])?;
        Ok(if content.is_empty() {
            json!({"description": words})
        } else {
            json!({"description": words, "content": content})
        })
    }

    fn content(&self, written: &Value, usual_types: &[String]) -> Result<Map<String, Value>, String> {
        let mut content = Map::new();
        for one in written.as_array().map_or(std::slice::from_ref(written), Vec::as_slice) {
            let text = one.as_str().map(|text| split_remark(text).0);
            let (types, schema) = match text.map(|text| (text, text.split_once(": "))) {
                None => (usual_types.into(), self.schema(one)?),
                Some(("", _)) => continue,
                Some((text, None)) => (usual_types.into(), self.union(text)?),
                Some((_, Some((media_type, text)))) => (vec![media_type.into()], self.union(text)?),
            };
            content.extend(types.into_iter().map(|media_type: String| (media_type, json!({"schema": schema}))));
        }
        Ok(content)
    }
}
