//! Reading parameters from the query and from a form, multipart or JSON body.

use std::convert::Infallible;

use actix_web::http::header::CONTENT_TYPE;
use actix_web::web::Bytes;
use futures_util::{FutureExt, stream};
use percent_encoding::percent_decode;
use serde_json::{Map, Value};

use super::Params;
use crate::error::Error;
use crate::routes::Call;

impl Params {
    /// The body beats the query. With neither, this allocates nothing.
    pub(crate) fn of(call: &Call) -> Result<Self, Error> {
        let mut params = Self::default();
        if let Some(query) = call.request.uri().query() {
            params.values = form(query.as_bytes())?;
        }
        if !call.body.is_empty() {
            let header = call.request.headers().get(CONTENT_TYPE);
            let content_type = header.map(|value| String::from_utf8_lossy(value.as_bytes())).unwrap_or_default();
            let values = params.body(&content_type, &call.body)?;
            params.values.extend(values);
        }
        Ok(params)
    }

    fn body(&mut self, content_type: &str, body: &Bytes) -> Result<Map<String, Value>, Error> {
        let media_type = content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
        match media_type.as_str() {
            "application/json" => json(body),
            "application/x-www-form-urlencoded" | "" => form(body),
            "multipart/form-data" => {
                // The whole body is at hand, so the parser never waits.
                let parsed = self.multipart(content_type, body.clone()).now_or_never();
                parsed.unwrap_or_else(|| Err(multer::Error::IncompleteStream.into()))
            }
            _ => Err(Error::UnsupportedType(media_type)),
        }
    }

    async fn multipart(&mut self, content_type: &str, body: Bytes) -> Result<Map<String, Value>, Error> {
        let chunks = stream::iter([Ok::<_, Infallible>(body)]);
        let mut parts = multer::Multipart::new(chunks, multer::parse_boundary(content_type)?);
        let mut values = Map::new();
        while let Some(part) = parts.next_field().await? {
            let (name, is_file) = (part.name().unwrap_or_default().to_owned(), part.file_name().is_some());
            let bytes = part.bytes().await?;
            if is_file {
                self.files.push((name, bytes));
            } else {
                insert(&mut values, &name, utf8(bytes.into())?);
            }
        }
        Ok(values)
    }
}

impl From<multer::Error> for Error {
    fn from(error: multer::Error) -> Self {
        Self::Parameters(format!("the multipart body cannot be read: {error}"))
    }
}

fn json(body: &[u8]) -> Result<Map<String, Value>, Error> {
    match body.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(body).trim_ascii() {
        b"" | b"null" => Ok(Map::new()),
        text => match serde_json::from_slice(text) {
            Ok(Value::Object(values)) => Ok(values),
            Ok(_) => Err(Error::Parameters("the body is not a JSON object".into())),
            Err(error) => Err(Error::Parameters(format!("the body is not valid JSON: {error}"))),
        },
    }
}

fn form(encoded: &[u8]) -> Result<Map<String, Value>, Error> {
    let decode = |part: Option<&[u8]>| {
        let spaced =
            Vec::from_iter(part.unwrap_or_default().iter().map(|&byte| if byte == b'+' { b' ' } else { byte }));
        utf8(percent_decode(&spaced).collect())
    };
    let mut values = Map::new();
    for pair in encoded.split(|&byte| byte == b'&').filter(|pair| !pair.is_empty()) {
        let mut parts = pair.splitn(2, |&byte| byte == b'=');
        insert(&mut values, &decode(parts.next())?, decode(parts.next())?);
    }
    Ok(values)
}

/// Replacing a bad byte would store a name that the client never sent.
fn utf8(bytes: Vec<u8>) -> Result<String, Error> {
    String::from_utf8(bytes).map_err(|_| Error::Parameters("a parameter is not valid UTF-8".into()))
}

/// Gathers `name[]` into an array and `name[key]` into an object. Otherwise the last value wins.
fn insert(values: &mut Map<String, Value>, key: &str, text: String) {
    let Some((name, inner)) = key.strip_suffix(']').and_then(|key| key.split_once('[')) else {
        values.insert(key.into(), text.into());
        return;
    };
    match (values.entry(name).or_insert(Value::Null), inner) {
        (Value::Array(items), "") => items.push(text.into()),
        (other, "") => *other = Value::Array(vec![text.into()]),
        (Value::Object(fields), _) => drop(fields.insert(inner.into(), text.into())),
        (other, _) => *other = Value::Object(Map::from_iter([(inner.into(), text.into())])),
    }
}
