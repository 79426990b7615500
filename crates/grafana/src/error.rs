//! Errors as Grafana words them.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use rolebridge_gateway::{Error as GatewayError, TokenFault};
use serde_json::{Value, json};

/// A refusal, with the status and body that Grafana would send.
#[derive(Debug)]
pub struct Error {
    status: StatusCode,
    body: Value,
}

impl Error {
    pub(crate) fn invalid(message: impl AsRef<str>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message.as_ref())
    }

    pub(crate) fn not_found(message: &str) -> Self {
        Self::new(StatusCode::NOT_FOUND, message)
    }

    pub(crate) fn conflict(message: impl AsRef<str>) -> Self {
        Self::new(StatusCode::CONFLICT, message.as_ref())
    }

    pub(crate) fn into_response(self) -> HttpResponse {
        HttpResponse::build(self.status).json(self.body)
    }

    fn new(status: StatusCode, message: &str) -> Self {
        Self { status, body: json!({"message": message}) }
    }

    fn unauthorised(fault: TokenFault) -> Self {
        let (message, id) = match fault {
            TokenFault::Missing => ("Unauthorized", "auth.unauthorized"),
            TokenFault::Invalid => ("Invalid API key", "api-key.invalid"),
            TokenFault::Expired => ("Expired API key", "api-key.expired"),
            TokenFault::Revoked => ("Revoked API key", "api-key.revoked"),
        };
        let body = json!({"message": message, "messageId": id, "statusCode": 401, "traceID": ""});
        Self { status: StatusCode::UNAUTHORIZED, body }
    }

    fn denied(message: &str) -> Self {
        let id = format!("ACE{:010}", fastrand::u64(..10_000_000_000));
        Self {
            status: StatusCode::FORBIDDEN,
            body: json!({"accessErrorId": id, "title": "Access denied", "message": message}),
        }
    }
}

impl From<GatewayError> for Error {
    fn from(error: GatewayError) -> Self {
        match error {
            GatewayError::Token(fault) => Self::unauthorised(fault),
            GatewayError::IssuerToken(_) => Self::unauthorised(TokenFault::Invalid),
            GatewayError::Forbidden(any_of) => Self::denied(&format!(
                "You'll need additional permissions to perform this action. Permissions needed: {}",
                any_of.join(" or ")
            )),
            GatewayError::NoRoute => Self::not_found("Not found"),
            _ if error.status() == StatusCode::FORBIDDEN => Self::denied(&error.to_string()),
            _ => Self::new(error.status(), &error.to_string()),
        }
    }
}

impl From<rolebridge_core::Error> for Error {
    fn from(error: rolebridge_core::Error) -> Self {
        GatewayError::from(error).into()
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self {
            status: StatusCode::BAD_REQUEST,
            body: json!({"message": "bad request data", "error": error.to_string()}),
        }
    }
}
