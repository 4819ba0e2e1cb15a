//! Removes vertices of low degree, round by round, and keeps all distances among the rest by
//! shortcuts (Geisberger, Sanders, Schultes and Delling, "Contraction hierarchies", 2008).
//!
//! It stops where that gets costly, so a dense part of a graph stays as a *core*. With direction,
//! both ends of an edge list it with a length for each way, and a way may be closed.

use rayon::prelude::*;

use super::chains;
use super::links::{Length, Link, Lists};
use crate::graph::Vertex;
use crate::graph::ways::Ways;
use crate::support::memory;
use crate::support::pool::Pool;

/// No vertex above this degree is removed, as its shortcuts grow with the square.
const MAX_DEGREE: usize = 32;
/// A vertex stays if it needs more than this many shortcuts for each of its edges.
const MAX_GROWTH: usize = 2;
/// A search for a way around a vertex does not go on through one above this degree.
pub(super) const HUB_DEGREE: usize = 64;
/// Each round copies the graph, which pays only while it removes one in this many vertices.
const LEAST_SHARE: usize = 32;
/// All rounds may look at this many edges for each edge of the graph. That leaves a road network a
/// core of a percent or two, below which a round costs more than it saves in a hundred searches.
const WORK_PER_EDGE: usize = 60;
/// While more than one in this many vertices are left, as on a grid, they may look at this many.
const SMALL_CORE: usize = 12;
const LARGE_CORE_WORK: usize = 400;
/// On a shallow graph only the first rounds pay, as the edges among the hubs all stay.
const SHALLOW_WORK: usize = 8;
/// With more edges than this for each vertex, it pays to look for cliques first. Roads have half as many.
const DENSE: usize = 3;
/// Vertices per parallel task: enough to hide its start.
const BLOCK: usize = 256;
/// The place of a vertex that has been removed.
const GONE: u32 = u32::MAX;

/// The vertices in the order of their removal, the core last.
pub(crate) struct Contracted<L> {
    pub order: Vec<Vertex>,
    /// For each of `order`, its edges when it was removed, or within the core. They lead to vertices.
    pub links: Lists<Link<L>>,
    pub core_size: usize,
}

/// About O(|E|) in time and memory.
pub(crate) fn contract<L: Length>(ways: Ways, is_shallow: bool) -> Contracted<L> {
    let (count, arcs) = (ways.ahead.vertex_count(), ways.ahead.arc_count());
    let mut rest =
        Rest { vertices: ways.ahead.vertices().collect(), links: Lists::with_room(count, arcs) };
    ways.ahead.vertices().for_each(|vertex| rest.links.push(L::links(ways, vertex)));
    let edge_count = rest.links.entries.len() / 2;
    let mut done = Contracted {
        order: memory::reserved(count),
        links: Lists::with_room(count, 2 * arcs),
        core_size: 0,
    };
    let is_gone = chains::remove(&mut rest.links, &mut done);
    rest = rest.without(&is_gone, &[]);
    if !is_shallow && edge_count > DENSE * count {
        rest = rest.without_cliques(&mut done).without_detours();
    }
    let (mut work, arounds) = (0, Pool::shared());
    let budget = |left: usize| {
        edge_count
            * match () {
                () if is_shallow => SHALLOW_WORK,
                () if left * SMALL_CORE <= count => WORK_PER_EDGE,
                () => LARGE_CORE_WORK,
            }
    };
    while rest.vertices.len() > 1 && work <= budget(rest.vertices.len()) {
        let (goes, shortcuts, spent) = rest.plan_round(&arounds);
        let going: Vec<usize> = (0..goes.len()).filter(|&at| goes[at]).collect();
        if going.len() <= goes.len() / LEAST_SHARE {
            break;
        }
        let record = || going.into_iter().for_each(|at| rest.record(at, |_| true, &mut done));
        rest = rayon::join(|| rest.without(&goes, &shortcuts), record).0;
        work += spent;
    }
    done.core_size = rest.vertices.len();
    (0..rest.vertices.len()).for_each(|at| rest.record(at, |_| true, &mut done));
    done
}

/// The graph that is left. Its links lead to places in `vertices`.
struct Rest<L> {
    vertices: Vec<Vertex>,
    links: Lists<Link<L>>,
}

