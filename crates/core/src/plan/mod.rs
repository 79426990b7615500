//! Moving mappings between the model and a product: the changes, what is not carried, and the people affected.
//!
//! A *mapping* is a product's own entry, where the model has a grant. A *place* is what the product has for a scope: a
//! group, an org, a team.
//!
//! - A [`Product`] says what scopes, roles and groups are called there, and a [`Matching`] whom its mappings reach.
//! - A [`Reading`] is what one file or one running product holds.
//! - [`Import`] plans the way in, [`Export`] the way out, and [`Push`] the steps that make a product match an export.
//!
//! Each of them compares the two sides in the product's own words, and ends in a [`FullPlan`]. That is done one
//! place at a time, on shared [`PersonSet`]s, so nothing holds a row for each person in each place.

mod compare;
mod context;
mod deprecated;
mod diff;
mod differences;
mod export;
mod full_plan;
mod headcount;
mod held_roles;
mod impact;
mod import;
mod mapping;
mod model_impact;
mod options;
mod people;
mod permissions;
mod person_set;
mod product;
mod providers;
mod pruning;
mod push;
mod push_review;
mod reach;
mod remarks;
mod report;
mod search;
mod terms;
mod translation;
mod warnings;

pub use context::{PlanContext, Selection};
#[allow(deprecated, reason = "the former names are still offered")]
pub use deprecated::{Lens, Standing, TheirRole};
pub use export::{DetachedExport, Export};
pub use full_plan::FullPlan;
pub use impact::{Impact, MOST_ROWS, PersonImpact, RoleChange};
pub use import::{Edits, Import, ImportSize};
pub use mapping::{Caveat, Gap, Mapping, ProductRole, RoleKind, WantedScope};
pub use options::{ManagedMappings, PlanOptions};
pub use people::{Comparison, Nesting, People, PersonKey};
pub use permissions::permission_difference;
pub use person_set::PersonSet;
pub use product::{Matching, Membership, Product, Reading, role_known_as};
pub use providers::Providers;
pub use push::{Push, PushDraft, Step};
pub use push_review::{ChangeReview, PushReview};
pub use reach::Reach;
pub use remarks::Remarks;
pub(crate) use report::examples;
pub use report::{AccessCheck, Action, Difference, Effect, NotCarried, Plan, PlannedChange, Thing};
pub use search::{DirectorySearch, Search, SearchError};
pub use terms::{PlannedTerms, StatedTerms};
pub use translation::Translation;
