//! Turns a search that finds one vertex at a time into one that shows them in batches.

use crate::graph::Step;

/// A search shows its first steps soon, as the caller may need no more. Later batches double up
/// to a size that hides the call and still fits the first cache.
const FIRST_BATCH: usize = 16;
const LAST_BATCH: usize = 512;

/// Collects steps for a caller that takes many at a time.
pub(crate) struct StepBuffer<'b> {
    steps: &'b mut Vec<Step>,
    size: usize,
    is_wanted: bool,
    visit: &'b mut dyn FnMut(&[Step]) -> bool,
}

impl<'b> StepBuffer<'b> {
    /// `steps` is empty, and `visit` returns whether it wants more.
    pub fn new(steps: &'b mut Vec<Step>, visit: &'b mut dyn FnMut(&[Step]) -> bool) -> Self {
        Self { steps, size: FIRST_BATCH, is_wanted: true, visit }
    }

    /// Returns whether more steps are wanted.
    #[inline]
    pub fn push(&mut self, step: Step) -> bool {
        self.steps.push(step);
        if self.steps.len() == self.size {
            self.flush();
        }
        self.is_wanted
    }

    pub fn flush(&mut self) {
        self.is_wanted = self.is_wanted && (self.visit)(self.steps);
        self.size = LAST_BATCH.min(2 * self.size);
        self.steps.clear();
    }
}
