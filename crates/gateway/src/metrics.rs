//! The page that Prometheus reads.

use std::fmt::{Display, Write};
use std::sync::{Mutex, PoisonError};

use crate::{Error, Gateway, Permit};

/// One scrape, while it is being put together.
#[derive(Default)]
pub struct Metrics(Vec<Family>);

struct Family {
    name: &'static str,
    text: String,
}

type Source = Box<dyn Fn(&mut Metrics) + Send>;

#[derive(Default)]
pub(crate) struct Sources(Mutex<Vec<Source>>);

impl Metrics {
    /// Adds the present value of a gauge. The page puts `rolebridge_` before its name.
    pub fn gauge(&mut self, name: &'static str, help: &str, labels: &[(&str, &str)], value: impl Display) {
        self.family(name, "gauge", help)("", labels, &value);
    }

    /// Gives a way to add samples, each with a suffix to the family's name, its labels and its value.
    pub(crate) fn family(
        &mut self,
        name: &'static str,
        kind: &str,
        help: &str,
    ) -> impl FnMut(&str, &[(&str, &str)], &dyn Display) + use<'_> {
        if !self.0.iter().any(|family| family.name == name) {
            let text = format!("# HELP rolebridge_{name} {help}\n# TYPE rolebridge_{name} {kind}\n");
            self.0.push(Family { name, text });
        }
        let mut family = self.0.iter_mut().find(|family| family.name == name);
        move |suffix, labels, value| {
            let pairs = Vec::from_iter(labels.iter().map(|(label, text)| format!("{label}=\"{}\"", escaped(text))));
            let labels = if pairs.is_empty() { String::new() } else { format!("{{{}}}", pairs.join(",")) };
            if let Some(family) = &mut family {
                let _ = writeln!(family.text, "rolebridge_{name}{suffix}{labels} {value}");
            }
        }
    }

    fn into_text(self) -> String {
        self.0.into_iter().map(|family| family.text).collect()
    }
}

fn escaped(label: &str) -> String {
    label.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
}

impl Gateway {
    /// Has `source` add its gauges to every scrape. It runs on a request's thread, so it must only read memory.
    pub fn add_metrics(&self, source: impl Fn(&mut Metrics) + Send + 'static) {
        self.0.metrics.0.lock().unwrap_or_else(PoisonError::into_inner).push(Box::new(source));
    }
}

impl Permit {
    /// The metrics of this process, in Prometheus's text format.
    pub fn metrics(&self) -> Result<String, Error> {
        self.view().require_unlimited("reading metrics")?;
        let (parts, mut page) = (&self.gateway.0, Metrics::default());
        parts.traffic.report(&mut page);
        page.gauge("revision", "The latest revision that this server has applied.", &[], self.view().revision());
        let is_up = u8::from(parts.committer.is_following());
        page.gauge("store_up", "Whether the latest look at the store succeeded.", &[], is_up);
        self.gateway.report_directories(&mut page);
        parts.metrics.0.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(|source| source(&mut page));
        Ok(page.into_text())
    }
}

#[cfg(test)]
mod tests {
    use super::Metrics;

    #[test]
    fn samples_are_grouped_by_family_and_labels_stay_text() {
        let mut page = Metrics::default();
        page.gauge("age", "Age.", &[("directory", "a\"\\\n")], 1.5);
        page.gauge("held", "Held.", &[], 0);
        page.gauge("age", "Age.", &[("directory", "b"), ("kind", "c")], 2);
        let expected = r#"# HELP rolebridge_age Age.
# TYPE rolebridge_age gauge
rolebridge_age{directory="a\"\\\n"} 1.5
rolebridge_age{directory="b",kind="c"} 2
# HELP rolebridge_held Held.
# TYPE rolebridge_held gauge
rolebridge_held 0
"#;
        assert_eq!(page.into_text(), expected);
    }
}
