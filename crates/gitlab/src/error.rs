//! Why a request is refused, and how GitLab words each reason.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use rolebridge_core::Error as ModelError;
use rolebridge_gateway::{Error as GatewayError, TokenFault};
use serde_json::{Value, json};

/// Why a request is refused. It is `pub` only because `Surface::Error` names it.
#[derive(Debug)]
pub enum Error {
    /// The gateway or the model refused.
    Gateway(GatewayError),
    /// The parameters are faulty. This is found before anything is looked up.
    Parameters(String),
    /// The body has this media type, which cannot be read.
    UnsupportedType(String),
    /// A 400 with this message.
    BadRequest(String),
    /// No token may do this, for this reason.
    Forbidden(&'static str),
    /// A 404 with this message.
    NotFound(&'static str),
    /// A 409 with this message.
    Conflict(String),
    /// A 422 with this message.
    Unprocessable(String),
    /// A field cannot be saved.
    Field(FieldError),
    /// A field of a new group cannot be saved, which GitLab words differently.
    NewGroupField(FieldError),
}

/// A value that a field cannot take.
#[derive(Debug)]
pub struct FieldError {
    pub(crate) field: &'static str,
    /// Follows the field's name in a sentence, as in "can't be blank".
    pub(crate) fault: String,
}

impl FieldError {
    pub(crate) fn new(field: &'static str, fault: impl Into<String>) -> Self {
        Self { field, fault: fault.into() }
    }

    pub(crate) fn taken(field: &'static str) -> Self {
        Self::new(field, "has already been taken")
    }
}

impl Error {
    pub(crate) const NO_GROUP: Self = Self::NotFound("404 Group Not Found");
    pub(crate) const NO_PROJECT: Self = Self::NotFound("404 Project Not Found");
    pub(crate) const NO_ATTRIBUTE: Self = Self::NotFound("404 Custom Attribute Not Found");
    pub(crate) const NO_ITEM: Self = Self::NotFound("404 Not found");

    /// The same error, as GitLab words it when a group is being created.
    pub(crate) fn for_new_group(self) -> Self {
        match self {
            Self::Field(error) => Self::NewGroupField(error),
            other => other,
        }
    }

    pub(crate) fn into_response(self) -> HttpResponse {
        let (status, body) = match self {
            Self::Gateway(error) => gateway_reply(&error),
            Self::Parameters(faults) => (StatusCode::BAD_REQUEST, json!({"error": faults})),
            Self::UnsupportedType(given) => {
                let error = format!("The provided content-type '{given}' is not supported.");
                (StatusCode::UNSUPPORTED_MEDIA_TYPE, json!({"error": error}))
            }
            Self::BadRequest(message) => (StatusCode::BAD_REQUEST, json!({"message": message})),
            Self::Forbidden(reason) => {
                let message = format!("403 Forbidden - {reason}");
                (StatusCode::FORBIDDEN, json!({"message": message}))
            }
            Self::NotFound(message) => (StatusCode::NOT_FOUND, json!({"message": message})),
            Self::Conflict(message) => (StatusCode::CONFLICT, json!({"message": message})),
            Self::Unprocessable(error) => (StatusCode::UNPROCESSABLE_ENTITY, json!({"error": error})),
            Self::Field(FieldError { field, fault }) => (StatusCode::BAD_REQUEST, json!({"message": {field: [fault]}})),
            Self::NewGroupField(FieldError { field, fault }) => {
                // GitLab prints a Ruby hash here.
                let message = format!("Failed to save group {{:{field}=>[{fault:?}]}}");
                (StatusCode::BAD_REQUEST, json!({"message": message}))
            }
        };
        HttpResponse::build(status).json(body)
    }
}

fn gateway_reply(error: &GatewayError) -> (StatusCode, Value) {
    let status = error.status();
    let cause = error.to_string();
    let body = match error {
        // GitLab does not tell a wrong method from an unknown route.
        GatewayError::NoRoute | GatewayError::WrongMethod => {
            return (StatusCode::NOT_FOUND, json!({"error": "404 Not Found"}));
        }
        GatewayError::Token(TokenFault::Missing | TokenFault::Invalid) => json!({"message": "401 Unauthorized"}),
        // Clients match on the message, so the cause goes beside it.
        GatewayError::Token(_) | GatewayError::IssuerToken(_) => {
            json!({"message": "401 Unauthorized", "error_description": cause})
        }
        _ if status == StatusCode::FORBIDDEN => json!({"message": "403 Forbidden", "error_description": cause}),
        GatewayError::Malformed(_) => json!({"error": cause}),
        _ => json!({"message": cause}),
    };
    (status, body)
}

impl From<FieldError> for Error {
    fn from(error: FieldError) -> Self {
        Self::Field(error)
    }
}

impl From<GatewayError> for Error {
    fn from(error: GatewayError) -> Self {
        match error {
            GatewayError::Model(ModelError::UnknownScope(_)) => Self::NO_GROUP,
            GatewayError::Model(ModelError::ScopeTaken(_)) => FieldError::taken("path").into(),
            other => Self::Gateway(other),
        }
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        GatewayError::from(error).into()
    }
}
