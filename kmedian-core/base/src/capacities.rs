//! What sites hold, and what clients take of it.

/// Limits on what each center serves. Every client that some site reaches must be served.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Capacities<'a> {
    /// The most usage that a center at each vertex serves.
    pub capacity: &'a [f64],
    /// What each vertex takes of that, or `None` if it takes its demand.
    pub usage: Option<&'a [f64]>,
    /// Whether a client may be shared between centers.
    pub is_split: bool,
}

impl<'a> Capacities<'a> {
    /// Both lists have an amount for each vertex.
    #[doc(hidden)]
    pub fn new(capacity: &'a [f64], usage: Option<&'a [f64]>, is_split: bool) -> Self {
        Self { capacity, usage, is_split }
    }
}
