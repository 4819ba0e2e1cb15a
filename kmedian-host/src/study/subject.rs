//! One network of a study, with the files that belong to it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::files::for_network;
use super::options::StudyOptions;
use crate::network::constraints::Constraints;
use crate::{Error, Network, Result};

pub(super) struct Subject<'a> {
    pub name: &'a str,
    pub path: &'a Path,
    /// The study's options, with this network's own file in place of each folder.
    pub options: StudyOptions,
}

impl<'a> Subject<'a> {
    /// `known` has its best known values.
    pub fn new(
        name: &'a str,
        path: &'a Path,
        options: &StudyOptions,
        known: &BTreeMap<usize, f64>,
    ) -> Result<Self> {
        let own = |given: &Option<PathBuf>| given.as_ref().map(|given| for_network(given, path));
        let mut options = StudyOptions {
            demand: own(&options.demand).transpose()?,
            candidates: own(&options.candidates).transpose()?,
            ..options.clone()
        };
        options.read.clients = own(&options.read.clients).transpose()?;
        options.read.sites = own(&options.read.sites).transpose()?;
        options.read.mappings = own(&options.read.mappings).transpose()?;
        for (_, given) in options.solve.scores.iter_mut().chain(&mut options.solve.sets) {
            *given = for_network(given, path)?;
        }
        if options.reference.is_some() && options.solve.k.is_empty() && !options.paper_k {
            if known.is_empty() {
                return Err(Error::input("the reference has no row for it, and there is no -k"));
            }
            options.solve.k = known.keys().map(|&k| k..=k).collect();
        }
        options.solve.one_at_a_time = options.one_at_a_time;
        options.solve.keeps_turns = true;
        Ok(Self { name, path, options })
    }

    pub fn read(&self) -> Result<Network> {
        let StudyOptions { read, demand, candidates, fixed, rules, .. } = &self.options;
        let (demand, candidates) = (demand.as_deref(), candidates.as_deref());
        let constraints =
            Constraints { demand, candidates, fixed, rules, goal: self.options.goal() };
        let network = Network::read_with(self.path, &constraints.for_network(read))?;
        let name = network.name.clone();
        let network = constraints.apply(network, read).map_err(|error| error.within(name))?;
        if network.image.rules().is_charged() {
            return Err(Error::input(
                "a study compares distances, so it takes opening costs only with --spend; `kmhost run` compares methods by the total cost",
            ));
        }
        Ok(network)
    }
}
