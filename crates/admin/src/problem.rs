//! The error of every handler of the native API and the console.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::WWW_AUTHENTICATE;
use rolebridge_gateway::HeldChange;
use rolebridge_gateway::migrate::MigrateError;

use crate::types::ProblemDetails;

/// Why a request failed.
#[derive(Debug)]
pub struct Problem {
    pub(crate) status: StatusCode,
    pub(crate) detail: String,
    /// What to do next, for someone at the command line.
    advice: Option<&'static str>,
    /// The model's error, if that is what failed.
    cause: Option<Box<rolebridge_core::Error>>,
}

impl Problem {
    pub(crate) fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self { status, detail: detail.into(), advice: None, cause: None }
    }

    pub(crate) fn invalid(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    /// A person who is not found may be waiting in a held snapshot.
    pub(crate) fn about_person(error: rolebridge_core::Error, held: Option<&HeldChange>) -> Self {
        let problem = Self::from(error);
        let Some(change) = held else { return problem };
        let advice = Some("`rolebridge sync` shows what is held");
        Self { detail: format!("{}, but {change}", problem.detail), advice, cause: None, ..problem }
    }

    pub(crate) fn cause(&self) -> Option<&rolebridge_core::Error> {
        self.cause.as_deref()
    }

    /// Adds what the caller probably meant. That takes the place of general advice.
    pub(crate) fn with_hint(self, hint: &str) -> Self {
        Self { detail: format!("{}: {hint}", self.detail), advice: None, cause: None, ..self }
    }

    /// The reply of the native API. The console shows a page instead.
    pub(crate) fn into_json_response(self) -> HttpResponse {
        let mut response = HttpResponse::build(self.status);
        if self.status == StatusCode::UNAUTHORIZED {
            response.insert_header((WWW_AUTHENTICATE, "Bearer"));
        }
        response.content_type("application/problem+json").json(ProblemDetails {
            kind: "about:blank".into(),
            title: self.status.canonical_reason().unwrap_or_default().into(),
            status: self.status.as_u16(),
            detail: self.detail,
            advice: self.advice.map(String::from),
        })
    }
}

fn advice(error: &rolebridge_gateway::Error) -> Option<&'static str> {
    use rolebridge_core::Error as Model;
    use rolebridge_gateway::Error as Gateway;
    Some(match error {
        Gateway::Token(_) => "`rolebridge token create` on the server's machine makes a new one",
        Gateway::Forbidden(_) => "`rolebridge token create --permission` makes one",
        Gateway::Model(Model::UnknownScope(_)) => "`rolebridge scope list` shows them, and `scope set` makes one",
        Gateway::Model(Model::UnknownRole(_)) => "`rolebridge role list` shows them, and `role set` makes one",
        Gateway::Model(Model::UnknownUser(_)) => "if the account is new, `rolebridge sync` reads the directories now",
        Gateway::Model(Model::AmbiguousUser { providers, .. }) if providers.len() > 1 => {
            "`--provider` picks a directory"
        }
        Gateway::Model(Model::UnknownProvider(_) | Model::NotLoaded(_)) => "`rolebridge doctor` shows the directories",
        _ => return None,
    })
}

impl From<rolebridge_gateway::Error> for Problem {
    fn from(error: rolebridge_gateway::Error) -> Self {
        let problem = Self { advice: advice(&error), ..Self::new(error.status(), error.to_string()) };
        match error {
            rolebridge_gateway::Error::Model(cause) => Self { cause: Some(Box::new(cause)), ..problem },
            _ => problem,
        }
    }
}

impl From<rolebridge_core::Error> for Problem {
    fn from(error: rolebridge_core::Error) -> Self {
        rolebridge_gateway::Error::from(error).into()
    }
}

impl From<MigrateError> for Problem {
    fn from(error: MigrateError) -> Self {
        Self::new(error.status(), error.to_string())
    }
}
