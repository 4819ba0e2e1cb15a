//! Demand, candidates and fixed sites: what turns a network into a siting problem.

use std::path::Path;

use bytemuck::cast_slice;
use kmedian_core::Vertex;
use kmedian_formats::draft::quantity::{Carried, Quantity};
use kmedian_formats::sites::{self, Record};

use super::section::{Role, Section};
use super::summary::{Distances, Summary};
use crate::support::error::quoted;
use crate::support::text::{amount, count};
use crate::{Error, Network, ReadOptions, Result};

/// Collects the constraints on a network, by label.
pub(crate) struct Siting<'a> {
    network: &'a Network,
    /// What the new network will say of itself.
    summary: Summary,
    demand: Option<Vec<f64>>,
    candidates: Option<Vec<u8>>,
    fixed: Vec<Vertex>,
    usage: Option<Vec<f64>>,
    capacity: Option<Vec<f64>>,
    /// The labels outside the component that have demand, and their demand.
    far_clients: (Vec<String>, f64),
    far_candidates: Vec<String>,
    /// The labels that were given demand more than once.
    repeats: Vec<String>,
    /// The same for a capacity.
    repeated_sites: Vec<String>,
}

impl<'a> Siting<'a> {
    /// Starts from the constraints that `network` has.
    pub fn new(network: &'a Network) -> Self {
        let (demand, candidates) =
            (network.image.get(Section::Demand), network.image.get(Section::Candidates));
        Self {
            network,
            summary: network.summary.clone(),
            demand: demand.map(<[f64]>::to_vec),
            candidates: candidates.map(<[u8]>::to_vec),
            fixed: network.image.all(Section::Fixed).to_vec(),
            usage: network.image.get(Section::Usage).map(<[f64]>::to_vec),
            capacity: network.image.get(Section::Capacity).map(<[f64]>::to_vec),
            far_clients: Default::default(),
            far_candidates: Vec::new(),
            repeats: Vec::new(),
            repeated_sites: Vec::new(),
        }
    }

    /// Gives every vertex this `amount` of `quantity`.
    pub fn start(&mut self, quantity: Quantity, amount: f64) {
        let (all, summary) = (Some(vec![amount; self.network.vertex_count()]), &mut self.summary);
        match quantity {
            Quantity::Demand => (self.demand, summary.demand_columns) = (all, Vec::new()),
            Quantity::Usage => (self.usage, summary.usage_column) = (all, None),
            Quantity::Capacity => (self.capacity, summary.capacity_column) = (all, None),
        }
    }

    /// From now on a vertex has only the `quantity` that is added.
    pub fn start_empty(&mut self, quantity: Quantity) {
        self.start(quantity, if quantity == Quantity::Capacity { f64::NAN } else { 0.0 });
    }

    /// From now on only the candidates that are added may be chosen.
    pub fn start_candidates(&mut self) {
        self.summary.candidate_columns.clear();
        self.candidates = Some(vec![0; self.network.vertex_count()]);
    }

    /// The amounts of a repeated label add up: two schools at one vertex hold the pupils of both.
    pub fn add(&mut self, quantity: Quantity, label: &str, amount: f64) -> Result<()> {
        let (role, all) = match quantity {
            Quantity::Demand => return self.add_demand(label, amount),
            Quantity::Usage => (Role::Client, &mut self.usage),
            Quantity::Capacity => (Role::Site, &mut self.capacity),
        };
        if let Some((vertex, all)) = self.network.find_as(role, label)?.zip(all.as_mut()) {
            let is_repeat = role == Role::Site && !all[vertex].is_nan();
            self.repeated_sites.extend(is_repeat.then(|| label.to_owned()));
            all[vertex] = all[vertex].max(0.0) + amount;
        }
        Ok(())
    }

    fn add_demand(&mut self, label: &str, amount: f64) -> Result<()> {
        match self.network.find_as(Role::Client, label)?.zip(self.demand.as_mut()) {
            Some((vertex, demand)) => {
                self.repeats.extend((demand[vertex] > 0.0).then(|| label.to_owned()));
                demand[vertex] += amount;
            }
            None if amount > 0.0 => {
                self.far_clients.0.push(label.to_owned());
                self.far_clients.1 += amount;
            }
            None => {}
        }
        Ok(())
    }

    pub fn add_candidate(&mut self, label: &str) -> Result<()> {
        match self.network.find(label)?.zip(self.candidates.as_mut()) {
            Some((vertex, candidates)) => candidates[vertex] = 1,
            None => self.far_candidates.push(label.to_owned()),
        }
        Ok(())
    }

