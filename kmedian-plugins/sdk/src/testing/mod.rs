//! Unit-test a method without the host.

mod edge_list;
mod network;

use std::collections::BTreeSet;
use std::path::Path;

use edge_list::EdgeList;
use network::Network;

use crate::kernels::Kernels;
use crate::kernels::plain::Plain;
use crate::raw::Source;
use crate::request::Link;
use crate::{About, Answer, Graph, Method, Objective, Problem, Random, Request, Result, Vertex};

/// The stream of the draws for a refiner's start.
const START_STREAM: u64 = 2;

/// A small problem to run a method on. Vertices go by the numbers in its list of edges.
pub struct Trial {
    network: Network,
    /// The number of each vertex.
    numbers: Vec<u32>,
    label_order: Vec<u32>,
    demand: Option<Vec<f64>>,
    candidates: Option<Vec<u8>>,
    fixed: Vec<Vertex>,
    objective: Objective,
    labels: Labels,
    starts: Vec<Vec<u32>>,
    settings: Vec<(String, String)>,
    seed: u64,
}

/// A checked and scored answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The centers, by the numbers in the trial's list of edges.
    pub centers: Vec<u32>,
    /// Their farness.
    pub farness: f64,
    /// The objective's own figure, which for the median is the farness.
    pub value: f64,
    /// Their labels, which are their numbers unless a file gave others.
    pub labels: Vec<String>,
}

/// The label of each vertex, which is all that a trial has of a host.
struct Labels(Vec<String>);

impl Link for Labels {
    fn label(&self, vertex: Vertex) -> Option<&str> {
        Some(&self.0[vertex.index()])
    }
}

impl Trial {
    /// The largest component of `edges`.
    pub fn new(edges: &[(u32, u32)]) -> Self {
        Self::of(Network::largest(&Vec::from_iter(edges.iter().map(|&(u, v)| [u, v])), None))
    }

    /// The largest component of `edges`, each with a length.
    pub fn weighted(edges: &[(u32, u32, f64)]) -> Self {
        let (ends, lengths): (Vec<_>, Vec<_>) =
            edges.iter().map(|&(u, v, length)| ([u, v], length)).unzip();
        Self::of(Network::largest(&ends, Some(&lengths)))
    }

