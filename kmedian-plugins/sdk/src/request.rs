//! What a method is asked, and its line back to the host.

use std::str::FromStr;

use crate::raw::{Kind, Source};

use crate::{Answer, Graph, Problem, Random, Result, Vertex};

/// The host, as a method sees it.
pub(crate) trait Link: Sync {
    fn ranking(&self, _vertices: &[Vertex]) {}
    fn set(&self, _k: usize, _vertices: &[Vertex]) {}
    /// `owners` has an entry for each vertex.
    fn assignment(&self, centers: &[Vertex], _owners: &[Vertex]) {
        self.set(centers.len(), centers);
    }
    fn progress(&self, _share: f64) {}
    fn note(&self, _text: &str) {}
    fn should_stop(&self) -> bool {
        false
    }
    /// `vertex` is one of the problem's.
    fn label(&self, vertex: Vertex) -> Option<&str>;
}

/// One run of a method.
pub struct Request<'a> {
    pub(crate) problem: Problem<'a>,
    pub(crate) source: Source<'a>,
    pub(crate) label_order: &'a [u32],
    pub(crate) ks: &'a [usize],
    pub(crate) seed: u64,
    pub(crate) seconds_left: f64,
    pub(crate) settings: Vec<(String, String)>,
    pub(crate) best_sets: Vec<Option<&'a [Vertex]>>,
    pub(crate) link: &'a dyn Link,
}