/// A new edge from one place, in the form that it lists.
type Shortcut<L> = (u32, Link<L>);

/// The shortest ways that one short search has found. Those of earlier searches need no clearing.
struct Around<L> {
    search: u64,
    /// For each place, a search and its distance.
    found: Vec<(u64, L)>,
}

impl<L: Length> Around<L> {
    fn new(count: usize) -> Self {
        Self { search: 0, found: memory::filled(count, (0, L::default())) }
    }

    #[inline]
    fn get(&self, place: u32) -> L {
        let (search, distance) = self.found[place as usize];
        distance.zip(L::CLOSED, |known, closed| {
            let is_current = search == self.search;
            f64::from_bits(std::hint::select_unpredictable(
                is_current,
                known.to_bits(),
                closed.to_bits(),
            ))
        })
    }

    #[inline]
    fn offer(&mut self, place: u32, distance: L) {
        self.found[place as usize] = (self.search, self.get(place).least(distance));
    }
}

impl<L: Length> Rest<L> {
    /// Notes that `at` goes, with its links to the places that are `left`.
    fn record(&self, at: usize, is_left: impl Fn(u32) -> bool, done: &mut Contracted<L>) {
        let links = self.links.of(at).iter().filter(|link| is_left(link.to));
        done.order.push(self.vertices[at]);
        done.links.push(links.map(|link| Link { to: self.vertices[link.to as usize].0, ..*link }));
    }

    /// The links of `place`, unless it is a hub.
    fn onward(&self, place: u32) -> &[Link<L>] {
        Some(self.links.of(place as usize))
            .filter(|links| links.len() <= HUB_DEGREE)
            .unwrap_or_default()
    }

    /// Removes, one by one, the vertices whose neighbours are joined by edges that are as short
    /// as the way through them. A round would take only one from each clique.
    fn without_cliques(&self, done: &mut Contracted<L>) -> Self {
        let (mut goes, mut around) =
            (vec![false; self.vertices.len()], Around::new(self.vertices.len()));
        for at in 0..goes.len() {
            let links: Vec<Link<L>> = self
                .onward(at as u32)
                .iter()
                .copied()
                .filter(|link| !goes[link.to as usize])
                .collect();
            let is_joined = |(index, first): (usize, &Link<L>)| {
                around.search += 1;
                self.onward(first.to).iter().for_each(|step| around.offer(step.to, step.length));
                links[..index]
                    .iter()
                    .all(|other| !first.through(other).unless(around.get(other.to)).is_open())
            };
            if !links.is_empty() && links.iter().enumerate().skip(1).all(is_joined) {
                self.record(at, |place| !goes[place as usize], done);
                goes[at] = true;
            }
        }
        self.without(&goes, &[])
    }

    /// Removes the edges that two shorter ones beat. Both ends of an edge see the same two.
    fn without_detours(self) -> Self {
        let (mut links, mut around) = (Lists::new(), Around::new(self.vertices.len()));
        for at in 0..self.vertices.len() {
            around.search += 1;
            for step in self.onward(at as u32) {
                self.onward(step.to)
                    .iter()
                    .for_each(|next| around.offer(next.to, step.length.plus(next.length)));
            }
            let is_needed = |link: &Link<L>| {
                let unless_beaten = |own, detour| if detour < own { f64::INFINITY } else { own };
                link.length.zip(around.get(link.to), unless_beaten).is_open()
                    || self.onward(link.to).is_empty()
            };
            links.push(self.links.of(at).iter().copied().filter(is_needed));
        }
        Self { links, ..self }
    }

