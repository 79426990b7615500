//! Reading the body and the query of a request into their types.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::str::FromStr;

use serde::de::value::{Error, MapDeserializer, SeqDeserializer};
use serde::de::{DeserializeOwned, Error as _, IntoDeserializer, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};

use super::Call;
use crate::problem::Problem;

pub(super) fn body<T: DeserializeOwned>(call: &Call) -> Result<T, Problem> {
    call.json_object().map_err(|error| Problem::invalid(format!("the request body is not valid: {error}")))
}

/// For a route whose body may be left out.
pub(super) fn body_or_default<T: DeserializeOwned + Default>(call: &Call) -> Result<T, Problem> {
    if call.body.is_empty() { Ok(T::default()) } else { body(call) }
}

/// Ignores parameters that `T` does not have, so a handler may read several types from one query.
pub(super) fn query<T: DeserializeOwned>(call: &Call) -> Result<T, Problem> {
    parse_query(call.request.query_string())
}

/// For parameters that other routes take and this one does not. Ignoring one would answer another question.
pub(super) fn refuse_in_query(call: &Call, names: &[&str]) -> Result<(), Problem> {
    let mut given = form_urlencoded::parse(call.request.query_string().as_bytes());
    match given.find(|(name, _)| names.contains(&name.as_ref())) {
        Some((name, _)) => Err(Problem::invalid(format!("this route does not take `{name}` in its query"))),
        None => Ok(()),
    }
}

pub(super) fn number<T: FromStr>(name: &str, text: &str) -> Result<T, Problem> {
    text.parse().map_err(|_| Problem::invalid(format!("{name} must be a whole number, not {text:?}")))
}

/// `serde_urlencoded` would refuse a repeated parameter, and its errors would not name the parameter.
fn parse_query<T: DeserializeOwned>(query: &str) -> Result<T, Problem> {
    let mut values_by_name: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (name, value) in form_urlencoded::parse(query.as_bytes()) {
        values_by_name.entry(name).or_default().push(value);
    }
    let parameters = values_by_name.iter().map(|(name, values)| (name.as_ref(), Parameter { name, values }));
    T::deserialize(MapDeserializer::new(parameters)).map_err(|error| Problem::invalid(error.to_string()))
}

/// The values of one parameter. A list takes all of them, and any other type takes the last.
struct Parameter<'a> {
    name: &'a str,
    values: &'a [Cow<'a, str>],
}

impl Parameter<'_> {
    fn last_value(&self) -> &str {
        self.values.last().map_or("", |value| value)
    }
}

impl<'de> Deserializer<'de> for Parameter<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_str(self.last_value())
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.last_value() {
            // A name without a value, as in `?force`, is true.
            "true" | "True" | "1" | "" => visitor.visit_bool(true),
            "false" | "False" | "0" => visitor.visit_bool(false),
            other => Err(Error::custom(format!("{} must be true or false, not {other:?}", self.name))),
        }
    }

    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match number(self.name, self.last_value()) {
            Ok(number) => visitor.visit_u64(number),
            Err(problem) => Err(Error::custom(problem.detail)),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_seq(SeqDeserializer::new(self.values.iter().map(|value| value.as_ref())))
    }

    forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct tuple tuple_struct map struct enum identifier ignored_any
    }
}

impl IntoDeserializer<'_> for Parameter<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

#[cfg(test)]
mod tests {
    use super::parse_query;
    use crate::types::{ApplyQuery, HistoryQuery, TranslationQuery};

    #[test]
    fn a_list_takes_every_value_and_other_fields_the_last() {
        let text = "scope=a&map_role=x%3Dy&other=1&scope=b%2Fc&map_role=p+q=r";
        let query: TranslationQuery = parse_query(text).unwrap();
        assert_eq!(query.scope.as_deref(), Some("b/c"));
        assert_eq!(query.map_role, ["x=y", "p q=r"]);
        assert!(query.map_scope.is_empty());
    }

    #[test]
    fn a_flag_is_false_unless_given() {
        let query: ApplyQuery = parse_query("prune&apply=0").unwrap();
        assert_eq!([query.prune, query.apply, query.accept_changes], [true, false, false]);
    }

    #[test]
    fn an_error_names_the_parameter() {
        let flag = parse_query::<ApplyQuery>("apply=yes").unwrap_err();
        assert_eq!(flag.detail, r#"apply must be true or false, not "yes""#);
        let number = parse_query::<HistoryQuery>("limit=-1").unwrap_err();
        assert_eq!(number.detail, r#"limit must be a whole number, not "-1""#);
    }
}
