//! What a reader has to say beside the mappings that it read.

use super::terms::StatedTerms;

/// Remarks on a file or a target, for its plan. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Remarks {
    /// Whatever bears on access there and was not understood, each as a clause without a full stop.
    ///
    /// While there is any, a plan does not say that nobody's access differs.
    pub unchecked: Vec<String>,
    /// What was passed over, or was probably not meant. Each is a sentence.
    pub warnings: Vec<String>,
    /// What was assumed. Each is a sentence.
    pub notes: Vec<String>,
    /// The ends and reasons of the mappings.
    pub terms: StatedTerms,
}

impl Remarks {
    /// Adds to `unchecked`, each reason once. A file can have a reason in every row, so only the first 100 are kept.
    pub fn note_unchecked(&mut self, reason: String) {
        const MOST_REASONS: usize = 100;
        if self.unchecked.len() < MOST_REASONS && !self.unchecked.contains(&reason) {
            self.unchecked.push(reason);
        }
    }
}
