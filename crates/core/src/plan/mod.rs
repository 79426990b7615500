//! Moving mappings between the model and a product: what would change, what cannot be carried, and who gains or loses.
//!
//! A [`Product`] says how scopes, roles and groups are called there, and a [`Matching`] whom its mappings reach.
//! [`Import`] plans the way in and [`Export`] the way out. Both compare in the product's own words.

mod compare;
mod definitions;
mod diff;
mod edits;
mod export;
mod import;
mod inheritance;
mod lens;
mod listing;
mod mapping;
mod people;
mod product;
mod push;
mod report;
mod spared;
mod translation;

pub use edits::Edits;
pub use export::Export;
pub use import::Import;
pub use lens::{Lens, Selection};
pub use mapping::{Caveat, Gap, Mapping, Reading, Standing, TheirRole, WantedScope};
pub use people::{Comparison, Nesting, People, PersonKey};
pub use product::{Matching, Product, role_known_as};
pub use push::{Push, Step};
pub use report::{AccessCheck, Action, Difference, Effect, NotCarried, Plan, PlannedChange, Thing};
pub use translation::Translation;
