//! What makes a set good.

/// A distance counts as within a radius up to this factor above it, which is all that rounding
/// does to a sum of lengths. So 0.1 + 0.2 is within 0.3, in whichever order a path is added up.
const RADIUS_MARGIN: f64 = 1.0 + 1e-12;

/// The figure by which sets are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Objective {
    /// The least farness.
    #[default]
    Median,
    /// The least distance of the worst-served client.
    Center,
    /// The most demand within a radius.
    Coverage {
        /// The greatest distance at which a client is covered.
        radius: f64,
    },
    /// The greatest sum of demand over distance, among the clients that are no centers.
    Harmonic,
}

impl Objective {
    /// Whether a higher value is better.
    pub fn is_gain(self) -> bool {
        matches!(self, Self::Coverage { .. } | Self::Harmonic)
    }

    /// The least distance that is not within `radius`.
    #[doc(hidden)]
    pub fn beyond(radius: f64) -> f64 {
        (radius * RADIUS_MARGIN).next_up()
    }
}
