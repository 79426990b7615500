//! The parts that pages are made of. All text reaches a page through maud, which escapes it.

mod banners;
pub(super) mod blocks;
pub(super) mod frame;
pub(super) mod graph;
pub(super) mod impact;
pub(super) mod inputs;
pub(super) mod list;
pub(super) mod names;
pub(super) mod paging;
pub(super) mod wording;

pub(super) use frame::{Page, PageResult, Section};
