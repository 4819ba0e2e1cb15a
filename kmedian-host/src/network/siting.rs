//! Demand, candidates and fixed sites: what turns a network into a siting problem.

use std::path::Path;

use bytemuck::cast_slice;
use kmedian_core::Vertex;
use kmedian_formats::draft::quantity::{Carried, Quantity};
use kmedian_formats::sites::record::Record;
use kmedian_formats::sites::{self, mappings};

use super::section::{Role, Section};
use super::summary::{Distances, ELIGIBLE_SITES, Summary};
use crate::support::error::quoted;
use crate::support::text::{amount, count};
use crate::{Error, Network, ReadOptions, Result};

impl Network {
    /// The same network with the columns that came with its clients or its sites.
    pub(super) fn carrying(self, carried: &[Carried]) -> Result<Self> {
        if carried.is_empty() {
            return Ok(self);
        }
        let mut siting = Siting::new(&self);
        carried.iter().try_for_each(|carried| siting.add_carried(carried))?;
        siting.finish()
    }
}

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
    /// The labels with demand that a cost table lacks, and that demand.
    absent: Vec<(String, f64)>,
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
            absent: Vec::new(),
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
            Quantity::Eligibility => self.start_candidates(),
        }
    }

    /// From now on a vertex has only the `quantity` that is added.
    pub fn start_empty(&mut self, quantity: Quantity) {
        self.start(quantity, if quantity == Quantity::Capacity { f64::NAN } else { 0.0 });
    }

    /// From now on only the candidates that are added may be chosen.
    pub fn start_candidates(&mut self) {
        self.summary.candidate_columns.clear();
        self.summary
            .reading
            .notes
            .retain(|note| note.code != ELIGIBLE_SITES && note.code != "ignored-flags");
        self.candidates = Some(vec![0; self.network.vertex_count()]);
    }

    /// The amounts of a repeated label add up: two schools at one vertex hold the pupils of both.
    pub fn add(&mut self, quantity: Quantity, label: &str, amount: f64) -> Result<()> {
        let is_absent = self.network.summary.distances == Distances::Costs
            && self.network.position(label).is_none();
        let (role, all) = match quantity {
            // A router leaves out a client from which it finds no way.
            Quantity::Demand | Quantity::Usage if is_absent => {
                self.absent
                    .extend((quantity == Quantity::Demand).then(|| (label.to_owned(), amount)));
                return Ok(());
            }
            Quantity::Demand => return self.add_demand(label, amount),
            Quantity::Eligibility if amount == 0.0 => return Ok(()),
            Quantity::Eligibility => return self.add_candidate(label),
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
        let choices = sites::read(demand, candidates, options, &used, &is_known, &mut |record| {
            self.take(record)
        })?;
        self.summary.demand_columns.extend(choices.demand_columns);
        self.summary.candidate_columns.extend(choices.candidate_columns);
        self.summary.usage_column = choices.usage_column.or(self.summary.usage_column.take());
        self.summary.capacity_column =
            choices.capacity_column.or(self.summary.capacity_column.take());
        self.summary.reading.notes.extend(choices.notes);
        Ok(())
    }

    fn take(&mut self, record: Record) -> Result<()> {
        match record {
            Record::Amount(quantity, label, amount) => self.add(quantity, label, amount),
            Record::Candidate(label) => self.add_candidate(label),
        }
    }

    /// Takes the mappings that the Python package has written to `path`.
    pub fn read_mappings(&mut self, path: &Path) -> Result<()> {
        for mapping in mappings::read(path)? {
            match mapping.quantity() {
                Some((quantity, title)) => self.start_column(quantity, title),
                None => self.start_candidates(),
            }
            mapping.each(&mut |record| self.take(record))?;
        }
        Ok(())
    }

    /// From now on a vertex has only the `quantity` that is added, from the column `title` if it has one.
    fn start_column(&mut self, quantity: Quantity, title: &str) {
        self.start_empty(quantity);
        let (title, summary) =
            (Some(title.to_owned()).filter(|title| !title.is_empty()), &mut self.summary);
        match quantity {
            Quantity::Demand => {
                summary.reading.notes.retain(|note| note.code != "ignored-demand");
                // Without points or costs, the amounts stand beside the vertices.
                summary.demand_columns.extend(
                    title
                        .as_ref()
                        .filter(|_| summary.clients.is_none())
                        .map(|_| "vertex".to_owned()),
                );
                summary.demand_columns.extend(title);
            }
            Quantity::Usage => summary.usage_column = title,
            Quantity::Capacity => summary.capacity_column = title,
            Quantity::Eligibility => summary.candidate_columns.extend(title),
        }
    }

    fn add_carried(&mut self, Carried { quantity, title, values, .. }: &Carried) -> Result<()> {
        self.start_column(*quantity, title);
        if *quantity == Quantity::Eligibility {
            let (chosen, all) =
                (values.values().filter(|&&flag| flag > 0.0).count(), count(values.len(), "site"));
            let message = format!(
                "--sites: by the column {}, the candidates are {chosen} of the {all}",
                quoted(title)
            );
            self.summary.reading.warn(ELIGIBLE_SITES, message);
        }
        values.iter().try_for_each(|(label, &amount)| self.add(*quantity, label, amount))
    }

    /// Leaves out the demand of the clients that a cost table lacks, unless they are most of it.
    fn drop_absent(&mut self) -> Result<()> {
        let known = self.demand.iter().flatten().filter(|&&amount| amount > 0.0).count();
        self.absent.retain(|absent| absent.1 > 0.0);
        let Some(first) = self.absent.first().map(|absent| quoted(&absent.0)) else {
            return Ok(());
        };
        let (demand, clients) =
            (self.absent.iter().map(|absent| absent.1).sum(), count(self.absent.len(), "client"));
        if self.absent.len() >= known {
            return Err(Error::input(format!(
                "there is no client {first}: the cost table lacks {clients} of those with demand"
            )));
        }
        self.summary.dropped_demand += demand;
        let message = format!(
            "left out a demand of {} at {clients} that the cost table lacks, first {first}",
            amount(demand)
        );
        self.summary.reading.warn("dropped-demand", message);
        Ok(())
    }

    pub fn fix(&mut self, labels: &[String]) -> Result<()> {
        self.fixed = self.network.find_all(labels)?;
        self.fixed.sort_unstable();
        Ok(())
    }

    /// The network with these constraints. It has its own copy of the graph.
    pub fn finish(mut self) -> Result<Network> {
        self.drop_absent()?;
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
