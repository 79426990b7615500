//! The names that a link's `cn` can take.

use std::collections::BTreeMap;

use rolebridge_core::{Error, Folded, View};

const MOST: usize = 20;

/// The first group names that start with `prefix`, in `provider` or the default directory.
pub(crate) fn group_names<'a>(view: &'a View, provider: Option<&str>, prefix: &str) -> Result<Vec<&'a str>, Error> {
    let directories = view.directories();
    if let Some(unknown) = provider.filter(|id| directories.get(id).is_none()) {
        return Err(Error::UnknownProvider(unknown.into()));
    }
    let provider = provider.unwrap_or(directories.default_provider());
    view.require_loaded(Some(provider))?;
    let Some(snapshot) = directories.snapshot(provider) else { return Ok(Vec::new()) };
    let groups = snapshot.groups().map(|ix| snapshot.group(ix)).filter(|group| group.is_under_group_base());
    let (prefix, mut first) = (Folded::new(prefix), BTreeMap::new());
    for name in groups.flat_map(|group| group.names()) {
        let key = Folded::new(name);
        if key.as_str().starts_with(prefix.as_str()) {
            first.entry(key).or_insert(name);
        }
        if first.len() > MOST {
            first.pop_last();
        }
    }
    Ok(first.into_values().collect())
}
