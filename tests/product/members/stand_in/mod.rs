//! A free GitLab and an open-source Grafana on loopback. Each enforces its product's rules, keeps what it was asked,
//! and can be told to fail.

mod fault;
mod gitlab;
pub(crate) mod grafana;

use std::sync::{Arc, Mutex, MutexGuard};

pub(crate) use fault::Fault;
pub(crate) use grafana::Grafana;

pub(crate) use crate::migration::gitlab::stand_in::GitLab;
use crate::migration::script::{Asked, Script};

/// The state of a product, and its API.
pub(crate) trait Product: Send + 'static {
    /// The whole HTTP response.
    fn respond(&mut self, asked: &Asked) -> String;
}

/// Sees the method and path of each request before the product does, and may make it fail.
type Interceptor = Box<dyn FnMut(&str) -> Option<Fault> + Send>;

/// A product that answers on loopback, one request at a time.
pub(crate) struct StandIn<P> {
    script: Script,
    state: Arc<Mutex<P>>,
    interceptor: Arc<Mutex<Option<Interceptor>>>,
    /// How many requests came before the last [`reset_requests`](Self::reset_requests).
    forgotten: Mutex<usize>,
}

impl<P: Product> StandIn<P> {
    pub(crate) fn start(product: P) -> Self {
        let state = Arc::new(Mutex::new(product));
        let interceptor: Arc<Mutex<Option<Interceptor>>> = Arc::default();
        let (served, asked_first) = (state.clone(), interceptor.clone());
        let script = Script::start(move |asked| {
            let fault = asked_first.lock().unwrap().as_mut().and_then(|intercept| intercept(&asked.line));
            let respond = || served.lock().unwrap().respond(asked);
            match fault {
                Some(fault) => fault.response(asked, respond),
                None => respond(),
            }
        });
        Self { script, state, interceptor, forgotten: Mutex::default() }
    }

    pub(crate) fn url(&self) -> &str {
        &self.script.url
    }

    /// To look at the product, or to change it by hand. No request is answered while this is held.
    pub(crate) fn state(&self) -> MutexGuard<'_, P> {
        self.state.lock().unwrap()
    }

    /// The method and path of each request, such as `GET /api/v4/user`, whatever the answer was.
    pub(crate) fn requests(&self) -> Vec<String> {
        self.script.asked().into_iter().skip(*self.forgotten.lock().unwrap()).map(|asked| asked.line).collect()
    }

    /// The requests that were not reads.
    pub(crate) fn writes(&self) -> Vec<String> {
        self.requests().into_iter().filter(|line| !line.starts_with("GET")).collect()
    }

    /// When the latest request came that was not a read.
    pub(crate) fn last_write(&self) -> Option<std::time::Instant> {
        self.script.asked().into_iter().rfind(|asked| !asked.line.starts_with("GET")).map(|asked| asked.at)
    }

    pub(crate) fn reset_requests(&self) {
        *self.forgotten.lock().unwrap() = self.script.asked().len();
    }

    /// Until [`recover`](Self::recover), `interceptor` sees each request first. It may block, to hold a push there.
    pub(crate) fn intercept(&self, interceptor: impl FnMut(&str) -> Option<Fault> + Send + 'static) {
        *self.interceptor.lock().unwrap() = Some(Box::new(interceptor));
    }

    /// Fails each request whose method and path hold `words`. `""` means all.
    pub(crate) fn fail(&self, words: &str, fault: Fault) {
        self.fail_after(0, words, fault);
    }

    /// Like [`fail`](Self::fail), after `good` such requests have been answered.
    pub(crate) fn fail_after(&self, good: usize, words: &str, fault: Fault) {
        let (words, mut seen) = (words.to_owned(), 0);
        self.intercept(move |line| {
            let is_meant = line.contains(&words);
            seen += usize::from(is_meant);
            (is_meant && seen > good).then(|| fault.clone())
        });
    }

    /// Until [`recover`](Self::recover), changes the product by hand just before each request that holds `words`.
    pub(crate) fn before(&self, words: &str, change: impl Fn(&mut P) + Send + 'static) {
        let (words, state) = (words.to_owned(), self.state.clone());
        self.intercept(move |line| {
            if line.contains(&words) {
                change(&mut state.lock().unwrap());
            }
            None
        });
    }

    pub(crate) fn recover(&self) {
        *self.interceptor.lock().unwrap() = None;
    }
}
