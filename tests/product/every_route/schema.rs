//! Holding a value against the part of JSON Schema that the document uses. An undescribed property is a fault too.

use serde_json::{Value, json};

/// What a `$ref` points to, or else the node itself.
pub(super) fn follow<'a>(document: &'a Value, node: &'a Value) -> &'a Value {
    node["$ref"].as_str().map_or(node, |target| document.pointer(&target[1..]).unwrap())
}

pub(super) fn check(document: &Value, schema: &Value, value: &Value) -> Result<(), String> {
    let schema = follow(document, schema);
    if let Some(choices) = schema["anyOf"].as_array() {
        let faults = Vec::from_iter(choices.iter().filter_map(|choice| check(document, choice, value).err()));
        return if faults.len() < choices.len() { Ok(()) } else { Err(faults.join(", and ")) };
    }
    if schema["enum"].as_array().is_some_and(|allowed| !allowed.contains(value)) {
        return Err(format!("{value} is not among {}", schema["enum"]));
    }
    match (schema["type"].as_str(), value) {
        (None, _) | (Some("null"), Value::Null) | (Some("boolean"), Value::Bool(_)) => Ok(()),
        (Some("string"), Value::String(_)) => Ok(()),
        (Some("integer"), _) if value.is_i64() => Ok(()),
        (Some("array"), Value::Array(items)) => items.iter().try_for_each(|it| check(document, &schema["items"], it)),
        (Some("object"), Value::Object(fields)) => {
            let mut required = schema["required"].as_array().into_iter().flatten();
            if let Some(name) = required.find(|name| !fields.contains_key(name.as_str().unwrap())) {
                return Err(format!("{name} is missing"));
            }
            fields.iter().try_for_each(|(name, value)| {
                let property = schema["properties"].get(name).or(schema.get("additionalProperties"));
                let property = property.ok_or_else(|| format!("{name} is not described"))?;
                check(document, property, value).map_err(|fault| format!("{name}: {fault}"))
            })
        }
        (Some(wanted), _) => Err(format!("{value} is no {wanted}")),
    }
}

#[test]
fn a_value_that_departs_from_its_schema_is_a_fault() {
    let sizes = json!({"type": "array", "items": {"anyOf": [{"type": "integer", "enum": [1]}, {"type": "null"}]}});
    let document = json!({"Box": {"type": "object", "properties": {"sizes": sizes}, "required": ["sizes"]}});
    let fits = |value| check(&document, &json!({"$ref": "#/Box"}), &value).is_ok();
    assert!(fits(json!({"sizes": [1, null]})));
    for wrong in [json!([]), json!({}), json!({"sizes": [], "lid": 1}), json!({"sizes": [2]}), json!({"sizes": "1"})] {
        assert!(!fits(wrong));
    }
}