impl<'a> Request<'a> {
    /// The graph with its demand, candidates and fixed sites.
    pub fn problem(&self) -> Problem<'a> {
        self.problem
    }

    /// The undirected graph. On a cost table or points it has the vertices, and its edges mean
    /// nothing.
    pub fn graph(&self) -> Graph<'a> {
        self.problem.graph()
    }

    /// The arcs that lead from a site towards its clients, as each vertex's neighbours. It is the
    /// graph unless the problem has [direction](crate::Support::DIRECTION).
    pub fn outward(&self) -> Graph<'a> {
        if let Kind::Arcs([outward, _]) = self.source.kind { outward } else { self.graph() }
    }

    /// The same arcs, turned round.
    pub fn inward(&self) -> Graph<'a> {
        if let Kind::Arcs([_, inward]) = self.source.kind { inward } else { self.graph() }
    }

    /// For a method with [`Parameter::ARCS`](crate::Parameter::ARCS): the [outward](Request::outward) and the
    /// inward arcs if the user has them followed, or else the undirected graph twice, with a note if there are
    /// arcs.
    pub fn followed(&self) -> Result<[Graph<'a>; 2]> {
        match (&*self.parameter::<String>("arcs")?, self.source.kind) {
            ("follow", _) => return Ok([self.outward(), self.inward()]),
            ("ignore", Kind::Arcs(_)) => {
                self.note("ignores the direction of arcs; arcs=follow follows it")
            }
            ("ignore", _) => {}
            (other, _) => {
                return Err(format!("arcs must be ignore or follow, not {other:?}").into());
            }
        }
        Ok([self.graph(); 2])
    }

    /// On a [cost table](crate::Support::COSTS), the clients of a site or the sites of a client,
    /// by rising cost. A pair without a route is left out.
    pub fn costs(
        &self,
        vertex: Vertex,
    ) -> Option<impl ExactSizeIterator<Item = (Vertex, f64)> + use<'a>> {
        let Kind::Costs(rows, _) = self.source.kind else { return None };
        let costs = &rows.csr().2.unwrap_or_default()[rows.range(vertex)];
        Some(rows.neighbors(vertex).iter().copied().zip(costs.iter().copied()))
    }

    /// On [points](crate::Support::POINTS), each vertex's x and y, or longitude and latitude.
    /// [`Problem::distances`] measures between them.
    pub fn points(&self) -> Option<&'a [[f64; 2]]> {
        if let Kind::Points(places, _) = self.source.kind { Some(places) } else { None }
    }

    /// The values of k, ascending. There is at least one, and each is possible.
    pub fn ks(&self) -> &'a [usize] {
        self.ks
    }

    /// The largest k, which is how long a ranking must be.
    pub fn max_k(&self) -> usize {
        self.ks[self.ks.len() - 1]
    }

    /// The seed for every random choice.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// A generator for that seed. Give each independent task its own `stream`, so that the answer
    /// does not depend on the order in which they run.
    pub fn random(&self, stream: u64) -> Random {
        Random::new(self.seed, stream)
    }

    /// A distinct number that sorts as the label of `vertex` does. Use it to break ties.
    #[inline]
    pub fn label_order(&self, vertex: Vertex) -> u32 {
        self.label_order[vertex]
    }

    /// The user's name for `vertex`, by which to match it with data of your own. Fails under a
    /// kmhost that gives no labels. The first call costs O(|V|).
    pub fn label(&self, vertex: Vertex) -> Result<&'a str> {
        if vertex.index() >= self.label_order.len() {
            return Err(format!("there is no vertex {}", vertex.0).into());
        }
        Ok(self.link.label(vertex).ok_or("this kmhost gives no labels; use a later one")?)
    }

    /// The value of a declared parameter. Fails, naming it, if it does not parse as a `T`.
    pub fn parameter<T: FromStr<Err: std::fmt::Display>>(&self, name: &str) -> Result<T> {
        let setting = self.settings.iter().find(|setting| setting.0 == name);
        let (_, value) = setting.ok_or_else(|| format!("the parameter {name} is not declared"))?;
        value.parse().map_err(|error| format!("{name} cannot be {value:?}: {error}").into())
    }

    /// For a refiner, the best set so far for `k`, if any method has found one.
    pub fn best_set(&self, k: usize) -> Option<&'a [Vertex]> {
        self.best_sets.get(self.ks.binary_search(&k).ok()?).copied().flatten()
    }

    /// The ranking of the fixed sites, then the candidates by falling `score`. Ties go to the
    /// first label, and NaN comes last. O(|V| + k log k).
    pub fn top_k(&self, score: impl FnMut(Vertex) -> f64) -> Answer {
        self.top_k_under(|_| f64::INFINITY, score)
    }

    /// [`Request::top_k`] by the sum of `values`, one for each vertex, over each vertex's neighbours in
    /// `graph`.
    pub fn top_k_by_neighbors<T: Copy + Into<u64>>(&self, graph: Graph, values: &[T]) -> Answer {
        let most = values.iter().map(|&value| value.into()).max();
        let upper_bound =
            |vertex| most.unwrap_or(0).saturating_mul(graph.degree(vertex) as u64) as f64;
        self.top_k_under(upper_bound, |vertex| graph.neighbor_sum(vertex, values) as f64)
    }

    /// [`Request::top_k`] for a costly `score` that is never above `upper_bound`. Hubs have the first
    /// numbers, so with a bound that follows the degree few other vertices are scored.
    pub fn top_k_under(
        &self,
        upper_bound: impl Fn(Vertex) -> f64,
        mut score: impl FnMut(Vertex) -> f64,
    ) -> Answer {
        let picks = self.max_k() - self.problem.fixed().len();
        let order = |a: &(f64, Vertex), b: &(f64, Vertex)| {
            b.0.total_cmp(&a.0).then_with(|| self.label_order(a.1).cmp(&self.label_order(b.1)))
        };
        let (mut top, mut least) = (Vec::new(), f64::NEG_INFINITY);
        for vertex in self.problem.free_sites() {
            if upper_bound(vertex) < least {
                continue;
            }
            // `max` turns NaN into the lowest score, and adding zero makes -0.0 tie with 0.0.
            let score = score(vertex).max(f64::NEG_INFINITY) + 0.0;
            if score >= least {
                top.push((score, vertex));
            }
            if top.len() > 2 * picks + 64 {
                least = top.select_nth_unstable_by(picks, order).1.0;
                top.truncate(picks);
            }
        }
        top.sort_unstable_by(order);
        let chosen = top.into_iter().take(picks).map(|(_, vertex)| vertex);
        Answer::Ranking(self.problem.fixed().iter().copied().chain(chosen).collect())
    }

    /// Hands over an interim answer, which stands if time runs out before the final one.
    pub fn propose(&self, answer: &Answer) {
        match answer {
            Answer::Ranking(ranking) => self.link.ranking(ranking),
            Answer::Sets(sets) => {
                for (at, set) in sets.iter().enumerate() {
                    // The host refuses k = 0, and so learns of a set too many.
                    self.link.set(self.ks.get(at).copied().unwrap_or(0), set);
                }
            }
        }
    }

    /// Hands over an interim set for the k that is its size.
    pub fn propose_set(&self, set: &[Vertex]) {
        self.link.set(set.len(), set);
    }

    /// Under capacities, hands over a set with the center of each vertex in `owners`. The host
    /// checks and scores that assignment, and keeps it if the final set for that k is the same.
    /// The entries of vertices with neither demand nor usage mean nothing.
    ///
    /// # Panics
    /// If `owners` has not one entry for each vertex.
    pub fn propose_assignment(&self, set: &[Vertex], owners: &[Vertex]) {
        assert_eq!(owners.len(), self.label_order.len(), "each vertex needs an entry in owners");
        self.link.assignment(set, owners);
    }

    /// Reports the share of the work done, from 0 to 1.
    pub fn progress(&self, share: f64) {
        self.link.progress(share);
    }

    /// Adds a remark, which the host shows beside the method's result.
    pub fn note(&self, text: &str) {
        self.link.note(text);
    }

    /// True after Ctrl-C or at the time limit. Return what you have within half a second.
    pub fn should_stop(&self) -> bool {
        self.link.should_stop()
    }

    /// The seconds that were left when the method started, or infinity without a time limit.
    pub fn seconds_left(&self) -> f64 {
        self.seconds_left
    }
}
