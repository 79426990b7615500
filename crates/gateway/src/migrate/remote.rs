//! The contract of a running product's API.

use rolebridge_core::View;
use rolebridge_core::plan::{Product, Reading, Remarks, Step, Thing};

use super::error::RemoteError;
use super::http::Http;
use super::places::WantedPlaces;
use super::settings::TargetSettings;

/// A client of a product's API, for one import or push. It keeps what [`read`](Self::read) learns for the later calls.
pub trait Remote: Send {
    /// What the product calls things.
    fn product(&self) -> &dyn Product;

    /// What `kind` calls it in a `[[target]]`.
    fn kind(&self) -> &'static str;

    /// The header that carries the token, and what precedes the token in it.
    fn token_header(&self) -> (&'static str, &'static str);

    /// For an API that has a single place: that place.
    fn sole_place(&self) -> Option<String> {
        None
    }

    /// Takes the target's settings, before anything else is asked. An error stops the server's start.
    fn configure(&mut self, settings: &TargetSettings) -> Result<(), String> {
        match settings.group_ids {
            Some(_) => Err(format!("a target of the kind {} takes no group_ids", self.kind())),
            None => Ok(()),
        }
    }

    /// The product's mappings. Fails unless every wanted place was read.
    fn read(&mut self, http: &Http<'_>, places: &WantedPlaces) -> Result<Reading, RemoteError>;

    /// Sees a first draft of a push, before anything is written, and also when only a plan is asked for.
    ///
    /// It fails if the mappings could not take effect. It may learn more of the product, and so replace the reading's
    /// rules and change what [`product`](Self::product) answers: the steps are worked out again afterwards.
    ///
    /// `auto` calls it again, with fewer steps, each time that it holds some back.
    fn check_push(&mut self, _http: &Http<'_>, _steps: &[Step], _reading: &mut Reading) -> Result<(), RemoteError> {
        Ok(())
    }

    /// Follows each [`check_push`](Self::check_push). It gives a caveat to each mapping that the steps would remove and
    /// that the token itself needs, so that it stays.
    fn protect_token(&self, _view: &View, _steps: &[Step], _reading: &mut Reading) {}

    /// Whether [`check_push`](Self::check_push) may have changed what [`product`](Self::product) calls or admits. If
    /// it has not, the export is not planned a second time.
    fn has_product_changed(&self) -> bool {
        true
    }

    /// What it has met so far that bears on access and was not understood, or was probably not meant.
    fn remarks(&self) -> Remarks {
        Remarks::default()
    }

    /// The scopes and roles that the product lacks for this step, in the order in which to make them.
    fn lacks(&self, view: &View, step: &Step) -> Vec<Thing>;

    /// Makes one of the things that [`lacks`](Self::lacks) gave.
    fn create(&mut self, http: &Http<'_>, view: &View, thing: &Thing) -> Result<(), RemoteError>;

    /// Takes a group from the roles that it has to those that it should have.
    fn write(&mut self, http: &Http<'_>, step: &Step) -> Result<(), RemoteError>;
}
