//! A full check: reading all that is managed in the product.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use rolebridge_core::View;

use super::{Engine, Progress};
use crate::known::{AccountId, Known, PlaceKey};
use crate::layout::{Layout, managed_scopes, name_for};
use crate::memory::Memory;
use crate::{Error, Failure, Product, Settings, Storage};

const PLACES_IN_A_REPORT: usize = 100;

impl Engine {
    /// Loads what is remembered, and reads the product. It writes to neither.
    ///
    /// A place whose members cannot be read is no error: see [`Plan::failed_read`](crate::Plan::failed_read).
    pub fn read(
        mut product: Box<dyn Product>,
        settings: Settings,
        view: &View,
        storage: &mut dyn Storage,
        progress: &mut dyn Progress,
    ) -> Result<Self, Error> {
        let memory = Memory::load(storage)?;
        let surveyed = names_of_places(view, &settings, &*product);
        let remembered = remembered_names(&memory, &settings, &*product);
        if remembered.is_empty() && settings.scopes.iter().all(|root| view.scope_at(root).is_err()) {
            let roots = settings.scopes.join(", ");
            return Err(Error::Settings(format!("its scopes name {roots}, and there is no such scope")));
        }

        let wanted: BTreeSet<_> = surveyed.iter().cloned().chain(remembered).collect();
        let survey = product.survey(&Vec::from_iter(wanted))?;
        let known = Known::new(product.has_tree(), survey);
        let (failed, looked_for) = Default::default();
        let mut engine = Self { product, settings, known, memory, surveyed, failed, looked_for, is_in_doubt: false };
        engine.read_members(view, progress)?;
        engine.confirm_absences()?;
        engine.is_in_doubt = !engine.known.failed_reads.is_empty();
        Ok(engine)
    }

    fn read_members(&mut self, view: &View, progress: &mut dyn Progress) -> Result<(), Error> {
        let sites = Layout::new(self.inputs(view)).sites;
        for (done, site) in sites.iter().enumerate() {
            if done % PLACES_IN_A_REPORT == 0 {
                let doing = format!("reading the members of {} ({} of {})", site.name, done + 1, sites.len());
                progress.reading(&doing).map_err(Error::Interrupted)?;
            }
            let Some(place) = self.known.places.get(&site.key).filter(|place| place.out_of_reach.is_none()) else {
                continue;
            };
            match self.product.members(place) {
                Ok(members) => self.known.set_members(&site.key, members),
                Err(failure) => self.fail_read(&site.key, failure)?,
            }
        }
        Ok(())
    }

    /// A list that is read in pages skips someone if another member leaves meanwhile. Forgetting a managed member for
    /// that would leave them their role for ever, so each who seems to be gone is asked for.
    fn confirm_absences(&mut self) -> Result<(), Error> {
        let keys: HashMap<_, _> = self.known.places.iter().map(|(key, place)| (place.id.as_str(), key)).collect();
        let mut absent: BTreeMap<AccountId, Vec<PlaceKey>> = BTreeMap::new();
        for (account, remembered) in self.memory.accounts() {
            let managed = remembered.claims.iter().filter(|(_, claim)| claim.is_managed());
            for &key in managed.filter_map(|(place, _)| keys.get(&**place)) {
                if self.known.rows(key).is_some_and(|rows| !rows.contains_key(account)) {
                    absent.entry(account.clone()).or_default().push(key.clone());
                }
            }
        }
        for (account, places) in absent {
            if let Err(failure) = self.read_again(&account, &places) {
                places.iter().try_for_each(|place| self.fail_read(place, failure.clone()))?;
            }
        }
        Ok(())
    }

    fn fail_read(&mut self, place: &PlaceKey, failure: Failure) -> Result<(), Error> {
        if failure.stops_the_push() {
            return Err(failure.into());
        }
        let name = self.known.places.get(place).map_or("a place", |place| &place.name);
        self.known.fail_read(place, format!("the members of {name} cannot be read: {failure}"));
        Ok(())
    }
}

/// The names of the places of the managed scopes, sorted.
pub(super) fn names_of_places(view: &View, settings: &Settings, product: &dyn Product) -> Vec<String> {
    let names =
        managed_scopes(view, settings).into_iter().filter_map(|scope| name_for(view, settings, product, scope).ok());
    Vec::from_iter(BTreeSet::from_iter(names))
}

/// The names of the places that have managed members, whatever has become of their scopes. A part counts as its whole.
fn remembered_names(memory: &Memory, settings: &Settings, product: &dyn Product) -> Vec<String> {
    let places = memory.places_with_managed_members().into_iter().filter_map(|id| memory.places().get(id));
    let managed = places.filter(|place| settings.manages(&place.path));
    managed.map(|place| product.rules(&place.name).part_of.unwrap_or_else(|| place.name.clone())).collect()
}
