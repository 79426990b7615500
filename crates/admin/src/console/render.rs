//! Building a page on a thread of its own, so that a slow page never makes a login wait.

use actix_web::http::StatusCode;
use maud::Markup;
use rolebridge_gateway::Lane;
use tokio::sync::{Semaphore, oneshot};

use super::html::{Page, PageResult, blocks, frame};
use super::looking_back::{self, AT, Loader};
use super::page_request::PageRequest;
use super::{Call, Reply, response};
use crate::problem::Problem;

/// Limits how many pages are built at once.
static THREAD_SLOTS: Semaphore = Semaphore::const_new(16);

/// A page that looks back holds its own copy of the directories.
static LOOKING_BACK: Lane = Lane::new(4);

/// Replies with the page that `build` makes, inside the console's frame.
pub(super) async fn page(call: Call, build: impl FnOnce(&PageRequest) -> PageResult + Send + 'static) -> Reply {
    let (status, document) = on_own_thread(&call, |request| {
        let page = build(request)?;
        Ok((page.status, frame::signed_in(request, &page)))
    })
    .await?;
    Ok(response::html(response::build(status), document))
}

/// [`page`], for one that may take much memory. It waits for its turn without a thread, so it holds up no other page.
pub(super) async fn heavy_page(
    call: Call,
    lane: &'static Lane,
    build: impl FnOnce(&PageRequest) -> PageResult + Send + 'static,
) -> Reply {
    call.authorise()?;
    let turn = lane.turn().await?;
    page(call, move |request| {
        let _turn = turn;
        build(request)
    })
    .await
}

/// [`page`], for one that can also be shown as it was at the time in `?at=`.
pub(super) async fn dated_page(call: Call, build: fn(&PageRequest) -> PageResult) -> Reply {
    dated_page_with(call, looking_back::model, build).await
}

pub(super) async fn dated_page_with(call: Call, load: Loader, build: fn(&PageRequest) -> PageResult) -> Reply {
    call.authorise()?;
    let looks_back = call.query(AT).is_some_and(|time| !time.trim().is_empty());
    let turn = if looks_back { Some(LOOKING_BACK.turn().await?) } else { None };
    let (status, document) = on_own_thread(&call, move |request| {
        let _turn = turn;
        let mut request = request.clone();
        let page = match request.go_to_its_time(load).and_then(|()| build(&request)) {
            Ok(page) => page,
            // Inside the frame, where another time can be chosen.
            Err(problem) if looks_back && problem.status != StatusCode::UNAUTHORIZED => {
                Page::not_at_that_time(&request, &problem)
            }
            Err(problem) => return Err(problem),
        };
        Ok((page.status, frame::signed_in(&request, &page)))
    })
    .await?;
    Ok(response::html(response::build(status), document))
}

/// Replies to a form that was refused: `form` draws it again, with a notice that has the reason.
pub(super) async fn refusal(
    call: Call,
    problem: Problem,
    form: impl FnOnce(&PageRequest, &Markup) -> PageResult + Send + 'static,
) -> Reply {
    if problem.status == StatusCode::UNAUTHORIZED {
        return Err(problem);
    }
    page(call, move |request| Ok(form(request, &blocks::problem(&problem))?.with_status(problem.status))).await
}

/// Does not use the blocking pool: `work` waits for services that need that pool, and a full pool would deadlock.
pub(super) async fn on_own_thread<T: Send + 'static>(
    call: &Call,
    work: impl FnOnce(&PageRequest) -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    let request = PageRequest::authorise(call)?;
    let slot = THREAD_SLOTS.acquire().await.map_err(|_| unavailable())?;
    let (sender, result) = oneshot::channel();
    let run = move || {
        // The slot stays taken until the work ends, even if the browser has gone by then.
        let _slot = slot;
        let _ = sender.send(work(&request));
    };
    std::thread::Builder::new().name("console".into()).spawn(run).map_err(|_| unavailable())?;
    result.await.map_err(|_| unavailable())?
}

fn unavailable() -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the server could not draw this page: try again")
}