    /// Which vertices go, no two of them neighbours, the shortcuts that they need, and the work done.
    fn plan_round(&self, arounds: &Pool<Around<L>>) -> (Vec<bool>, Vec<Shortcut<L>>, usize) {
        let (count, degree) = (self.vertices.len(), |at: usize| self.links.of(at).len());
        // Going by degree, and no higher than the mean, leaves the junctions of main roads for last.
        let most = MAX_DEGREE.min(self.links.entries.len().div_ceil(count));
        let low =
            (0..count).filter(|&at| degree(at) <= most).map(|at| (degree(at) as u32, at as u32));
        let (mut goes, mut stays, mut chosen) =
            (vec![false; count], vec![false; count], Vec::new());
        for at in Lists::grouping(most + 1, low).entries.into_iter().map(|at| at as usize) {
            if !stays[at] {
                goes[at] = true;
                self.links.of(at).iter().for_each(|link| stays[link.to as usize] = true);
                chosen.extend((degree(at) > 1).then_some(at));
            }
        }
        let block = |around: &mut Around<L>, some: &[usize]| {
            let (mut shortcuts, mut kept, mut work) = (Vec::new(), Vec::new(), 0);
            for &at in some {
                let before = shortcuts.len();
                work += self.add_shortcuts(at, &goes, around, &mut shortcuts);
                if shortcuts.len() - before > MAX_GROWTH * degree(at) {
                    shortcuts.truncate(before);
                    kept.push(at);
                }
            }
            (shortcuts, kept, work)
        };
        let lend = |some| arounds.lend(|| Around::new(count), |around| block(around, some));
        let blocks: Vec<_> = chosen.par_chunks(BLOCK).with_max_len(1).map(lend).collect();
        let (mut shortcuts, mut work) = (Vec::new(), self.links.entries.len());
        for (some, kept, spent) in blocks {
            shortcuts.extend(some);
            kept.into_iter().for_each(|at| goes[at] = false);
            work += spent;
        }
        (goes, shortcuts, work)
    }

    /// Adds a shortcut for each two neighbours of `at` that have no way of up to three edges that
    /// is as short and avoids all that `goes`. Returns the work done.
    fn add_shortcuts(
        &self,
        at: usize,
        goes: &[bool],
        around: &mut Around<L>,
        shortcuts: &mut Vec<Shortcut<L>>,
    ) -> usize {
        let onward = |place| self.onward(place);
        let (links, mut work) = (self.links.of(at), 0);
        // One edge in place of two is worth having even if it is not needed.
        if let [first, other] = links {
            let length = first.through(other);
            shortcuts.extend(length.is_open().then_some((first.to, Link { to: other.to, length })));
            return links.len();
        }
        for (index, first) in links.iter().enumerate().take(links.len() - 1) {
            let others = &links[index + 1..];
            let ways = others.iter().flat_map(|other| first.through(other).each_way());
            let Some(longest) = ways.filter(|way| way.is_finite()).reduce(f64::max) else {
                continue;
            };
            around.search += 1;
            for step in onward(first.to)
                .iter()
                .filter(|step| !goes[step.to as usize] && step.length.shorter_way() <= longest)
            {
                around.offer(step.to, step.length);
                onward(step.to)
                    .iter()
                    .for_each(|next| around.offer(next.to, step.length.plus(next.length)));
                work += onward(step.to).len();
            }
            for other in others {
                let mut length = first.through(other).unless(around.get(other.to));
                for last in onward(other.to) {
                    if !length.is_open() {
                        break;
                    }
                    if !goes[last.to as usize] {
                        length = length.unless(around.get(last.to).plus(last.length.turned()));
                    }
                }
                if length.is_open() {
                    shortcuts.push((first.to, Link { to: other.to, length }));
                }
                work += onward(other.to).len();
            }
        }
        work
    }

    fn without(&self, goes: &[bool], shortcuts: &[Shortcut<L>]) -> Self {
        let both_ways = shortcuts.iter().flat_map(|&(from, link)| {
            [(from, link), (link.to, Link { to: from, length: link.length.turned() })]
        });
        let number = || {
            let staying: Vec<u32> =
                (0..goes.len() as u32).filter(|&at| !goes[at as usize]).collect();
            let mut places = vec![GONE; goes.len()];
            staying.iter().zip(0..).for_each(|(&at, place)| places[at as usize] = place);
            (staying, places)
        };
        let (added, (staying, places)) =
            rayon::join(|| Lists::grouping(goes.len(), both_ways), number);
        let left = |link: &Link<L>| {
            Some(Link { to: places[link.to as usize], ..*link }).filter(|link| link.to != GONE)
        };
        let links = Lists::making(staying.len(), |place, links| {
            let (at, start) = (staying[place] as usize, links.entries.len());
            links.entries.extend(self.links.of(at).iter().filter_map(left));
            links.merge_in(start, added.of(at).iter().filter_map(left));
        });
        Self { vertices: staying.iter().map(|&at| self.vertices[at as usize]).collect(), links }
    }
}
