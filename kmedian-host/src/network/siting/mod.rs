//! Demand, candidates and fixed sites: what turns a network into a siting problem.

mod tables;

use bytemuck::cast_slice;
use kmedian_core::Vertex;
use kmedian_formats::draft::quantity::{Carried, Quantity};

use super::groups::Groups;
use super::limits::Limits;
use super::section::{Role, Section};
use super::summary::{Distances, ELIGIBLE_SITES, Summary};
use crate::support::error::quoted;
use crate::support::text::{amount, count};
use crate::{Error, Network, Result};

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
    opening: Option<Vec<f64>>,
    pub(super) limits: Limits,
    today: Vec<Vertex>,
    excluded: Vec<Vertex>,
    /// Those of the sites, and those of the clients.
    groups: [Option<Groups>; 2],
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
            opening: network.image.get(Section::Opening).map(<[f64]>::to_vec),
            limits: network.image.limits(),
            today: network.today().to_vec(),
            excluded: network.image.all(Section::Excluded).to_vec(),
            groups: [Role::Site, Role::Client].map(|role| Groups::of(&network.image, role)),
            far_clients: Default::default(),
            far_candidates: Vec::new(),
            absent: Vec::new(),
            repeats: Vec::new(),
            repeated_sites: Vec::new(),
        }
    }

    /// Gives every vertex this `amount` of `quantity`.
    pub fn start(&mut self, quantity: Quantity, amount: f64) {
        let (count, summary) = (self.network.vertex_count(), &mut self.summary);
        let all = Some(vec![amount; count]);
        summary.rule_columns.shift_remove(quantity.noun());
        match quantity {
            Quantity::Demand => (self.demand, summary.demand_columns) = (all, Vec::new()),
            Quantity::Usage => (self.usage, summary.usage_column) = (all, None),
            Quantity::Capacity => (self.capacity, summary.capacity_column) = (all, None),
            Quantity::Eligibility => self.start_candidates(),
            Quantity::Opening => self.opening = all,
            Quantity::Today => self.today.clear(),
            Quantity::Fixed => self.fixed.clear(),
            Quantity::SiteGroup => self.groups[0] = Some(Groups::new(count)),
            Quantity::ClientGroup => self.groups[1] = Some(Groups::new(count)),
        }
    }

    /// From now on a vertex has only the `quantity` that is added.
    pub fn start_empty(&mut self, quantity: Quantity) {
        self.start(quantity, if quantity.is_of_sites() { f64::NAN } else { 0.0 });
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
            Quantity::Eligibility | Quantity::Today | Quantity::Fixed if amount == 0.0 => {
                return Ok(());
            }
            Quantity::Eligibility => return self.add_candidate(label),
            Quantity::Today | Quantity::Fixed => {
                let (found, sites) = (
                    self.network.find_all(&[label.to_owned()])?,
                    if quantity == Quantity::Today { &mut self.today } else { &mut self.fixed },
                );
                sites.extend(found);
                return Ok(());
            }
            Quantity::Opening => return self.add_opening(label, amount),
            Quantity::SiteGroup | Quantity::ClientGroup => {
                return self.add_group(quantity, label, &amount.to_string());
            }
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

    fn add_opening(&mut self, label: &str, cost: f64) -> Result<()> {
        let known = self
            .network
            .find(label)?
            .zip(self.opening.as_mut())
            .map(|(site, all)| std::mem::replace(&mut all[site], cost));
        match known.filter(|known| !known.is_nan() && *known != cost) {
            Some(known) => Err(Error::input(format!(
                "the opening cost of {} is {cost} here, but {known} in an earlier row",
                quoted(label)
            ))),
            None => Ok(()),
        }
    }

    /// Puts the site or the client `label` in the group `name`.
    pub fn add_group(&mut self, quantity: Quantity, label: &str, name: &str) -> Result<()> {
        let role = if quantity.is_of_sites() { Role::Site } else { Role::Client };
        if role == Role::Client
            && self.network.position(label).is_none()
            && self.network.summary.distances == Distances::Costs
        {
            return Ok(());
        }
        let groups = self.groups[usize::from(role == Role::Client)].as_mut();
        match self
            .network
            .find_as(role, label)?
            .zip(groups)
            .is_none_or(|(vertex, groups)| groups.put(vertex, name))
        {
            true => Ok(()),
            false => {
                Err(Error::input(format!("{} has another group in an earlier row", quoted(label))))
            }
        }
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
        Ok(())
    }

    pub fn limit_spending(&mut self, most: f64) {
        self.limits.spend = most;
    }

    pub(super) fn compare(&mut self, labels: &[String]) -> Result<()> {
        self.today = self.network.find_all(labels)?;
        Ok(())
    }

    /// From now on `labels` are no candidates, whatever else says so.
    pub(super) fn exclude(&mut self, labels: &[String]) -> Result<()> {
        labels
            .iter()
            .try_for_each(|label| self.network.find(label).map(|site| self.excluded.extend(site)))
    }

    /// The sections of today's sites and of the rules. It takes the excluded sites out of the candidates.
    fn rule_sections(&mut self) -> Vec<(Section, Vec<u8>)> {
        let distinct = |sites: &[Vertex]| {
            Vec::from_iter(indexmap::IndexSet::<_>::from_iter(sites.iter().copied()))
        };
        let sorted = |sites: &[Vertex]| {
            Vec::from_iter(std::collections::BTreeSet::from_iter(sites.iter().copied()))
        };
        self.fixed = sorted(&self.fixed);
        for &site in &self.excluded {
            self.candidates.get_or_insert_with(|| vec![1; self.network.vertex_count()])[site] = 0;
        }
        let limits = &self.limits.section()[..];
        let has_rules = self.opening.is_some() || limits.iter().any(|limit| !limit.is_nan());
        let mut sections = vec![
            (Section::Opening, cast_slice(self.opening.as_deref().unwrap_or_default()).to_vec()),
            (Section::Limits, cast_slice(if has_rules { limits } else { &[] }).to_vec()),
            (Section::Compared, cast_slice(&distinct(&self.today)).to_vec()),
            (Section::Today, cast_slice(&sorted(&self.today)).to_vec()),
            (Section::Excluded, cast_slice(&distinct(&self.excluded)).to_vec()),
        ];
        for (role, groups) in [Role::Site, Role::Client].into_iter().zip(&self.groups) {
            sections.extend(
                groups.iter().flat_map(|groups| role.groups().into_iter().zip(groups.sections())),
            );
        }
        sections
    }

    /// The network with these constraints. It has its own copy of the graph.
    pub fn finish(mut self) -> Result<Network> {
        self.drop_absent()?;
        let rules = self.rule_sections();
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

        let mut sections = vec![
            (Section::Usage, cast_slice(self.usage.as_deref().unwrap_or_default())),
            (Section::Capacity, cast_slice(self.capacity.as_deref().unwrap_or_default())),
            (Section::Demand, cast_slice(self.demand.as_deref().unwrap_or_default())),
            (Section::Candidates, self.candidates.as_deref().unwrap_or_default()),
            (Section::Fixed, cast_slice(&self.fixed)),
        ];
        sections.extend(rules.iter().map(|(section, bytes)| (*section, &bytes[..])));
        Ok(old.changed(old.image.with(&sections)?, summary))
    }
}
