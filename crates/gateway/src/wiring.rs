//! The list of what one server offers.

use std::sync::Arc;
use std::time::Duration;

use rolebridge_core::View;
use rolebridge_oidc::IssuerConfig;

use crate::dialect::Dialect;
use crate::error::Error;
use crate::http::{MountedSurface, Surface};
use crate::migrate::{Format, Settings};
use crate::token::Token;

/// The dialects, routes and formats of one gateway. Start from `Wiring::default()`.
#[derive(Default)]
pub struct Wiring {
    pub(crate) dialects: Vec<Arc<dyn Dialect>>,
    pub(crate) surfaces: Vec<MountedSurface>,
    pub(crate) formats: Vec<Arc<dyn Format>>,
    pub(crate) migration: Settings,
    pub(crate) access_history: Option<Duration>,
    pub(crate) issuers: Vec<IssuerConfig>,
}

impl Wiring {
    /// Adds a product: its view of the grants, and its routes.
    pub fn dialect<D: Dialect + Surface>(mut self, dialect: D) -> Self {
        let dialect = Arc::new(dialect);
        self.dialects.push(dialect.clone());
        self.surfaces.push(MountedSurface::new(dialect));
        self
    }

    /// Sets the formats that belong to no product, and the configured targets and translations.
    pub fn migration(self, formats: Vec<Arc<dyn Format>>, migration: Settings) -> Self {
        Self { formats, migration, ..self }
    }

    /// Sets for how long past memberships are kept. It is 400 days unless set.
    pub fn access_history(self, keep: Duration) -> Self {
        Self { access_history: Some(keep), ..self }
    }

    /// Sets the issuers whose tokens are taken, once [`Gateway::start_issuers`](crate::Gateway::start_issuers) is called.
    pub fn issuers(self, issuers: Vec<IssuerConfig>) -> Self {
        Self { issuers, ..self }
    }

    /// Adds routes that belong to no product.
    pub fn surface<S: Surface>(mut self, surface: S) -> Self {
        self.surfaces.push(MountedSurface::new(Arc::new(surface)));
        self
    }

    /// Fails if the view holds a record that the gateway or one of the dialects cannot read.
    pub(crate) fn check_store(&self, view: &View) -> Result<(), Error> {
        view.check_records::<Token>()?;
        view.check_terms()?;
        for dialect in &self.dialects {
            dialect.check_store(view)?;
        }
        Ok(())
    }
}
