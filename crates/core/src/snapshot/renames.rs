//! What groups used to be called, so that a mapping that has lost its group can point to it.

use foldhash::HashMap;

use super::{GroupIx, Snapshot};
use crate::{Dn, Folded};

/// Bounds what is carried from read to read; the oldest go first.
const MAX_REMEMBERED: usize = 10_000;

#[derive(Clone)]
pub(super) struct Rename {
    /// A folded name, or the key of a DN.
    pub(super) former: Folded,
    pub(super) group: GroupIx,
}

impl Snapshot {
    /// The same read, knowing what its groups were called in `earlier` and before.
    pub fn remembering(&self, earlier: &Snapshot) -> Self {
        let by_id: HashMap<_, _> = self.groups().filter_map(|group| Some((self.group(group).id()?, group))).collect();
        let latest = earlier.groups().flat_map(|group| {
            let was = earlier.group(group);
            was.unique_names().iter().chain([was.dn_key()]).map(move |former| (former, group))
        });
        let renames = latest
            .chain(earlier.renames.iter().map(|rename| (&rename.former, rename.group)))
            .filter_map(|(former, was)| {
                let group = *by_id.get(earlier.group(was).id()?)?;
                let is_current = self.group(group).dn_key() == former || !self.groups_named(former).is_empty();
                (!is_current).then(|| Rename { former: former.clone(), group })
            })
            .take(MAX_REMEMBERED);
        Self { renames: renames.collect(), ..self.clone() }
    }

    /// The group that had this name in an earlier read.
    pub fn formerly_named(&self, name: &Folded) -> Option<GroupIx> {
        self.renames.iter().find(|rename| rename.former == *name).map(|rename| rename.group)
    }

    /// The group that had this DN in an earlier read.
    pub fn formerly_at(&self, dn: &Dn) -> Option<GroupIx> {
        self.formerly_named(dn.key())
    }
}
