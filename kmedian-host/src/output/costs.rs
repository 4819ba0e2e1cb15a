//! The table of clients by sites that a problem has, in long form.

use std::io::Write;
use std::path::Path;

use kmedian_core::Vertex;

use super::csv::Writer;
use crate::support::text::grouped;
use crate::support::{file, progress};
use crate::{Error, Network, Result};

/// The most pairs that are written. They take some tens of gigabytes.
const MAX_PAIRS: usize = 1_000_000_000;

impl Network {
    /// Writes `client,site,cost` for each client and each site that may be a center, as `--write-costs` does.
    /// A pair without a route has no row, and a client that no site reaches has one without a cost. It takes
    /// one search for each site.
    pub fn write_costs(&self, path: impl AsRef<Path>) -> Result<()> {
        let (clients, sites) = self.cost_sides()?;
        file::write_or_print(Some(path.as_ref()), |out| write(out, self, &clients, &sites))
    }

    /// The clients and the sites of that table, unless it is too large. In a plain graph, a vertex without
    /// demand is no client.
    fn cost_sides(&self) -> Result<(Vec<Vertex>, Vec<Vertex>)> {
        let problem = self.problem();
        let has_place = self.summary.clients.is_some();
        let clients: Vec<Vertex> =
            self.clients().filter(|&client| has_place || problem.demand(client) > 0.0).collect();
        let is_site = |site: &Vertex| problem.is_free(*site) || problem.fixed().contains(site);
        let sites: Vec<Vertex> = self.in_label_order().filter(is_site).collect();
        match clients.len().saturating_mul(sites.len()) {
            ..=MAX_PAIRS => Ok((clients, sites)),
            pairs => Err(Error::input(format!(
                "--write-costs would write {} rows, and the limit is {}; give fewer clients or candidates",
                grouped(pairs as u128),
                grouped(MAX_PAIRS as u128)
            ))),
        }
    }
}

fn write(
    out: &mut dyn Write,
    network: &Network,
    clients: &[Vertex],
    sites: &[Vertex],
) -> Result<()> {
    let (mut writer, problem) = (Writer::new(out), network.problem().on_ground());
    let (labels, mut is_reached) = (network.label_all(clients), vec![false; clients.len()]);
    progress::show("writing the costs");
    writer.row(["client", "site", "cost"])?;
    for &site in sites {
        let (name, costs) = (network.label(site), problem.distances(&[site]));
        for (at, &client) in
            clients.iter().enumerate().filter(|(_, client)| costs[**client].is_finite())
        {
            is_reached[at] = true;
            writer.row([&*labels[at], &name, &costs[client].to_string()])?;
        }
    }
    for (label, _) in labels.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached) {
        writer.row([&**label, &network.label(sites[0]), ""])?;
    }
    writer.finish()
}
