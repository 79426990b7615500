//! A plan, with all that an admin should weigh before applying it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::compare::Compared;
use super::impact::Impact;
use super::remarks::Remarks;
use super::report::{AccessCheck, Plan};
use super::terms::PlannedTerms;

/// A [`Plan`], with its impact and its warnings.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FullPlan {
    /// The changes, what is not carried, and the people affected.
    #[serde(flatten)]
    pub plan: Plan,
    /// How many people's access differs between the two sides. `access.differences` stops at 100,000 rows.
    #[serde(default)]
    pub people_affected: usize,
    /// Who gains and who loses on the side that is written to. An export has none.
    #[serde(default)]
    pub impact: Option<Impact>,
    /// What was probably not meant.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The ends and reasons that an import sets or takes away. Each of these grants is among the changes too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub terms: Vec<PlannedTerms>,
}

impl FullPlan {
    /// Joins a plan that has no people yet with what was said of the source, and with the comparison if there is one.
    pub(super) fn new(plan: Plan, source: Remarks, compared: Option<Compared>) -> Self {
        let mut full = Self { plan, ..Self::default() };
        full.add_remarks(source);
        if let Some(compared) = compared {
            full.people_affected = compared.people_affected;
            full.access().differences = compared.differences;
            full.add_remarks(compared.remarks);
        }
        full
    }

    fn add_remarks(&mut self, remarks: Remarks) {
        if !remarks.unchecked.is_empty() {
            add_new(&mut self.access().unchecked, remarks.unchecked);
        }
        add_new(&mut self.warnings, remarks.warnings);
        add_new(&mut self.plan.notes, remarks.notes);
    }

    fn access(&mut self) -> &mut AccessCheck {
        self.plan.access.get_or_insert_default()
    }
}

fn add_new(list: &mut Vec<String>, texts: Vec<String>) {
    let mut seen: foldhash::HashSet<String> = list.iter().cloned().collect();
    list.extend(texts.into_iter().filter(|text| seen.insert(text.clone())));
}
