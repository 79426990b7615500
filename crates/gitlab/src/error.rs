//! Every refusal, in GitLab's shapes.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use rolebridge_core::Error as ModelError;
use rolebridge_gateway::{Error as GatewayError, TokenFault};
use serde_json::{Value, json};

/// A request that is refused. The crate does not export it.
#[derive(Debug)]
pub enum Error {
    Gateway(GatewayError),
    /// What is wrong with the parameters, before anything is looked up.
    Parameters(String),
    UnsupportedType(String),
    BadRequest(String),
    /// The reason why no token may do this.
    Forbidden(&'static str),
    NotFound(&'static str),
    Conflict(String),
    Unprocessable(String),
    /// A field that the thing being saved cannot take.
    Field(&'static str, String),
    /// The same for a new group, which GitLab words differently.
    NewGroupField(&'static str, String),
}

impl Error {
    pub(crate) const NO_GROUP: Self = Self::NotFound("404 Group Not Found");
    pub(crate) const NO_PROJECT: Self = Self::NotFound("404 Project Not Found");
    pub(crate) const NO_ITEM: Self = Self::NotFound("404 Not found");

    pub(crate) fn taken(field: &'static str) -> Self {
        Self::Field(field, "has already been taken".into())
    }

    pub(crate) fn of_new_group(self) -> Self {
        if let Self::Field(field, fault) = self { Self::NewGroupField(field, fault) } else { self }
    }

    pub(crate) fn into_response(self) -> HttpResponse {
        let (status, body) = match self {
            Self::Gateway(error) => from_gateway(&error),
            Self::Parameters(faults) => (StatusCode::BAD_REQUEST, json!({"error": faults})),
            Self::UnsupportedType(given) => (
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                json!({"error": format!("The provided content-type '{given}' is not supported.")}),
            ),
            Self::BadRequest(message) => (StatusCode::BAD_REQUEST, json!({"message": message})),
            Self::Forbidden(reason) => (StatusCode::FORBIDDEN, json!({"message": format!("403 Forbidden - {reason}")})),
            Self::Unprocessable(fault) => (StatusCode::UNPROCESSABLE_ENTITY, json!({"error": fault})),
            Self::NotFound(message) => (StatusCode::NOT_FOUND, json!({"message": message})),
            Self::Conflict(message) => (StatusCode::CONFLICT, json!({"message": message})),
            Self::Field(field, fault) => (StatusCode::BAD_REQUEST, json!({"message": {field: [fault]}})),
            Self::NewGroupField(field, fault) => {
                (StatusCode::BAD_REQUEST, json!({"message": format!("Failed to save group {{:{field}=>[{fault:?}]}}")}))
            }
        };
        HttpResponse::build(status).json(body)
    }
}

fn from_gateway(error: &GatewayError) -> (StatusCode, Value) {
    let (status, cause) = (error.status(), error.to_string());
    let body = match error {
        // GitLab does not tell a wrong method from an unknown route.
        GatewayError::NoRoute | GatewayError::WrongMethod => {
            return (StatusCode::NOT_FOUND, json!({"error": "404 Not Found"}));
        }
        GatewayError::Token(TokenFault::Missing | TokenFault::Invalid) => json!({"message": "401 Unauthorized"}),
        // Clients match on the message, so the cause goes beside it.
        GatewayError::Token(_) => json!({"message": "401 Unauthorized", "error_description": cause}),
        _ if status == StatusCode::FORBIDDEN => json!({"message": "403 Forbidden", "error_description": cause}),
        GatewayError::Malformed(_) => json!({"error": cause}),
        _ => json!({"message": cause}),
    };
    (status, body)
}

impl From<GatewayError> for Error {
    fn from(error: GatewayError) -> Self {
        match error {
            GatewayError::Model(ModelError::UnknownScope(_)) => Self::NO_GROUP,
            GatewayError::Model(ModelError::ScopeTaken(_)) => Self::taken("path"),
            other => Self::Gateway(other),
        }
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        GatewayError::from(error).into()
    }
}