    /// The largest component of an edge-list file. Each line starts with two labels, parted by
    /// spaces or a comma, or with `#` or `%` for a comment. There is no header. Unless all labels
    /// are numbers, the vertices are numbered from 0 in the order of their labels.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), false)
    }

    /// The same, with the lengths in the third column.
    pub fn weighted_from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), true)
    }

    fn read(path: &Path, has_lengths: bool) -> Result<Self> {
        let parse = || EdgeList::parse(&std::fs::read_to_string(path)?, has_lengths);
        let list = parse().map_err(|error| format!("{}: {error}", path.display()))?;
        let mut trial = Self::of(Network::largest(&list.ends, list.lengths.as_deref()));
        trial.labels.0 = trial.numbers.iter().map(|&at| list.labels[at as usize].clone()).collect();
        if list.labels.iter().all(|label| edge_list::number(label).is_some()) {
            trial.numbers =
                trial.labels.0.iter().filter_map(|label| edge_list::number(label)).collect();
        }
        Ok(trial)
    }

    /// A trial on `graph` as it is, whose vertices have these `numbers`.
    #[doc(hidden)]
    pub fn on(graph: Graph, numbers: &[u32]) -> Self {
        Self::of((Network::copy(graph), numbers.to_vec()))
    }

    fn of((network, numbers): (Network, Vec<u32>)) -> Self {
        Self {
            network,
            labels: Labels(numbers.iter().map(u32::to_string).collect()),
            label_order: numbers.clone(),
            numbers,
            demand: None,
            candidates: None,
            fixed: Vec::new(),
            objective: Objective::Median,
            starts: Vec::new(),
            settings: Vec::new(),
            seed: 0,
        }
    }

    /// Gives each vertex the demand that `amount` returns.
    pub fn demand(mut self, amount: impl Fn(u32) -> f64) -> Self {
        self.demand = Some(self.numbers.iter().map(|&number| amount(number)).collect());
        self
    }

    /// Allows only `sites` to be chosen.
    pub fn candidates(mut self, sites: &[u32]) -> Self {
        self.candidates =
            Some(self.numbers.iter().map(|number| sites.contains(number).into()).collect());
        self
    }

    /// Requires `sites` in every answer.
    pub fn fixed(mut self, sites: &[u32]) -> Self {
        self.fixed = self
            .network
            .graph()
            .vertices()
            .filter(|&vertex| sites.contains(&self.numbers[vertex]))
            .collect();
        self
    }

    /// Sets the objective, which is otherwise the median.
    pub fn objective(mut self, objective: Objective) -> Self {
        self.objective = objective;
        self
    }

    /// Sets a parameter. A run fails if the method does not declare it.
    pub fn parameter(mut self, name: &str, value: &str) -> Self {
        self.settings.insert(0, (name.into(), value.into()));
        self
    }

    /// Sets the seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Gives a refiner a set or a ranking to start from. Call it again for other sizes: each k
    /// takes the first k sites of the shortest start that has as many.
    pub fn start(mut self, sites: &[u32]) -> Self {
        self.starts.insert(0, sites.to_vec());
        self
    }

    /// Runs `M` for one `k`, and checks and scores its answer as the host would. Without a
    /// [`start`](Self::start), a refiner starts from a random set.
    pub fn run<M: Method>(&self, k: usize) -> Result<Outcome> {
        Ok(self.run_many::<M>([k])?.remove(0))
    }

    /// The same for all `ks` in one request. There is an outcome for each, by ascending k.
    pub fn run_many<M: Method>(&self, ks: impl IntoIterator<Item = usize>) -> Result<Vec<Outcome>> {
        let (sets, kernels) = (self.sets(M::ABOUT, ks, M::solve)?, self.kernels());
        let outcome = |(set, worth): (&Vec<Vertex>, crate::Worth)| Outcome {
            centers: set.iter().map(|&vertex| self.numbers[vertex]).collect(),
            labels: set.iter().map(|vertex| self.labels.0[vertex.index()].clone()).collect(),
            farness: worth.farness,
            value: worth.value,
        };
        Ok(sets.iter().zip(self.problem(&kernels).worths(&sets)).map(outcome).collect())
    }

    /// The checked answers of a method that is described by `about`.
    #[doc(hidden)]
    pub fn sets(
        &self,
        about: About,
        ks: impl IntoIterator<Item = usize>,
        solve: impl FnOnce(&Request) -> Result<Answer>,
    ) -> Result<Vec<Vec<Vertex>>> {
        let (kernels, ks) = (self.kernels(), Vec::from_iter(BTreeSet::from_iter(ks)));
        let possible = self.fixed.len().max(1)..=self.fixed.len() + self.free_sites().len();
        if ks.is_empty() {
            return Err("there is no k".into());
        } else if let Some(k) = ks.iter().find(|k| !possible.contains(k)) {
            return Err(format!("k = {k} is not possible in this trial").into());
        }
        let starts = self.starts_for(about, &ks)?;
        let request = Request {
            problem: self.problem(&kernels),
            source: Source::EDGES,
            label_order: &self.label_order,
            ks: &ks,
            seed: self.seed,
            seconds_left: f64::INFINITY,
            settings: self.settings_for(about)?,
            best_sets: starts.iter().map(Option::as_deref).collect(),
            link: &self.labels,
        };
        let sets: Vec<Vec<Vertex>> = match solve(&request)? {
            Answer::Ranking(ranking) => {
                ks.iter().map(|&k| ranking.iter().copied().take(k).collect()).collect()
            }
            Answer::Sets(sets) => sets,
        };
        if sets.len() != ks.len() {
            return Err(format!("{} sets answer {} values of k", sets.len(), ks.len()).into());
        }
        ks.iter().zip(&sets).try_for_each(|(&k, set)| self.check(k, set))?;
        Ok(sets)
    }

    /// The outcomes of [`run_many`](Self::run_many) as text, a line each, for a snapshot test.
    pub fn report<M: Method>(&self, ks: impl IntoIterator<Item = usize>) -> Result<String> {
        let line = |Outcome { labels, farness, .. }| {
            format!("k = {}: farness {farness}, centers {}\n", labels.len(), labels.join(", "))
        };
        Ok(self.run_many::<M>(ks)?.into_iter().map(line).collect())
    }

    fn free_sites(&self) -> Vec<Vertex> {
        let is_free = |site: &Vertex| self.is_candidate(*site) && !self.fixed.contains(site);
        self.network.graph().vertices().filter(is_free).collect()
    }

    fn is_candidate(&self, site: Vertex) -> bool {
        self.candidates.as_ref().is_none_or(|mask| mask[site] != 0)
    }

    fn kernels(&self) -> Plain<'_> {
        Plain::new(
            self.network.graph(),
            self.demand.clone(),
            self.free_sites(),
            &self.fixed,
            self.objective,
        )
    }

    fn problem<'a>(&'a self, kernels: &'a dyn Kernels) -> Problem<'a> {
        Problem {
            kernels,
            graph: self.network.graph(),
            demand: self.demand.as_deref(),
            candidates: self.candidates.as_deref(),
            fixed: &self.fixed,
            objective: self.objective,
            capacities: None,
            rules: Default::default(),
        }
    }

    /// Says what the host would if `set` is no allowed answer for `k`.
    fn check(&self, k: usize, set: &[Vertex]) -> std::result::Result<(), String> {
        let (count, mut seen) = (self.numbers.len(), BTreeSet::new());
        let is_barred = |site: &&Vertex| !self.is_candidate(**site) && !self.fixed.contains(site);
        if set.len() != k {
            Err(format!("returned {} vertices for k = {k}", set.len()))
        } else if let Some(last) = set.iter().max().filter(|last| last.index() >= count) {
            Err(format!("returned vertex id {}, but ids end at {}", last.0, count - 1))
        } else if let Some(repeated) = set.iter().filter(|&site| !seen.insert(site)).min() {
            Err(format!("returned vertex id {} twice", repeated.0))
        } else if !self.fixed.iter().all(|site| seen.contains(site)) {
            Err(format!("left out a fixed site for k = {k}"))
        } else if let Some(site) = set.iter().find(is_barred) {
            Err(format!("returned vertex id {}, which is no candidate", site.0))
        } else {
            Ok(())
        }
    }

    fn settings_for(&self, about: About) -> Result<Vec<(String, String)>> {
        let declared = about.parameters;
        let names: Vec<&str> = declared.iter().map(|parameter| parameter.name).collect();
        if let Some((name, _)) = self.settings.iter().find(|(name, _)| !names.contains(&&**name)) {
            let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            return Err(format!("{} has no parameter {name:?}; it has {known}", about.name).into());
        }
        let defaults =
            declared.iter().map(|parameter| (parameter.name.into(), parameter.default.into()));
        Ok(self.settings.iter().cloned().chain(defaults).collect())
    }

    fn starts_for(&self, about: About, ks: &[usize]) -> Result<Vec<Option<Vec<Vertex>>>> {
        let is_refiner = about.stage == kmedian_abi::STAGE_REFINER;
        if self.starts.is_empty() {
            let mut random = self.free_sites();
            Random::new(self.seed, START_STREAM).shuffle(&mut random);
            let random = [&self.fixed[..], &random].concat();
            return Ok(ks.iter().map(|&k| is_refiner.then(|| random[..k].to_vec())).collect());
        }
        if !is_refiner {
            return Err(format!("{} is no refiner, so it takes no start", about.name).into());
        }
        let vertex = |site: &u32| {
            let at = self.numbers.iter().position(|number| number == site);
            at.map(|at| Vertex(at as u32)).ok_or(format!("the start's {site} is not in the graph"))
        };
        let start = |&k: &usize| {
            let long_enough = self.starts.iter().filter(|sites| sites.len() >= k);
            let sites = long_enough.min_by_key(|sites| sites.len());
            let sites = sites.ok_or(format!("no start has enough sites for k = {k}"))?;
            let set = sites[..k].iter().map(vertex).collect::<std::result::Result<Vec<_>, _>>()?;
            self.check(k, &set).map_err(|error| format!("the start for k = {k}: {error}"))?;
            Ok(Some(set))
        };
        ks.iter().map(start).collect()
    }
}
