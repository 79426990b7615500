//! The contract of a running product's API.

use std::collections::BTreeSet;

use rolebridge_core::View;
use rolebridge_core::plan::{Product, Reading, Step, Thing};

use super::Http;

/// Why a target cannot be read or written. It holds no token.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct RemoteError(pub String);

/// One conversation with a product. What [`read`](Self::read) learns there, it keeps for the calls that follow.
pub trait Remote: Product + Send {
    /// What `kind` calls it in a `[[target]]`.
    fn kind(&self) -> &'static str;

    /// The header that carries the token, and what precedes the token in it.
    fn token_header(&self) -> (&'static str, &'static str);

    /// For an API that has a single place: that place.
    fn sole_place(&self) -> Option<String> {
        None
    }

    /// Fails unless all that is of interest was read.
    fn read(&mut self, http: &Http<'_>, interest: &Interest) -> Result<Reading, RemoteError>;

    /// The scopes and roles that the product lacks for this step, in the order in which to make them.
    fn lacks(&self, view: &View, step: &Step) -> Vec<Thing>;

    /// Makes one of the things that [`lacks`](Self::lacks) gave.
    fn create(&mut self, http: &Http<'_>, view: &View, thing: &Thing) -> Result<(), RemoteError>;

    /// Takes a group from the roles that it has to those that it should have.
    fn write(&mut self, http: &Http<'_>, step: &Step) -> Result<(), RemoteError>;
}

/// The places to read.
#[derive(Debug, Default)]
pub struct Interest {
    named: BTreeSet<String>,
    /// In lower case, the named places and those above them.
    covered: BTreeSet<String>,
    /// In lower case, the starts of further places.
    starts: Vec<String>,
}

impl Interest {
    pub(super) fn all() -> Self {
        Self { starts: vec![String::new()], ..Self::default() }
    }

    pub(super) fn in_places(places: impl IntoIterator<Item = String>) -> Self {
        let named: BTreeSet<String> = places.into_iter().collect();
        let lineages = named
            .iter()
            .flat_map(|place| place.match_indices('/').filter_map(|(end, _)| place.get(..end)).chain([place.as_str()]));
        Self { covered: lineages.map(str::to_lowercase).collect(), named, starts: Vec::new() }
    }

    pub(super) fn and_below(mut self, place: &str) -> Self {
        self.starts.push(format!("{}/", place.to_lowercase()));
        self
    }

    pub fn covers(&self, place: &str) -> bool {
        let place = place.to_lowercase();
        self.covered.contains(&place) || self.starts.iter().any(|start| place.starts_with(start))
    }

    /// Places to ask for by name, where the product cannot list them.
    pub fn named(&self) -> impl Iterator<Item = &str> {
        self.named.iter().map(String::as_str)
    }
}
