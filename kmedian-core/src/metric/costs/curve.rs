//! What a distance costs. An objective is such a curve, and the kernels apply it as they sum.

use crate::graph::Vertex;

/// The cost of each distance to each client. It is 0 at 0, and never falls as the distance grows.
#[derive(Clone, Copy, Debug, Default)]
pub enum Curve<'a> {
    /// The distance itself.
    #[default]
    Linear,
    /// The distance itself below `end`, and no route from there on.
    Cut {
        /// The least distance that is too long.
        end: f64,
    },
    /// 0 below `end`, and 1 from there on.
    Step {
        /// The least distance that costs anything.
        end: f64,
    },
    /// Some way below the client's top, by the inverse of the distance.
    Inverse {
        /// Each client's ramp.
        ramps: &'a [Ramp],
        /// The least distance that stands for no route, and so costs the top.
        end: f64,
    },
}

/// A client's cost under [`Curve::Inverse`] is `top - share / distance`, or 0 if that is negative.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    /// What it pays without a route.
    pub top: f64,
    /// 1, or 0 if it pays the top at any distance but 0.
    pub share: f64,
}

impl Curve<'_> {
    /// What `client` pays at `distance`.
    #[inline(always)]
    pub fn cost(self, client: Vertex, distance: f64) -> f64 {
        self.costs(client, [distance])[0]
    }

    /// What `client` pays at each of `distances`.
    #[inline(always)]
    pub(crate) fn costs<const N: usize>(self, client: Vertex, mut distances: [f64; N]) -> [f64; N] {
        match self {
            Self::Linear => {}
            Self::Cut { end } => {
                for distance in &mut distances {
                    *distance = if *distance < end { *distance } else { f64::INFINITY };
                }
            }
            Self::Step { end } => {
                for distance in &mut distances {
                    *distance = if *distance < end { 0.0 } else { 1.0 };
                }
            }
            Self::Inverse { ramps, end } => {
                let Ramp { top, share } = ramps[client];
                for distance in &mut distances {
                    let cost = if *distance < end { top - share / *distance } else { top };
                    // 0 / 0 is no number, and so fails this test too.
                    *distance = if cost > 0.0 { cost } else { 0.0 };
                }
            }
        }
        distances
    }

    /// The distance from which on nothing changes.
    pub fn end(self) -> f64 {
        match self {
            Self::Linear => f64::INFINITY,
            Self::Cut { end } | Self::Step { end } | Self::Inverse { end, .. } => end,
        }
    }

    /// A distance from which on `client` pays `cost` or more, or as much as it ever does. If
    /// distances `count_hops`, a curve gives the least whole one.
    #[inline]
    pub(crate) fn horizon(self, client: Vertex, cost: f64, count_hops: bool) -> f64 {
        let horizon = match self {
            Self::Linear => return cost,
            Self::Cut { end } => return cost.min(end),
            _ if cost <= 0.0 => return 0.0,
            Self::Step { end } => end,
            Self::Inverse { ramps, end } => {
                let Ramp { top, share } = ramps[client];
                // The margin covers the rounding of a cost.
                let below = top - cost - 4.0 * f64::EPSILON * top;
                if share == 0.0 {
                    f64::MIN_POSITIVE
                } else if below > 0.0 {
                    (share / below).min(end)
                } else {
                    end
                }
            }
        };
        if !count_hops {
            return horizon;
        }
        let hops = horizon.ceil();
        if self.cost(client, hops - 1.0) >= cost { hops - 1.0 } else { hops }
    }
}
