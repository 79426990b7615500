//! The groups that pruning must leave alone, because the plan could not carry something of theirs.

use foldhash::HashSet;

use crate::{Folded, Subject, View};

/// Errs on the side of sparing: a group that could not be spelled is known on the other side by its bare name at best,
/// and a mapping whose place is not understood may be meant for any scope.
#[derive(Clone, Default)]
pub(super) struct Spared(HashSet<Folded>);

impl Spared {
    pub(super) fn add(&mut self, view: &View, subject: &Subject) {
        self.0.extend(names(view, subject));
    }

    pub(super) fn contains(&self, view: &View, subject: &Subject) -> bool {
        !self.0.is_empty() && names(view, subject).any(|name| self.0.contains(&name))
    }
}

fn names(view: &View, subject: &Subject) -> impl Iterator<Item = Folded> {
    let written = subject.key().cloned().unwrap_or_else(|| Folded::new(subject.text()));
    let leading = subject.as_dn().and_then(|dn| dn.leading_cn()).map(Folded::new);
    let confirmed = view.confirmed_group(subject).map(|group| group.dn_key().clone());
    [Some(written), leading, confirmed].into_iter().flatten()
}

/// What a plan says of the mappings that only the side being written has, and that it leaves there.
pub(super) fn note_on_kept(count: usize, prune: bool) -> Option<String> {
    let kept = if count == 1 { "1 mapping that".into() } else { format!("{count} mappings that") };
    let why = if prune { "nothing listed in part 2 is pruned" } else { "--prune was not given" };
    (count > 0).then(|| format!("{kept} only the destination has will stay: {why}."))
}
