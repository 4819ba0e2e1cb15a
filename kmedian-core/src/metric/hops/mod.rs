//! A metric's batch services by bit-parallel search, for shallow graphs that count hops.

mod bit_search;
pub(crate) mod degrees;
mod prefixes;

use super::profile::Profile;
use super::{Counted, Demand, Limits, MaskVisitor, ProfileQuery, Ring, Side};
use crate::graph::Vertex;
use crate::graph::ways::Ways;
use crate::support::pool::Pool;
use bit_search::BitSearch;

/// From this many sets on, one bit-parallel search beats a search for each.
const LEAST_SETS: usize = 8;
/// A bit-parallel search within limits costs about this many passes over the graph, and a whole
/// one, with its counting, about this many.
const LIMITED_PASSES: u64 = 3;
const WHOLE_PASSES: u64 = 8;

/// The usual width. The wide one takes twice the memory, and pays where it can be filled.
type Narrow = BitSearch<2>;
type Wide = BitSearch<4>;

pub(crate) struct Shallow<'a> {
    /// From the sites to their clients.
    ways: Ways<'a>,
    is_connected: bool,
    narrow: Pool<Narrow>,
    wide: Pool<Wide>,
}

impl<'a> Shallow<'a> {
    pub fn new(ways: Ways<'a>, is_connected: bool) -> Self {
        Self { ways, is_connected, narrow: Pool::shared(), wide: Pool::shared() }
    }

    pub fn pays_for_sets(count: usize) -> bool {
        count >= LEAST_SETS
    }

    /// Whether it beats separate searches that take `work` in all.
    pub fn pays_for_work(work: u64, pass_work: u64) -> bool {
        work > LIMITED_PASSES * pass_work
    }

    pub fn profile_work(pass_work: u64) -> u64 {
        pass_work * WHOLE_PASSES / Narrow::COUNT as u64
    }

    pub fn free_buffers(&self) {
        self.narrow.clear();
        self.wide.clear();
    }

    fn count(&self) -> usize {
        self.ways.ahead.vertex_count()
    }

    fn with_narrow<R>(&self, work: impl FnOnce(&mut Narrow) -> R) -> R {
        self.narrow.lend(|| Narrow::new(self.count()), work)
    }

    fn with_wide<R>(&self, work: impl FnOnce(&mut Wide) -> R) -> R {
        self.wide.lend(|| Wide::new(self.count()), work)
    }

    pub fn farness(&self, sets: &[&[Vertex]], demand: Demand) -> Counted {
        if sets.len() <= Narrow::COUNT {
            return self.with_narrow(|search| self.farness_by(search, sets, demand));
        }
        self.with_wide(|search| self.farness_by(search, sets, demand))
    }

    fn farness_by<const W: usize>(
        &self,
        search: &mut BitSearch<W>,
        sets: &[&[Vertex]],
        demand: Demand,
    ) -> Counted {
        let (mut values, mut work) = (vec![0.0; sets.len()], 0);
        for (sets, farness) in sets.chunks(64 * W).zip(values.chunks_mut(64 * W)) {
            work += search.run(self.ways, sets, None, |level| {
                let totals = match demand.0 {
                    None => level.counts(),
                    Some(amounts) => level.totals(|client| amounts[client]),
                };
                farness
                    .iter_mut()
                    .zip(totals)
                    .for_each(|(sum, total)| *sum += level.distance * total);
            });
            if !self.is_connected {
                let clients = self.ways.ahead.vertices().filter(|&client| demand.at(client) > 0.0);
                let is_whole = search.reached_all(clients);
                (0..sets.len())
                    .filter(|&lane| !is_whole(lane))
                    .for_each(|lane| farness[lane] = f64::INFINITY);
            }
        }
        Counted { values, work }
    }

