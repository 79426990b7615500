//! Searching, ordering and formatting as GitLab does.

use std::cmp::Ordering;

use jiff::Timestamp;

/// A text to look for, in any case.
pub(crate) struct Search(String);

impl Search {
    pub(crate) fn new(text: Option<String>) -> Self {
        Self(text.unwrap_or_default().trim().to_lowercase())
    }

    pub(crate) fn is_for_a_full_path(&self) -> bool {
        self.0.contains('/')
    }

    pub(crate) fn finds(&self, text: &str) -> bool {
        match self.0.as_bytes() {
            [] => true,
            wanted if text.is_ascii() => {
                text.as_bytes().windows(wanted.len()).any(|it| it.eq_ignore_ascii_case(wanted))
            }
            _ => text.to_lowercase().contains(&self.0),
        }
    }
}

/// Orders names without regard to the case of ASCII letters.
pub(super) fn alphabetical(one: &str, other: &str) -> Ordering {
    one.bytes().map(|byte| byte.to_ascii_lowercase()).cmp(other.bytes().map(|byte| byte.to_ascii_lowercase()))
}

pub(crate) fn timestamp(time: Timestamp) -> String {
    format!("{time:.3}")
}
