//! The list of what one server offers.

use std::sync::Arc;

use crate::http::Mounted;
use crate::{Dialect, Surface};

#[derive(Default)]
pub struct Wiring {
    pub(crate) dialects: Vec<Arc<dyn Dialect>>,
    pub(crate) surfaces: Vec<Mounted>,
}

impl Wiring {
    pub fn dialect<D: Dialect + Surface>(mut self, dialect: D) -> Self {
        let dialect = Arc::new(dialect);
        self.dialects.push(dialect.clone());
        self.surfaces.push(Mounted::new(dialect));
        self
    }

    /// Adds routes that belong to no product.
    pub fn surface<S: Surface>(mut self, surface: S) -> Self {
        self.surfaces.push(Mounted::new(Arc::new(surface)));
        self
    }
}
