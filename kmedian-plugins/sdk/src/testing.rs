//! Unit-test a method without the host.

use std::collections::BTreeSet;
use std::path::Path;

use kmedian_core::metric::Kind;
use kmedian_core::problem::sets;
use kmedian_core::reference::Instance;

use crate::edge_list::{self, EdgeList};
use crate::request::Link;
use crate::{Answer, Method, Request, Result, Vertex};

/// A small problem to run a method on. Vertices go by the numbers in its list of edges.
pub struct Trial {
    instance: Instance,
    /// The number of each vertex.
    numbers: Vec<u32>,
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
        Self::of(Instance::from_edges(edges.iter().map(|&(u, v)| [u, v]).collect(), None))
    }

    /// The largest component of `edges`, each with a length.
    pub fn weighted(edges: &[(u32, u32, f64)]) -> Self {
        let (ends, lengths) = edges.iter().map(|&(u, v, length)| ([u, v], length)).unzip();
        Self::of(Instance::from_edges(ends, Some(lengths)))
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
        let mut trial = Self::of(Instance::from_edges(list.ends, list.lengths));
        trial.labels.0 = trial.numbers.iter().map(|&at| list.labels[at as usize].clone()).collect();
        if list.labels.iter().all(|label| edge_list::number(label).is_some()) {
            trial.numbers =
                trial.labels.0.iter().filter_map(|label| edge_list::number(label)).collect();
        }
        Ok(trial)
    }

    #[doc(hidden)]
    pub fn of(instance: Instance) -> Self {
        let numbers = instance.built.origin.clone();
        let labels = Labels(numbers.iter().map(u32::to_string).collect());
        Self { instance, numbers, labels, starts: Vec::new(), settings: Vec::new(), seed: 0 }
    }

    /// Gives each vertex the demand that `amount` returns.
    pub fn demand(mut self, amount: impl Fn(u32) -> f64) -> Self {
        self.instance.demand = Some(self.numbers.iter().map(|&number| amount(number)).collect());
        self
    }

    /// Allows only `sites` to be chosen.
    pub fn candidates(mut self, sites: &[u32]) -> Self {
        self.instance.candidates =
            Some(self.numbers.iter().map(|number| sites.contains(number).into()).collect());
        self
    }

    /// Requires `sites` in every answer.
    pub fn fixed(mut self, sites: &[u32]) -> Self {
        let built = &self.instance.built;
        self.instance.fixed = built
            .csr
            .graph()
            .vertices()
            .filter(|&vertex| sites.contains(&self.numbers[vertex]))
            .collect();
        self
    }

    /// Sets the objective, which is otherwise the median.
    pub fn objective(mut self, objective: crate::Objective) -> Self {
        self.instance.objective = objective;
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
        let (problem, ks) = (self.instance.problem(), Vec::from_iter(BTreeSet::from_iter(ks)));
        let possible = self.instance.ks(*ks.last().ok_or("there is no k")?);
        if let Some(k) = ks.iter().find(|k| !possible.contains(k)) {
            return Err(format!("k = {k} is not possible in this trial").into());
        }
        let starts = self.starts_for::<M>(&ks)?;
        let request = Request {
            problem,
            kind: Kind::Edges,
            label_order: &self.instance.built.origin,
            ks: &ks,
            seed: self.seed,
            seconds_left: f64::INFINITY,
            settings: self.settings_for::<M>()?,
            best_sets: starts.iter().map(Option::as_deref).collect(),
            link: &self.labels,
        };
        let answers = match M::solve(&request)? {
            Answer::Ranking(ranking) => {
                ks.iter().map(|&k| ranking.iter().copied().take(k).collect()).collect()
            }
            Answer::Sets(sets) => sets,
        };
        if answers.len() != ks.len() {
            return Err(format!("{} sets answer {} values of k", answers.len(), ks.len()).into());
        }
        let outcome = |(&k, set): (&usize, Vec<Vertex>)| {
            sets::check(problem, k, &set)?;
            Ok(Outcome {
                centers: set.iter().map(|&vertex| self.numbers[vertex]).collect(),
                labels: set.iter().map(|vertex| self.labels.0[vertex.index()].clone()).collect(),
                farness: problem.farness(&set),
                value: problem.worth(&set).value,
            })
        };
        ks.iter().zip(answers).map(outcome).collect()
    }

    /// The outcomes of [`run_many`](Self::run_many) as text, a line each, for a snapshot test.
    pub fn report<M: Method>(&self, ks: impl IntoIterator<Item = usize>) -> Result<String> {
        let line = |Outcome { labels, farness, .. }| {
            format!("k = {}: farness {farness}, centers {}\n", labels.len(), labels.join(", "))
        };
        Ok(self.run_many::<M>(ks)?.into_iter().map(line).collect())
    }

    fn settings_for<M: Method>(&self) -> Result<Vec<(String, String)>> {
        let declared = M::ABOUT.parameters;
        let names: Vec<&str> = declared.iter().map(|parameter| parameter.name).collect();
        if let Some((name, _)) = self.settings.iter().find(|(name, _)| !names.contains(&&**name)) {
            let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            return Err(
                format!("{} has no parameter {name:?}; it has {known}", M::ABOUT.name).into()
            );
        }
        let defaults =
            declared.iter().map(|parameter| (parameter.name.into(), parameter.default.into()));
        Ok(self.settings.iter().cloned().chain(defaults).collect())
    }

    fn starts_for<M: Method>(&self, ks: &[usize]) -> Result<Vec<Option<Vec<Vertex>>>> {
        let is_refiner = M::ABOUT.stage == kmedian_abi::STAGE_REFINER;
        if self.starts.is_empty() {
            let random = self.instance.random_ranking(self.seed);
            return Ok(ks.iter().map(|&k| is_refiner.then(|| random[..k].to_vec())).collect());
        }
        if !is_refiner {
            return Err(format!("{} is no refiner, so it takes no start", M::ABOUT.name).into());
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
            sets::check(self.instance.problem(), k, &set)
                .map_err(|error| format!("the start for k = {k}: {error}"))?;
            Ok(Some(set))
        };
        ks.iter().map(start).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Trial;
    use crate::{About, Answer, Method, Request, Result};

    struct Idle;

    impl Method for Idle {
        const ABOUT: About = About::new("idle", "").refiner();

        fn solve(request: &Request) -> Result<Answer> {
            let start = |&k: &usize| request.best_set(k).unwrap().to_vec();
            Ok(Answer::Sets(request.ks().iter().map(start).collect()))
        }
    }

    struct Longest;

    impl Method for Longest {
        const ABOUT: About = About::new("longest", "");

        fn solve(request: &Request) -> Result<Answer> {
            Ok(request.top_k(|vertex| request.label(vertex).unwrap().len() as f64))
        }
    }

    fn path() -> Trial {
        Trial::new(&[(1, 2), (2, 3), (3, 40)])
    }

    #[test]
    fn each_k_has_its_start() {
        let report = path().start(&[1, 2, 3]).start(&[3]).report::<Idle>([2, 1]).unwrap();
        assert_eq!(report, "k = 1: farness 4, centers 3\nk = 2: farness 3, centers 1, 2\n");
    }

    #[test]
    fn what_would_have_no_effect_is_refused() {
        let error = |trial: Trial| trial.run::<Idle>(2).unwrap_err().to_string();
        assert_eq!(error(path().parameter("x", "1")), "idle has no parameter \"x\"; it has none");
        assert_eq!(error(path().start(&[1])), "no start has enough sites for k = 2");
        assert_eq!(error(path().start(&[1, 9])), "the start's 9 is not in the graph");
        assert!(path().start(&[1]).run::<Longest>(1).is_err());
    }

    #[test]
    fn a_file_keeps_its_labels() {
        let file = std::env::temp_dir().join(format!("kmedian-trial-{}", std::process::id()));
        std::fs::write(&file, "7 4000000000 2\n7 12 3\n").unwrap();
        let (hops, lengths) = (Trial::from_file(&file), Trial::weighted_from_file(&file));
        std::fs::remove_file(&file).unwrap();
        let outcome = hops.unwrap().run::<Longest>(1).unwrap();
        assert_eq!((outcome.centers, outcome.farness), (vec![4_000_000_000], 3.0));
        assert_eq!(lengths.unwrap().run::<Longest>(1).unwrap().farness, 7.0);
    }
}
