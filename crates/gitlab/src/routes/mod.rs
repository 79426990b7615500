//! The handlers. Each checks in GitLab's order: parameters, permission, model.

mod attributes;
mod audit_events;
mod deletion;
mod groups;
mod hooks;
mod instance;
mod ldap;
mod links;
mod member_roles;
mod members;
mod projects;

use actix_web::HttpResponse;
use rolebridge_core::{ScopeId, ScopeNode, Transaction};
use rolebridge_gateway::{ADMIN, Need, Permit, Route};

use crate::GitLab;
use crate::error::Error;
use crate::params::Params;
use crate::records::{Profile, Visibility};
use crate::view::groups::{Detail, find};

const READ: Need = Need::AnyOf(&["read_api", "api"]);
/// Without a token, only what is public.
const BROWSE: Need = Need::AnonymousOr(&["read_api", "api"]);
const WRITE: Need = Need::AnyOf(&["api"]);
const ADMINISTER: Need = Need::AnyOf(&[ADMIN]);

pub(crate) type Call = rolebridge_gateway::Call<GitLab>;
type Reply = Result<HttpResponse, Error>;

pub(crate) fn all() -> Vec<Route<GitLab>> {
    let families = [
        instance::routes(),
        links::routes(),
        ldap::routes(),
        member_roles::routes(),
        groups::routes(),
        deletion::routes(),
        attributes::routes(),
        projects::routes(),
        members::routes(),
        audit_events::routes(),
        hooks::routes(),
    ];
    families.into_iter().flatten().collect()
}

/// Reads the parameters, refuses faulty ones, and only then checks the permission.
fn admit<T>(call: &Call, read: impl FnOnce(&mut Params) -> T) -> Result<(T, Permit), Error> {
    let mut params = Params::of(call)?;
    let asked = read(&mut params);
    params.finish()?;
    Ok((asked, call.authorise()?))
}

/// [`admit`], for a route that takes no parameters.
fn permit(call: &Call) -> Result<Permit, Error> {
    admit(call, |_| ()).map(|((), permit)| permit)
}

fn number_in_path(call: &Call, name: &str) -> Result<u64, Error> {
    call.path(name).parse().map_err(|_| Error::Parameters(format!("{name} is invalid")))
}

/// The group in the path. Without a token, one that is not public does not exist.
fn group<'a>(call: &Call, permit: &'a Permit) -> Result<&'a ScopeNode, Error> {
    let scope = find(permit.view(), call.path("id"))?;
    let may_see = permit.token().is_some() || Profile::of(permit.view(), scope.id).visibility == Visibility::Public;
    if may_see { Ok(scope) } else { Err(Error::NO_GROUP) }
}

/// Commits a change to the group in the path, which is looked up in the latest state.
async fn write_group<T: Send + 'static>(
    call: &Call,
    permit: &Permit,
    mut change: impl FnMut(&mut Transaction, ScopeId) -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let id = call.path("id").to_owned();
    permit.write(move |tx| find(tx, &id).map(|scope| scope.id).map_err(Error::from).and_then(|id| change(tx, id))).await
}

/// What a request asks to have added to each group or project. Only admins get it.
#[derive(Default)]
struct Extras {
    statistics: bool,
    custom_attributes: bool,
}

impl Extras {
    fn read(params: &mut Params) -> Self {
        let mut flag = |name| params.flag(name).unwrap_or(false);
        Self { statistics: flag("statistics"), custom_attributes: flag("with_custom_attributes") }
    }

    fn detail(&self, call: &Call, permit: &Permit) -> Detail {
        let is_admin = permit.require(ADMIN).is_ok();
        Detail {
            base_url: call.surface.base_url(&call.request),
            has_token: permit.token().is_some(),
            statistics: self.statistics && is_admin,
            custom_attributes: self.custom_attributes && is_admin,
        }
    }
}

fn accepted() -> HttpResponse {
    HttpResponse::Accepted().json(serde_json::json!({"message": "202 Accepted"}))
}
