//! What the caller asks of a study.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::spread::Spread;
use crate::network::goal::Goal;
use crate::solve::ks;
use crate::support::text::count;
use crate::{Error, Network, Objective, Options, ReadOptions, Result};

/// The paper's greatest k.
const MAX_K: usize = 100;
/// The paper's k stops where there are this many vertices for each center.
const PAPER_VERTICES_PER_CENTER: usize = 4;
/// More seeds than this are a typing error: all their results must fit in memory.
const MAX_SEEDS: u64 = 10_000;

/// How to make a study. Start from [`StudyOptions::default`] and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StudyOptions {
    /// How to solve each network. The values of k are cut to what it allows, and are 1 to 100 if
    /// there are none. The time limit applies to each network and seed.
    pub solve: Options,
    /// How to read each network and its tables.
    pub read: ReadOptions,
    /// Adds the paper's values of k: 1 to the lesser of 100 and a quarter of the vertices.
    pub paper_k: bool,
    /// How many seeds to run, from that of `solve` upwards. By default one.
    pub seeds: Option<u64>,
    /// A table of demand for all networks, or a folder with one named by each network's stem.
    pub demand: Option<PathBuf>,
    /// The same for the candidates.
    pub candidates: Option<PathBuf>,
    /// The labels of the sites that every set contains.
    pub fixed: Vec<String>,
    /// Today's sites and the rules on sites, as for [`Network::with_rules`].
    pub rules: crate::Rules,
    /// What makes a set good.
    pub objective: Objective,
    /// The radius, as for [`Network::with_objective`].
    pub radius: Option<f64>,
    /// A file of the best known values, with rows of `network,k,value`. It adds the table `reference`, and
    /// gives each network its values of k if there are no others.
    pub reference: Option<PathBuf>,
    /// Tests this method against each other one, and no other pairs.
    pub against: Option<String>,
    /// A folder that keeps the results, so that the study can resume.
    pub out: Option<PathBuf>,
    /// `(i, n)` does only part i of n into `out`, for i from 1. Such a study has no tables.
    pub shard: Option<(usize, usize)>,
    /// Solves everything again, whatever `out` has.
    pub fresh: bool,
    /// Adds the table of each method's centers.
    pub centers: bool,
    /// Adds the tables of how far this spreads from each method's centers.
    pub spread: Option<Spread>,
    /// Runs no two methods at once, so that their times are their own.
    pub one_at_a_time: bool,
    /// Leaves out times, the thread count and versions.
    pub no_timings: bool,
}

impl StudyOptions {
    pub(crate) fn goal(&self) -> Goal {
        Goal { objective: self.objective, radius: self.radius }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.goal().checked()?;
        self.spread.map(Spread::check).transpose()?;
        let seeds = self.seeds.unwrap_or(1);
        let fault = match self.shard {
            _ if self.solve.k.iter().any(|range| range.contains(&0)) => {
                "k must be at least 1".to_owned()
            }
            _ if self.solve.cover.is_some() => {
                "a study compares methods at the same k, so it takes no --cover".to_owned()
            }
            _ if !(1..=MAX_SEEDS).contains(&seeds) => {
                format!("the number of seeds must be from 1 to {MAX_SEEDS}")
            }
            _ if self.solve.seed.checked_add(seeds - 1).is_none() => {
                format!("the seeds go past the greatest, {}", u64::MAX)
            }
            Some((part, parts)) if !(1..=parts).contains(&part) => {
                format!("there is no part {part} of {parts}: parts count from 1")
            }
            Some(_) if self.out.is_none() => "a shard needs --out for its results".to_owned(),
            _ => return Ok(()),
        };
        Err(Error::input(fault))
    }

    pub(crate) fn seed_range(&self) -> RangeInclusive<u64> {
        self.solve.seed..=self.solve.seed + (self.seeds.unwrap_or(1) - 1)
    }

    /// The seeds to run on network number `at`. The shards take turns, so each gets its share of a
    /// large network.
    pub(super) fn own_seeds(&self, at: usize) -> Vec<u64> {
        let (part, parts) = self.shard.unwrap_or((1, 1));
        let numbered = self.seed_range().zip(at * self.seed_range().count()..);
        numbered.filter(|(_, number)| number % parts == part - 1).map(|(seed, _)| seed).collect()
    }

    /// The files and folders that hold something for each network, and no network.
    pub(crate) fn side_inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let answers = self.solve.outside().map(|(_, path)| path);
        let tables =
            [&self.demand, &self.candidates, &self.read.clients, &self.read.sites, &self.reference];
        tables.into_iter().flatten().chain(answers)
    }

    /// The values of k that `network` allows, and that leave some vertex outside the centers.
    pub(super) fn ks(&self, network: &Network) -> Result<Vec<RangeInclusive<usize>>> {
        let (vertices, mut asked) = (network.vertex_count(), self.solve.k.clone());
        if self.paper_k {
            let clients = network.summary.clients.unwrap_or(vertices);
            asked.push(1..=MAX_K.min(clients / PAPER_VERTICES_PER_CENTER));
        } else if asked.is_empty() {
            asked.push(1..=MAX_K);
        }
        let (least, sites) = ks::allowed(network.problem()).into_inner();
        let most = sites.min(vertices - 1);
        let cut =
            |range: &RangeInclusive<usize>| least.max(*range.start())..=most.min(*range.end());
        let ks: Vec<_> = asked.iter().map(cut).filter(|range| !range.is_empty()).collect();
        if !ks.is_empty() {
            return Ok(ks);
        }
        Err(Error::input(if least > 1 || sites < vertices {
            format!("its candidates and fixed sites allow k from {least} to {most} only")
        } else if self.solve.k.is_empty() {
            format!("the paper's k stops at a quarter of its {}", count(vertices, "vertex"))
        } else {
            format!("a study needs k below its {vertices} vertices")
        }))
    }
}
