//! How far something spreads from a set of centers.
//!
//! In both models, whether a vertex would infect a neighbour does not depend on when it is itself
//! infected. So one simulation draws these *live* arcs first, and the spread is all that they reach.

use std::fmt;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering};

use kmedian_core::metric::Kind;
use kmedian_core::support::{self, Rng};
use kmedian_core::{Graph, Vertex};
use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Error, Network, Result};

/// The simulations behind each mean. Its standard error is then 3% of one spread's deviation.
pub(crate) const SIMULATIONS: u64 = 1000;
/// Far from the streams that methods count up from 0, so that no set shares its draws with a spread.
const FIRST_STREAM: u64 = 1 << 62;

/// A model of spreading along edges, or along the arcs that lead from centers to clients. It takes no notice of lengths or demand.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Spread {
    /// The independent cascade: a vertex infects each neighbour once with this probability.
    Cascade(f64),
    /// SIR in continuous time: a vertex infects each neighbour at this rate, and recovers at rate 1.
    Sir(f64),
}

/// The number of vertices that are ever infected, the centers included.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Reach {
    pub mean: f64,
    pub std_error: f64,
}

/// The arcs that a spread follows in `network`.
pub(crate) fn arcs(network: &Network) -> Result<Graph<'_>> {
    let source = network.image.source();
    match source.kind {
        Kind::Edges => Ok(source.graph),
        Kind::Arcs { outward, .. } => Ok(outward),
        Kind::Costs(_) | Kind::Points(_) => Err(Error::input(
            "--spread needs a graph, as a cost table or points have no edges to spread along",
        )),
    }
}

impl FromStr for Spread {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text.split_once(':').map(|(model, value)| (model, value.trim().parse()));
        let spread = match parts {
            Some(("cascade", Ok(probability))) => Self::Cascade(probability),
            Some(("sir", Ok(rate))) => Self::Sir(rate),
            _ => {
                return Err(Error::input("write it as cascade:P or sir:BETA, such as cascade:0.1"));
            }
        };
        spread.check().map(|()| spread)
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cascade(probability) => write!(out, "cascade:{probability}"),
            Self::Sir(rate) => write!(out, "sir:{rate}"),
        }
    }
}

impl Spread {
    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::Cascade(probability) if !(0.0..=1.0).contains(&probability) => {
                Err(Error::input("a cascade's probability must be from 0 to 1"))
            }
            Self::Sir(rate) if !(0.0..f64::INFINITY).contains(&rate) => {
                Err(Error::input("SIR's rate of infection must be finite, and 0 or more"))
            }
            _ => Ok(()),
        }
    }

    /// The reach of each of `sets`, or `None` once `cancel` is set. All sets meet the same live
    /// arcs, so none has better luck, and none changes the result of another.
    pub(crate) fn simulate(
        self,
        graph: Graph,
        sets: &[&[Vertex]],
        seed: u64,
        cancel: &AtomicBool,
    ) -> Option<Vec<Reach>> {
        let simulate = |number| {
            let rng = &mut support::rng(seed, FIRST_STREAM + number);
            (!cancel.load(Ordering::Relaxed)).then(|| LiveArcs::draw(self, graph, rng).sizes(sets))
        };
        let sizes: Vec<_> =
            (0..SIMULATIONS).into_par_iter().map(simulate).collect::<Option<_>>()?;
        let count = SIMULATIONS as f64;
        let reach = |at: usize| {
            let values = || sizes.iter().map(|sizes| f64::from(sizes[at]));
            let mean = values().sum::<f64>() / count;
            let squares: f64 = values().map(|size| (size - mean) * (size - mean)).sum();
            Reach { mean, std_error: (squares / (count - 1.0) / count).sqrt() }
        };
        Some((0..sets.len()).map(reach).collect())
    }

    /// Each neighbour of one infected vertex escapes it with the probability exp(-exposure).
    fn exposure(self, rng: &mut Rng) -> f64 {
        match self {
            Self::Cascade(probability) => -(-probability).ln_1p(),
            Self::Sir(rate) => rate * exponential(rng),
        }
    }
}

fn exponential(rng: &mut Rng) -> f64 {
    -(1.0 - rng.random::<f64>()).ln()
}

struct LiveArcs {
    offsets: Vec<usize>,
    heads: Vec<Vertex>,
}

impl LiveArcs {
    /// O(|V| + the live arcs): one draw says how many neighbours in a row escape.
    fn draw(spread: Spread, graph: Graph, rng: &mut Rng) -> Self {
        let (mut offsets, mut heads) = (vec![0], Vec::new());
        for vertex in graph.vertices() {
            let (exposure, mut neighbors) = (spread.exposure(rng), graph.neighbors(vertex).iter());
            while exposure > 0.0
                && let Some(&head) = neighbors.nth((exponential(rng) / exposure) as usize)
            {
                heads.push(head);
            }
            offsets.push(heads.len());
        }
        Self { offsets, heads }
    }

    /// How many vertices each of `sets` reaches. One that extends the one before goes on from it.
    fn sizes(&self, sets: &[&[Vertex]]) -> Vec<u32> {
        let mut is_reached = vec![false; self.offsets.len() - 1];
        let (mut reached, mut before) = (Vec::<Vertex>::new(), &[][..]);
        let mut sizes = Vec::with_capacity(sets.len());
        for &set in sets {
            let mut arrivals = set.strip_prefix(before).unwrap_or_else(|| {
                reached.drain(..).for_each(|vertex| is_reached[vertex.index()] = false);
                set
            });
            for next in reached.len().. {
                for &vertex in arrivals {
                    if !std::mem::replace(&mut is_reached[vertex.index()], true) {
                        reached.push(vertex);
                    }
                }
                let Some(tail) = reached.get(next).map(|tail| tail.index()) else { break };
                arrivals = &self.heads[self.offsets[tail]..self.offsets[tail + 1]];
            }
            sizes.push(reached.len() as u32);
            before = set;
        }
        sizes
    }
}
