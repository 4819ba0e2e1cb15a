//! A set of centers that knows what each change to it is worth.

use crate::kernels::{CenterKernels, NOBODY, sure};
use crate::problem::without_repeats;
use crate::{Problem, Vertex};

/// Distinct centers, with each client's nearest and second-nearest. Threads may share it to ask
/// about many sites at once. It takes no account of capacities.
///
/// ```
/// # use kmedian_sdk::{About, Answer, Centers, Method, Request, Result, testing::Trial};
/// # struct Descent;
/// # impl Method for Descent {
/// #     const ABOUT: About = About::new("descent", "").refiner();
/// fn solve(request: &Request) -> Result<Answer> {
///     let (problem, k) = (request.problem(), request.max_k());
///     let mut centers = Centers::new(problem, request.best_set(k).ok_or("no start")?);
///     let helps = |centers: &Centers, site| centers.best_swap(site).filter(|swap| swap.profit > 0.0);
///     while let Some(swap) = problem.free_sites().find_map(|site| helps(&centers, site)) {
///         centers.apply(swap);
///     }
///     Ok(Answer::Sets(vec![centers.as_slice().to_vec()]))
/// }
/// # }
/// let path = Trial::new(&[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)]);
/// assert_eq!(path.run::<Descent>(2).unwrap().farness, 4.0);
/// ```
pub struct Centers<'a> {
    problem: Problem<'a>,
    kernels: Box<dyn CenterKernels + 'a>,
}

/// One center for another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Swap {
    /// The site that becomes a center.
    pub opens: Vertex,
    /// The center that goes.
    pub closes: Vertex,
    /// By how much the farness falls. With fractional amounts it carries rounding, so compare it
    /// with a small share of the farness and not with 0.
    pub profit: f64,
}

impl Swap {
    /// The swaps of `opens` that are allowed, from its `profits` in the place of each of `centers`.
    pub(crate) fn each(opens: Vertex, centers: &[Vertex], profits: Vec<f64>) -> Vec<Self> {
        let all =
            centers.iter().zip(profits).map(|(&closes, profit)| Self { opens, closes, profit });
        all.filter(|swap| swap.profit > f64::NEG_INFINITY).collect()
    }
}

impl<'a> Centers<'a> {
    /// Serves every client from `centers`, which should include the fixed sites. One search.
    #[track_caller]
    pub fn new(problem: Problem<'a>, centers: &[Vertex]) -> Self {
        Self { problem, kernels: sure(problem.kernels.centers(&without_repeats(centers))) }
    }

    /// The centers, in the order in which they came.
    pub fn as_slice(&self) -> &[Vertex] {
        self.kernels.centers()
    }

    /// Whether `vertex` is a center. O(1).
    #[track_caller]
    pub fn contains(&self, vertex: Vertex) -> bool {
        self.nearest(vertex) == Some(vertex)
    }

    /// The farness, which is infinite without centers. O(|V|).
    pub fn farness(&self) -> f64 {
        self.problem.weigh(self.kernels.distances())
    }

    /// The center that serves `client`, unless none reaches it. O(1).
    #[track_caller]
    pub fn nearest(&self, client: Vertex) -> Option<Vertex> {
        Some(self.kernels.nearest()[client.index()]).filter(|&owner| owner != NOBODY)
    }

    /// The distance from `client` to its center. O(1).
    #[track_caller]
    pub fn distance(&self, client: Vertex) -> f64 {
        self.kernels.distances()[client.index()]
    }

    /// The distance from `client` to the nearest of the other centers, or infinity. One search
    /// after each change, and then O(1).
    #[track_caller]
    pub fn second_distance(&self, client: Vertex) -> f64 {
        if self.as_slice().len() < 2 {
            f64::INFINITY
        } else {
            self.kernels.second_distances()[client.index()]
        }
    }

    /// By how much the farness falls if `site` is added, which is infinite without centers. The
    /// search enters only the clients that `site` brings closer.
    #[track_caller]
    pub fn gain(&self, site: Vertex) -> f64 {
        self.gains(&[site])[0]
    }

    /// The [gain](Centers::gain) of each of `sites`, on all the threads that the method was granted.
    #[track_caller]
    pub fn gains(&self, sites: &[Vertex]) -> Vec<f64> {
        sure(self.kernels.gains(sites))
    }

    /// Each swap that opens `site`, closes no fixed site, and leaves no more demand unreached. There is
    /// none if `site` is a center. O(k), and a search of the clients to which `site` is nearer than
    /// their second center.
    #[track_caller]
    pub fn swaps(&self, site: Vertex) -> Vec<Swap> {
        Swap::each(site, self.as_slice(), sure(self.kernels.profits(site)))
    }

    /// The first of [`Centers::swaps`] with the highest profit.
    #[track_caller]
    pub fn best_swap(&self, site: Vertex) -> Option<Swap> {
        sure(self.kernels.best_swaps(&[site]))[0]
    }

    /// The [best swap](Centers::best_swap) of each of `sites` that has one, on all the threads that the
    /// method was granted.
    #[track_caller]
    pub fn best_swaps(&self, sites: &[Vertex]) -> Vec<Swap> {
        sure(self.kernels.best_swaps(sites)).into_iter().flatten().collect()
    }

    /// For the center objective: for each center, the distance of the worst-served client with demand
    /// if `site` takes its place. One whole search.
    #[track_caller]
    pub fn worst_distances(&self, site: Vertex) -> Vec<f64> {
        sure(self.kernels.worst_distances(site))
    }

    /// Makes `site` a center, unless it is one.
    #[track_caller]
    pub fn add(&mut self, site: Vertex) {
        if !self.contains(site) {
            sure(self.kernels.change(&[site], &[]));
        }
    }

    /// Closes `center`, if it is one. A search of its clients.
    #[track_caller]
    pub fn remove(&mut self, center: Vertex) {
        if self.as_slice().contains(&center) {
            sure(self.kernels.change(&[], &[center]));
        }
    }

    /// Makes `swap`.
    #[track_caller]
    pub fn apply(&mut self, swap: Swap) {
        self.add(swap.opens);
        self.remove(swap.closes);
    }
}
