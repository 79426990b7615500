//! `${X}`, `$__env{X}` and `$__file{path}`, which Grafana replaces before it parses its configuration.
//!
//! They are never expanded here: that would read this server's environment and files for whoever uploads one.

use rolebridge_core::plan::Gap;

/// A text with each variable replaced by digits, which are valid both inside and outside quotes.
pub(super) struct Masked {
    pub(super) text: String,
    mask: String,
}

impl Masked {
    pub(super) fn new(original: &str) -> Self {
        let random = || std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ()) % 10_u64.pow(15);
        let mut masks = std::iter::repeat_with(|| format!("7{:015}", random()));
        let mask = masks.find(|mask| !original.contains(mask)).unwrap_or_default();
        let mut pieces = original.split('$');
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            text.extend(after_variable(piece).map_or(["$", piece], |rest| [&mask, rest]));
        }
        Self { text, mask }
    }

    pub(super) fn hides(&self, value: &str) -> bool {
        value.contains(&self.mask)
    }
}

/// What follows the variable that `text` starts with, after its dollar sign.
fn after_variable(text: &str) -> Option<&str> {
    let (expander, rest) = text.split_once('{')?;
    let (name, rest) = rest.split_once('}')?;
    let is_word = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let is_expander = expander.is_empty() || expander.strip_prefix("__").is_some_and(is_word);
    (is_expander && !name.is_empty() && !name.contains('\n')).then_some(rest)
}

pub(super) fn gap(line: usize, within: &str) -> Gap {
    Gap::at(Some(line), format!("{within} holds a variable, which only Grafana can expand: write its value out"))
}
