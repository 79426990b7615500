//! The formats of rolebridge itself.

mod csv;
mod toml;

use std::sync::Arc;

pub(crate) use csv::cell::row as csv_row;
use rolebridge_gateway::migrate::Format;

/// `toml` and `csv`.
pub fn formats() -> Vec<Arc<dyn Format>> {
    vec![Arc::new(toml::Toml), Arc::new(csv::Csv)]
}
