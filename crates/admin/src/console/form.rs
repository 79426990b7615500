//! Reading a posted form, which is refused unless it comes from one of the console's own pages.

use std::convert::Infallible;

use actix_web::http::StatusCode;
use actix_web::http::header::{CONTENT_TYPE, HOST, ORIGIN};
use actix_web::web::Bytes;

use super::fields::Fields;
use super::{Call, session};
use crate::api::Problem;

/// The field that holds the [`session::fingerprint`] of the cookie.
pub(super) const PROOF: &str = "csrf";

pub(super) struct Form {
    pub(super) fields: Fields,
    pub(super) upload: Option<Upload>,
}

#[derive(Clone)]
pub(super) struct Upload {
    pub(super) name: String,
    pub(super) bytes: Bytes,
}

impl Form {
    pub(super) async fn read(call: &Call) -> Result<Self, Problem> {
        Self::read_bound_to(call, session::SESSION).await
    }

    pub(super) async fn read_bound_to(call: &Call, cookie: &str) -> Result<Self, Problem> {
        let refusal = || {
            let detail = "this form is out of date or came from another site, and nothing was changed: \
                          load its page again, with cookies allowed";
            Problem::new(StatusCode::FORBIDDEN, detail)
        };
        let secret = session::cookie(&call.request, cookie).filter(|_| !is_foreign(call)).ok_or_else(refusal)?;
        let form = match multer::parse_boundary(header(call, CONTENT_TYPE.as_str()).unwrap_or_default()) {
            Ok(boundary) => Self::from_parts(call.body.clone(), boundary)
                .await
                .map_err(|error| Problem::invalid(format!("the form cannot be read: {error}")))?,
            Err(_) => Self { fields: Fields::decode(&call.body), upload: None },
        };
        // Hashed once more, so that the time taken to compare tells nothing.
        let [sent, due] = [form.fields.text(PROOF), &session::fingerprint(secret)].map(session::fingerprint);
        if sent == due { Ok(form) } else { Err(refusal()) }
    }

    async fn from_parts(body: Bytes, boundary: String) -> Result<Self, multer::Error> {
        let mut parts = multer::Multipart::new(futures_util::stream::iter([Ok::<_, Infallible>(body)]), boundary);
        let mut form = Self { fields: Fields::default(), upload: None };
        while let Some(part) = parts.next_field().await? {
            let (field, file) = (part.name().unwrap_or_default().to_owned(), part.file_name().map(str::to_owned));
            let bytes = part.bytes().await?;
            match file {
                Some(name) => form.upload = (!name.is_empty()).then_some(Upload { name, bytes }),
                None => form.fields.0.push((field, String::from_utf8_lossy(&bytes).into_owned())),
            }
        }
        Ok(form)
    }
}

/// Whether the browser says that another origin sent the request. A sibling host can plant cookies, so the proof
/// alone would not do for the sign-in form.
fn is_foreign(call: &Call) -> bool {
    match (header(call, "sec-fetch-site"), header(call, ORIGIN.as_str())) {
        (Some(site), _) => !matches!(site, "same-origin" | "none"),
        (None, Some(origin)) => {
            let is_this_host =
                origin.split_once("://").is_some_and(|(_, host)| Some(host) == header(call, HOST.as_str()));
            !is_this_host && call.surface.public_origin.as_deref() != Some(origin)
        }
        (None, None) => false,
    }
}

fn header<'a>(call: &'a Call, name: &str) -> Option<&'a str> {
    call.request.headers().get(name).map(|value| value.to_str().unwrap_or_default())
}
