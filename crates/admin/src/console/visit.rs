//! One signed-in request for a page, and drawing that page away from the workers that serve logins.

use actix_web::http::StatusCode;
use maud::{Markup, html};
use rolebridge_core::View;
use rolebridge_gateway::Permit;
use tokio::runtime::Handle;
use tokio::sync::{Semaphore, oneshot};

use super::fields::Fields;
use super::html::{Page, frame};
use super::{Call, Reply, form, response, session};
use crate::api::Problem;

/// How many pages are drawn at once.
static TURNS: Semaphore = Semaphore::const_new(16);

pub(super) type Drawn = Result<Page, Problem>;

pub(super) struct Visit {
    pub(super) permit: Permit,
    pub(super) path: String,
    pub(super) query: Fields,
    proof: String,
    runtime: Handle,
}

impl Visit {
    pub(super) fn view(&self) -> &View {
        self.permit.view()
    }

    pub(super) fn may_write(&self) -> bool {
        self.permit.require("rolebridge:write").is_ok()
    }

    /// The hidden field that every posted form needs.
    pub(super) fn proof(&self) -> Markup {
        html! { input type="hidden" name=(form::PROOF) value=(self.proof); }
    }

    pub(super) fn wait<T>(&self, work: impl Future<Output = T>) -> T {
        self.runtime.block_on(work)
    }
}

pub(super) async fn show(call: Call, draw: impl FnOnce(&Visit) -> Drawn + Send + 'static) -> Reply {
    let (status, document) = aside(&call, |visit| {
        let page = draw(visit)?;
        Ok((page.status, frame::signed_in(visit, &page)))
    })
    .await?;
    Ok(response::html(response::guarded(status), document))
}

/// On a thread of its own, since work in the blocking pool could not [`Visit::wait`] for other work in that pool.
pub(super) async fn aside<T: Send + 'static>(
    call: &Call,
    work: impl FnOnce(&Visit) -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    let visit = Visit {
        permit: call.authorise()?,
        path: call.request.path().into(),
        query: Fields::decode(call.request.query_string().as_bytes()),
        proof: session::fingerprint(session::presented(&call.request).unwrap_or_default()),
        runtime: Handle::current(),
    };
    let busy = || Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the server could not draw this page: try again");
    let turn = TURNS.acquire().await.map_err(|_| busy())?;
    let (sender, answer) = oneshot::channel();
    let thread = std::thread::Builder::new().name("console".into());
    thread.spawn(move || drop((sender.send(work(&visit)), turn))).map_err(|_| busy())?;
    answer.await.map_err(|_| busy())?
}
