//! How many free sites lie within each distance of a vertex, and what that means for a random set.

use rayon::prelude::*;

use crate::lanes::{self, Lanes};
use crate::{Problem, Search, Stop, Vertex};

/// How many profiles are made at once.
pub(super) const BATCH: usize = 128;
/// A sampled search ends where a random set has missed with probability below e to minus this.
const NEGLIGIBLE_EXPONENT: usize = 10;
/// A sampled profile merges the steps over which the count of sites grows by less than this factor.
const MERGE_GROWTH: f64 = 1.004;

/// Pairs of a number of sites and a width: that many sites are in reach over that range of radii.
/// It ends at the nearest fixed site.
pub(super) type Profile = Vec<(f64, f64)>;

pub(super) struct Profiler<'a> {
    pub problem: Problem<'a>,
    /// The number of free sites.
    pub sites: usize,
    lanes: Option<Lanes<'a, { BATCH / 64 }>>,
    to_fixed: Option<Vec<f64>>,
}

impl<'a> Profiler<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        Self {
            problem,
            sites: problem.free_sites().count(),
            lanes: lanes::suits(problem.graph()).then(|| Lanes::new(problem.graph())),
            to_fixed: (!problem.fixed().is_empty()).then(|| problem.distances(problem.fixed())),
        }
    }

    pub fn is_shallow(&self) -> bool {
        self.lanes.is_some()
    }

    /// About what one vertex's profile costs.
    pub fn work_per_vertex(&self) -> u64 {
        let graph = self.problem.graph();
        match (self.is_shallow(), graph.is_weighted()) {
            (true, _) => graph.pass_work() * 8 / BATCH as u64,
            (false, false) => graph.pass_work(),
            (false, true) => graph.pass_work() * 4,
        }
    }

    /// The profiles of up to [`BATCH`] vertices. With `fewest_picks`, they need only be close
    /// enough for an estimate with that many random sites or more.
    pub fn profiles(
        &mut self,
        vertices: &[Vertex],
        fewest_picks: Option<usize>,
        stop: Stop,
    ) -> Option<Vec<Profile>> {
        let problem = self.problem;
        let start = |vertex: Vertex| Growing {
            profile: Vec::new(),
            radius: 0.0,
            inside: 0.0,
            merged_from: 0.0,
            growth: if fewest_picks.is_some() { MERGE_GROWTH } else { 1.0 },
            end: self.to_fixed.as_ref().map_or(f64::INFINITY, |distances| distances[vertex]),
        };
        if let Some(lanes) = self.lanes.as_mut().filter(|_| !stop()) {
            let mut all: Vec<Growing> = vertices.iter().map(|&vertex| start(vertex)).collect();
            lanes.run(vertices.as_chunks::<1>().0, f64::INFINITY, None, |level| {
                let are_all_free = self.sites == problem.graph().vertex_count();
                let counts = if are_all_free {
                    level.counts()
                } else {
                    level.totals(|vertex| f64::from(problem.is_free(vertex)))
                };
                all.iter_mut().zip(counts).for_each(|(one, count)| one.add(level.distance, count));
            });
            return Some(all.into_iter().map(Growing::finish).collect());
        }
        let enough = fewest_picks
            .map_or(self.sites, |picks| NEGLIGIBLE_EXPONENT * self.sites / picks.max(1))
            as f64;
        let search_from = |search: &mut Search, &vertex: &Vertex| {
            if stop() {
                return None;
            }
            let mut one = start(vertex);
            search.run_from([(vertex, 0.0)], one.end, |step| {
                let wanted = one.inside <= enough;
                if wanted && problem.is_free(step.vertex) {
                    one.add(step.distance, 1.0);
                }
                wanted
            });
            Some(one.finish())
        };
        vertices.par_iter().map_init(|| Search::new(problem.graph()), search_from).collect()
    }
}

/// A profile whose search is still under way.
struct Growing {
    profile: Profile,
    radius: f64,
    inside: f64,
    merged_from: f64,
    growth: f64,
    end: f64,
}

impl Growing {
    /// Records `count` sites at `distance`.
    #[inline]
    fn add(&mut self, distance: f64, count: f64) {
        if distance >= self.end {
            return;
        }
        let width = distance - self.radius;
        if width > 0.0 {
            match self.profile.last_mut() {
                Some(last) if self.inside < self.merged_from * self.growth => {
                    last.1 += width;
                    last.0 += (self.inside - last.0) * width / last.1;
                }
                _ => {
                    self.profile.push((self.inside, width));
                    self.merged_from = self.inside;
                }
            }
        }
        self.radius = distance;
        self.inside += count;
    }

    fn finish(mut self) -> Profile {
        if self.end.is_finite() {
            self.profile.push((self.inside, self.end - self.radius));
        }
        self.profile
    }
}

/// The expected distance to the nearest center, for each ascending number of `picks` of `sites`.
pub(super) fn expected_distances(
    profile: &[(f64, f64)],
    sites: usize,
    picks: &[usize],
) -> Vec<f64> {
    let mut expected = vec![0.0; picks.len()];
    for &(inside, width) in profile.iter().filter(|(_, width)| *width > 0.0) {
        let (mut all_miss, mut picked) = (1.0, 0);
        for (sum, &picks) in expected.iter_mut().zip(picks) {
            while picked < picks && all_miss > 1e-20 {
                all_miss *= (1.0 - inside / (sites - picked) as f64).max(0.0);
                picked += 1;
            }
            if picked < picks {
                break;
            }
            *sum += width * all_miss;
        }
    }
    expected
}