    /// Takes the demand and the candidates from the tables that are given.
    pub fn read_tables(
        &mut self,
        demand: Option<&Path>,
        candidates: Option<&Path>,
        options: &ReadOptions,
    ) -> Result<()> {
        let given = [
            (Quantity::Demand, demand.is_some()),
            (Quantity::Usage, demand.is_some() && options.usage_column.is_some()),
            (Quantity::Capacity, candidates.is_some() && options.capacity_column.is_some()),
        ];
        given.into_iter().filter(|given| given.1).for_each(|given| self.start_empty(given.0));
        if candidates.is_some() {
            self.start_candidates();
        }
        let network = self.network;
        let is_known = |label: &str| network.position(label).is_some();
        let Summary { reading, client_columns, site_columns, .. } = &network.summary;
        let used = [&reading.columns[..], client_columns, site_columns].concat();
        let choices =
            sites::read(
                demand,
                candidates,
                options,
                &used,
                &is_known,
                &mut |record| match record {
                    Record::Amount(quantity, label, amount) => self.add(quantity, label, amount),
                    Record::Candidate(label) => self.add_candidate(label),
                },
            )?;
        self.summary.demand_columns.extend(choices.demand_columns);
        self.summary.candidate_columns.extend(choices.candidate_columns);
        self.summary.usage_column = choices.usage_column.or(self.summary.usage_column.take());
        self.summary.capacity_column =
            choices.capacity_column.or(self.summary.capacity_column.take());
        self.summary.reading.notes.extend(choices.notes);
        Ok(())
    }

    /// Takes a column that came with the clients or the sites.
    pub fn add_carried(&mut self, carried: &Carried) -> Result<()> {
        let (quantity, title) = (carried.quantity, carried.title.clone());
        self.start_empty(quantity);
        match quantity {
            Quantity::Demand => self.summary.demand_columns.push(title),
            Quantity::Usage => self.summary.usage_column = Some(title),
            Quantity::Capacity => self.summary.capacity_column = Some(title),
        }
        carried.values.iter().try_for_each(|(label, &amount)| self.add(quantity, label, amount))
    }

    pub fn fix(&mut self, labels: &[String]) -> Result<()> {
        self.fixed = self.network.find_all(labels)?;
        self.fixed.sort_unstable();
        Ok(())
    }

    /// The network with these constraints. It has its own copy of the graph.
    pub fn finish(self) -> Result<Network> {
        let (old, place) = (self.network, "the largest component");
        let [client, site] = [Role::Client, Role::Site].map(|role| match old.summary.distances {
            Distances::Graph if old.summary.components.is_none() && !old.has_roles() => {
                format!("vertex of {place}")
            }
            _ => role.noun().to_owned(),
        });
        if self.demand.as_ref().is_some_and(|demand| demand.iter().all(|&amount| amount == 0.0)) {
            return Err(Error::input(format!("no {client} has any demand")));
        }
        if self.fixed.is_empty() && self.candidates.as_ref().is_some_and(|mask| !mask.contains(&1))
        {
            return Err(Error::input(format!("no {site} is a candidate")));
        }
        let mut summary = self.summary;
        let (far_clients, far_demand) = &self.far_clients;
        summary.dropped_demand += far_demand;
        summary.dropped_candidates += self.far_candidates.len();
        let mut note = |code: &str, labels: &[String], text: String| {
            if let Some(first) = labels.first() {
                summary.reading.warn(code, format!("{text}, first {}", quoted(first)));
            }
        };
        note(
            "dropped-demand",
            far_clients,
            format!(
                "left out a demand of {} at {} outside {place}",
                amount(*far_demand),
                count(far_clients.len(), "vertex")
            ),
        );
        note(
            "dropped-candidates",
            &self.far_candidates,
            format!("left out {} outside {place}", count(self.far_candidates.len(), "candidate")),
        );
        note(
            "repeated-demand",
            &self.repeats,
            format!("added up the demand of {}", count(self.repeats.len(), "repeated label")),
        );
        note(
            "repeated-capacity",
            &self.repeated_sites,
            format!(
                "added up the capacities of {}",
                count(self.repeated_sites.len(), "repeated label")
            ),
        );

        let image = old.image.with(&[
            (Section::Usage, cast_slice(self.usage.as_deref().unwrap_or_default())),
            (Section::Capacity, cast_slice(self.capacity.as_deref().unwrap_or_default())),
            (Section::Demand, cast_slice(self.demand.as_deref().unwrap_or_default())),
            (Section::Candidates, self.candidates.as_deref().unwrap_or_default()),
            (Section::Fixed, cast_slice(&self.fixed)),
        ])?;
        Ok(old.changed(image, summary))
    }
}
