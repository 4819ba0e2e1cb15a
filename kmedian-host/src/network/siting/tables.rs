//! Fills a [`Siting`] from tables, from Python's mappings, and from the columns that came with the network.

use std::path::Path;

use kmedian_formats::draft::quantity::{Carried, Quantity};
use kmedian_formats::sites::record::Record;
use kmedian_formats::sites::{self, mappings};

use super::Siting;
use crate::network::summary::{ELIGIBLE_SITES, Summary};
use crate::support::error::quoted;
use crate::support::text::count;
use crate::{ReadOptions, Result};

impl Siting<'_> {
    /// Takes the demand and the candidates from the tables that are given.
    pub fn read_tables(
        &mut self,
        demand: Option<&Path>,
        candidates: Option<&Path>,
        options: &ReadOptions,
    ) -> Result<()> {
        if demand.is_some() {
            self.start_empty(Quantity::Demand);
        }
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
        self.summary.reading.notes.extend(choices.notes);
        Ok(())
    }

    fn take(&mut self, record: Record) -> Result<()> {
        match record {
            Record::Amount(quantity, label, amount) => self.add(quantity, label, amount),
            Record::Column(quantity, title) => {
                self.start_column(quantity, title);
                Ok(())
            }
            Record::Group(quantity, label, name) => self.add_group(quantity, label, name),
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
            _ => {
                summary.rule_columns.extend(title.map(|title| (quantity.noun().to_owned(), title)))
            }
        }
    }

    pub(super) fn add_carried(
        &mut self,
        Carried { quantity, title, values, names, .. }: &Carried,
    ) -> Result<()> {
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
        values.iter().try_for_each(|(label, &amount)| match quantity.is_group() {
            true => self.add_group(*quantity, label, &names[amount as usize]),
            false => self.add(*quantity, label, amount),
        })
    }
}
