//! The mappings of one target that rolebridge manages: those that `auto` made, or found exactly as a grant asks.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rolebridge_core::plan::{ManagedMappings, Mapping, ProductRole, RoleKind, Step};
use rolebridge_core::{Folded, Subject};
use rolebridge_store::Store;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::migrate::MigrateError;
use crate::migrate::push_planner::PushPlanner;
use crate::migrate::settings::Target;
use crate::migrate::status::{Fingerprint, TargetSlot};

/// By place and then by role, the groups. Its JSON is a stored format.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct MappingSet(BTreeMap<String, BTreeMap<String, BTreeSet<String>>>);

/// A product may give back another spelling than it was sent.
fn group_key(subject: &Subject) -> String {
    let group = subject.as_dn().map_or_else(|| Folded::new(subject.text()), |dn| dn.key().clone());
    format!("{}:{}", subject.provider().unwrap_or_default(), group.as_str())
}

impl MappingSet {
    pub(super) fn has(&self, place: &str, subject: &Subject, role: &str) -> bool {
        self.has_key(&place.to_lowercase(), role, &group_key(subject))
    }

    /// In lower case.
    pub(super) fn places(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    fn has_key(&self, place: &str, role: &str, group: &str) -> bool {
        self.0.get(place).and_then(|roles| roles.get(role)).is_some_and(|groups| groups.contains(group))
    }

    fn add(&mut self, place: &str, subject: &Subject, role: &str) {
        self.add_key(&place.to_lowercase(), role, group_key(subject));
    }

    fn add_key(&mut self, place: &str, role: &str, group: String) {
        self.0.entry(place.into()).or_default().entry(role.into()).or_default().insert(group);
    }

    fn keys(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        let roles = self.0.iter().flat_map(|(place, roles)| roles.iter().map(move |role| (place, role)));
        roles.flat_map(|(place, (role, groups))| groups.iter().map(move |group| (&**place, &**role, &**group)))
    }

    fn of<'a>(mappings: impl IntoIterator<Item = &'a Mapping>) -> Self {
        let mut set = Self::default();
        for mapping in mappings {
            set.add(&mapping.place, &mapping.subject, &mapping.role.name);
        }
        set
    }
}

impl ManagedMappings for MappingSet {
    fn contains(&self, mapping: &Mapping) -> bool {
        self.has(&mapping.place, &mapping.subject, &mapping.role.name)
    }
}

/// The content of the slot. Its JSON is a stored format.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Stored {
    mappings: MappingSet,
    /// What cannot be checked in this target, as an admin has accepted.
    accepted_doubts: BTreeSet<Fingerprint>,
    /// The removals that the guard has held. They stay held, however many mappings `auto` adds meanwhile.
    #[serde(default)]
    held_removals: BTreeSet<Fingerprint>,
}

/// What `auto` remembers of one target, on every server and across restarts.
pub(super) struct Managed {
    slot: TargetSlot<Stored>,
    pub(super) mappings: Arc<MappingSet>,
    pub(super) accepted_doubts: BTreeSet<Fingerprint>,
    pub(super) held_removals: BTreeSet<Fingerprint>,
}

impl Managed {
    pub(super) fn load(store: &dyn Store, target: &Target) -> Result<Self, Error> {
        let slot = TargetSlot::<Stored>::load(store, target, "mappings")?;
        let Stored { mappings, accepted_doubts, held_removals } = slot.value.clone();
        Ok(Self { slot, mappings: Arc::new(mappings), accepted_doubts, held_removals })
    }

    /// Notes what is managed once `steps` are written. Call it before they are, so that a kill forgets none of them.
    pub(super) fn note(
        &mut self,
        store: &dyn Store,
        planner: &mut PushPlanner<'_>,
        steps: &[Step],
    ) -> Result<(), MigrateError> {
        let wanted = planner.with_draft(|draft, _| {
            let unwanted = MappingSet::of(draft.unpruned());
            MappingSet::of(draft.result().iter().filter(|mapping| !unwanted.contains(mapping)))
        })?;
        let mut there = MappingSet::of(&planner.reading.mappings);
        for step in steps {
            step.added().for_each(|role| there.add(&step.place, &step.subject, &role.name));
        }
        let read_places: BTreeMap<_, _> =
            planner.reading.places.iter().map(|place| (place.to_lowercase(), place)).collect();
        let was_read = |place: &str, role: &str| {
            let role = ProductRole::new(role, RoleKind::Apart);
            read_places.get(place).is_some_and(|place| planner.remote.product().was_read(place, &role))
        };

        let mut mappings = MappingSet::default();
        for (place, role, group) in wanted.keys().filter(|(place, role, group)| there.has_key(place, role, group)) {
            mappings.add_key(place, role, group.into());
        }
        for (place, role, group) in self.mappings.keys() {
            let is_gone =
                planner.reading.gaps.is_empty() && was_read(place, role) && !there.has_key(place, role, group);
            if !is_gone || wanted.has_key(place, role, group) {
                mappings.add_key(place, role, group.into());
            }
        }

        let stored = Stored {
            mappings,
            accepted_doubts: self.accepted_doubts.clone(),
            held_removals: self.held_removals.clone(),
        };
        if stored != self.slot.value {
            self.mappings = Arc::new(stored.mappings.clone());
            self.slot.save(store, stored).map_err(Error::from)?;
        }
        Ok(())
    }
}
