//! Remembering the tokens whose signature was verified, within a bound.

use std::sync::{PoisonError, RwLock};

use foldhash::HashMap;

/// Of the tokens' text. That is some 10,000 usual ones.
const MOST_BYTES: usize = 12 << 20;

/// It starts afresh when it is full. That costs each token in use one more verification.
pub(crate) struct Cache<T>(RwLock<Entries<T>>);

struct Entries<T> {
    by_token: HashMap<Box<str>, T>,
    bytes: usize,
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self { by_token: HashMap::default(), bytes: 0 }
    }
}

impl<T: Clone> Cache<T> {
    pub(crate) fn new() -> Self {
        Self(RwLock::default())
    }

    pub(crate) fn get(&self, token: &str) -> Option<T> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).by_token.get(token).cloned()
    }

    pub(crate) fn insert(&self, token: &str, value: T) {
        let mut entries = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let forgotten = (entries.bytes + token.len() > MOST_BYTES).then(|| std::mem::take(&mut *entries));
        entries.bytes += token.len();
        entries.by_token.insert(token.into(), value);
        // No other worker waits while they are freed.
        drop(entries);
        drop(forgotten);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_cache_starts_afresh() {
        let (cache, tokens) = (Cache::new(), ["a", "b", "c"].map(|letter| letter.repeat(MOST_BYTES / 2)));
        cache.insert(&tokens[0], 0);
        cache.insert(&tokens[1], 1);
        assert_eq!(cache.get(&tokens[0]), Some(0));
        cache.insert(&tokens[2], 2);
        assert_eq!(tokens.map(|token| cache.get(&token)), [None, None, Some(2)]);
    }
}
