//! The state of each directory, for Prometheus.

use super::source::age;
use crate::{Gateway, Metrics};

impl Gateway {
    pub(crate) fn report_directories(&self, page: &mut Metrics) {
        for source in self.workers().iter().map(|worker| &worker.source) {
            let (standing, labels) = (source.standing(), [("directory", &*source.id)]);
            // Infinite before the first good read, so that one alert on the age covers that too.
            let seconds =
                standing.in_force.as_ref().map_or("+Inf".into(), |kept| age(kept.read_at).as_secs().to_string());
            page.gauge("snapshot_age_seconds", "The age of the directory read in force.", &labels, seconds);
            let is_held = u8::from(standing.held.is_some());
            page.gauge("held_reads", "Directory reads that the removal guard holds.", &labels, is_held);
            let is_failing = u8::from(source.unsaved.load().is_some() || standing.error.is_some());
            page.gauge("directory_failing", "Whether the latest directory read failed.", &labels, is_failing);
        }
    }
}
