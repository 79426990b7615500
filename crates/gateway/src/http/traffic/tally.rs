//! Requests and their latency, by dialect.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::Metrics;

/// The upper bounds of the latency buckets, in microseconds.
const BOUNDS: [u32; 12] = [50, 100, 250, 500, 1_000, 2_500, 10_000, 25_000, 100_000, 500_000, 2_500_000, 10_000_000];

#[derive(Default)]
pub(super) struct Tally(BTreeMap<&'static str, Counts>);

#[derive(Default)]
struct Counts {
    by_status: BTreeMap<u16, u64>,
    /// Each request is in the first bucket that takes it, or in none.
    by_latency: [u64; BOUNDS.len()],
    time: Duration,
}

impl Tally {
    pub(super) fn count(&mut self, dialect: &'static str, status: u16, took: Duration) {
        let counts = self.0.entry(dialect).or_default();
        *counts.by_status.entry(status).or_default() += 1;
        counts.time += took;
        let mut buckets = counts.by_latency.iter_mut().zip(BOUNDS);
        if let Some((bucket, _)) = buckets.find(|(_, bound)| took <= Duration::from_micros((*bound).into())) {
            *bucket += 1;
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        for (dialect, more) in &other.0 {
            let counts = self.0.entry(dialect).or_default();
            more.by_status.iter().for_each(|(status, count)| *counts.by_status.entry(*status).or_default() += count);
            counts.by_latency.iter_mut().zip(more.by_latency).for_each(|(bucket, count)| *bucket += count);
            counts.time += more.time;
        }
    }

    pub(super) fn report(&self, page: &mut Metrics) {
        for (dialect, counts) in &self.0 {
            let dialect = ("dialect", *dialect);
            for (status, count) in &counts.by_status {
                let labels = [dialect, ("status", &status.to_string())];
                page.family("requests_total", "counter", "Requests answered.")("", &labels, count);
            }
            let mut sample = page.family("request_duration_seconds", "histogram", "Time from a request to its answer.");
            let mut within = 0;
            for (count, bound) in counts.by_latency.iter().zip(BOUNDS) {
                within += count;
                sample("_bucket", &[dialect, ("le", &(f64::from(bound) / 1e6).to_string())], &within);
            }
            let all: u64 = counts.by_status.values().sum();
            sample("_bucket", &[dialect, ("le", "+Inf")], &all);
            sample("_sum", &[dialect], &counts.time.as_secs_f64());
            sample("_count", &[dialect], &all);
        }
    }
}