    /// `None` where separate searches are quicker or the kernel does not apply. Both give the same
    /// whole numbers.
    pub fn prefix_farness(
        &self,
        rankings: &[&[Vertex]],
        ks: &[usize],
        demand: Demand,
    ) -> Option<Vec<Vec<f64>>> {
        let pays =
            rankings.len() * ks.len() > prefixes::RANKINGS && ks.len() <= prefixes::MAX_PREFIXES;
        let score = |some| prefixes::farness(self.ways, some, ks);
        (pays && demand.0.is_none())
            .then(|| rankings.chunks(prefixes::RANKINGS).flat_map(score).collect())
    }

    pub fn gains(&self, sites: &[&[Vertex]], limits: &Limits, demand: Demand) -> Counted {
        if sites.len() <= Narrow::COUNT {
            return self.with_narrow(|search| self.gains_by(search, sites, limits, demand));
        }
        self.with_wide(|search| self.gains_by(search, sites, limits, demand))
    }

    fn gains_by<const W: usize>(
        &self,
        search: &mut BitSearch<W>,
        sites: &[&[Vertex]],
        limits: &Limits,
        demand: Demand,
    ) -> Counted {
        let (mut values, mut work) = (vec![0.0; sites.len()], 0);
        for (sites, gains) in sites.chunks(64 * W).zip(values.chunks_mut(64 * W)) {
            work += search.run(self.ways, sites, Some(limits.values()), |level| {
                let totals = level.totals(|client| {
                    demand.at(client) * limits.saving(client, level.distance).max(0.0)
                });
                gains.iter_mut().zip(totals).for_each(|(gain, total)| *gain += total);
            });
        }
        Counted { values, work }
    }

    pub fn masks(
        &self,
        sites: &[Vertex],
        limits: &Limits,
        radii: usize,
        visit: MaskVisitor,
    ) -> u64 {
        let (sources, last, mut radii) = (sites.as_chunks::<1>().0, radii, 0..radii);
        let run = |search: &mut Wide| {
            let work = search.run(self.ways, sources, Some(limits.values()), |level| {
                radii.next().into_iter().for_each(|radius| visit(radius, level.masks));
            });
            radii.chain([last]).for_each(|radius| visit(radius, search.masks()));
            work
        };
        self.with_wide(run)
    }

    pub fn mean_distances(&self, landmarks: &[Vertex], side: Side) -> Vec<f64> {
        let (mut sums, mut search) = (vec![0.0; self.count()], BitSearch::<1>::new(self.count()));
        let mut arrived = vec![0u8; self.count()];
        search.run(side.ways(self.ways), landmarks.as_chunks::<1>().0, None, |level| {
            for &vertex in level.vertices {
                let count = level.arrivals(vertex)[0].count_ones() as u8;
                sums[vertex] += level.distance * f64::from(count);
                arrived[vertex] += count;
            }
        });
        let mean = |(sum, arrived): (f64, u8)| match usize::from(arrived) == landmarks.len() {
            true => sum / landmarks.len() as f64,
            false => f64::INFINITY,
        };
        sums.into_iter().zip(arrived).map(mean).collect()
    }

    pub fn profiles(&self, clients: &[Vertex], query: ProfileQuery) -> Vec<Vec<Ring>> {
        let mut profiles: Vec<Profile> =
            clients.iter().map(|&client| Profile::new(client, query)).collect();
        for (clients, profiles) in
            clients.chunks(Narrow::COUNT).zip(profiles.chunks_mut(Narrow::COUNT))
        {
            self.with_narrow(|search| {
                search.run(self.ways.turned(), clients.as_chunks::<1>().0, None, |level| {
                    let counts = match query.is_site {
                        None => level.counts(),
                        Some(is_site) => level.totals(|vertex| f64::from(is_site[vertex])),
                    };
                    profiles
                        .iter_mut()
                        .zip(counts)
                        .filter(|(_, count)| *count > 0.0)
                        .for_each(|(profile, count)| profile.add(level.distance, count));
                })
            });
        }
        profiles.into_iter().map(Profile::finish).collect()
    }
}
