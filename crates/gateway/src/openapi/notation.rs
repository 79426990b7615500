//! The short notation for types, and its JSON Schema.
//!
//! | Written | Means |
//! |---|---|
//! | `string`, `integer`, `boolean`, `null`, `time`, `date`, `uuid`, `binary`, `any` | that |
//! | `Link` | the schema of that name |
//! | `Link[]`, `Link{}` | an array of them; an object with any keys and such values |
//! | `string\|null`, `'asc'\|'desc'`, `0\|1` | one of these types, or values |
//! | `string # Some words` | with a description |
//! | a table | an object with these fields. A type that starts with `?` may be left out |
//! | `_with = ["Page", "?Settings"]` in a table | those tables' fields too; with `?`, all optional |

use serde_json::{Map, Value, json};

use super::description::Description;

pub(super) struct Field<'a> {
    pub(super) name: &'a str,
    pub(super) required: bool,
    pub(super) schema: Value,
}

/// What stands before a `#`, and the words after it.
pub(super) fn split_remark(text: &str) -> (&str, Option<&str>) {
    text.split_once('#').map_or((text.trim(), None), |(before, remark)| (before.trim(), Some(remark.trim())))
}

impl Description {
    pub(super) fn schema(&self, written: &Value) -> Result<Value, String> {
        if let Some(text) = written.as_str() {
            return self.remarked(text.trim_start_matches('?'));
        }
        let fields = self.fields_of(written)?;
        let required = Vec::from_iter(fields.iter().filter(|field| field.required).map(|field| field.name));
        let properties = Map::from_iter(fields.into_iter().map(|field| (field.name.into(), field.schema)));
        Ok(json!({"type": "object", "properties": properties, "required": required}))
    }

    /// The fields of a table, or of the one with this name.
    pub(super) fn fields_of<'a>(&'a self, written: &'a Value) -> Result<Vec<Field<'a>>, String> {
        let is_optional = |written: &Value| written.as_str().is_some_and(|text| text.starts_with('?'));
        let named = |name| self.fields.get(name).or(self.schemas.get(name));
        let table = written.as_str().map_or(Some(written), |name| named(name.trim_start_matches('?')));
        let mut fields = Vec::new();
        for (name, value) in table.and_then(Value::as_object).ok_or_else(|| format!("{written} is no table"))? {
            match value.as_array().filter(|_| name == "_with") {
                Some(others) => others.iter().try_for_each(|other| self.fields_of(other).map(|f| fields.extend(f)))?,
                None => fields.push(Field { name, required: !is_optional(value), schema: self.schema(value)? }),
            }
        }
        fields.iter_mut().for_each(|field| field.required &= !is_optional(written));
        Ok(fields)
    }

    fn remarked(&self, text: &str) -> Result<Value, String> {
        let (text, remark) = split_remark(text);
        let mut schema = self.union(text)?;
        if let Some((keys, remark)) = schema.as_object_mut().zip(remark) {
            keys.insert("description".into(), remark.into());
        }
        Ok(schema)
    }

    pub(super) fn union(&self, text: &str) -> Result<Value, String> {
        let choices = Vec::from_iter(text.split('|').map(str::trim));
        let words: Option<Vec<_>> = choices.iter().map(|word| word.strip_prefix('\'')?.strip_suffix('\'')).collect();
        let numbers: Option<Vec<i64>> = choices.iter().map(|number| number.parse().ok()).collect();
        Ok(match (words, numbers, choices.as_slice()) {
            (Some(words), ..) => json!({"type": "string", "enum": words}),
            (_, Some(numbers), _) => json!({"type": "integer", "enum": numbers}),
            (.., [only]) => self.single(only)?,
            _ => json!({"anyOf": choices.iter().map(|choice| self.single(choice)).collect::<Result<Vec<_>, _>>()?}),
        })
    }

    fn single(&self, text: &str) -> Result<Value, String> {
        Ok(match (text, text.strip_suffix("[]"), text.strip_suffix("{}")) {
            (_, Some(item), _) => json!({"type": "array", "items": self.single(item)?}),
            (.., Some(value)) => json!({"type": "object", "additionalProperties": self.single(value)?}),
            ("string" | "boolean" | "null", ..) => json!({"type": text}),
            ("integer", ..) => json!({"type": "integer", "format": "int64"}),
            ("date" | "uuid" | "binary", ..) => json!({"type": "string", "format": text}),
            ("time", ..) => json!({"type": "string", "format": "date-time"}),
            ("any", ..) => json!({}),
            _ if self.schemas.contains_key(text) => {
                json!({"$ref": format!("#/components/schemas/{}", self.qualified(text))})
            }
            _ => return Err(format!("{text:?} is no type")),
        })
    }
}
