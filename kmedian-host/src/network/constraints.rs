//! The flags that turn a network into a siting problem.

use std::path::Path;

use kmedian_formats::draft::quantity::Quantity;
use kmedian_formats::text::columns::same_name;

use super::goal::Goal;
use super::rules::Rules;
use super::siting::Siting;
use crate::support::error::quoted;
use crate::{Error, Network, ReadOptions, Result};

/// The files and labels that constrain a network, as the flags give them.
pub(crate) struct Constraints<'a> {
    pub demand: Option<&'a Path>,
    pub candidates: Option<&'a Path>,
    pub fixed: &'a [String],
    pub rules: &'a Rules,
    pub goal: Goal,
}

impl Constraints<'_> {
    /// The options for the network's own file. A table of demand takes the columns of the demand
    /// and the usage, and one of candidates that of the capacity and, without `--sites`, those of the rules.
    pub fn for_network(&self, options: &ReadOptions) -> ReadOptions {
        let mut options = options.clone();
        options.demand_column.take_if(|_| self.demand.is_some());
        options.usage_column.take_if(|_| self.demand.is_some());
        options.capacity_column.take_if(|_| self.candidates.is_some());
        if self.candidates.is_some() && options.sites.is_none() {
            (options.opening_column, options.compare_column, options.fixed_column) =
                (None, None, None);
        }
        options
    }

    pub fn apply(&self, network: Network, options: &ReadOptions) -> Result<Network> {
        let mut network = self.site(network, options)?;
        check_rule_columns(&network, options)?;
        network.image.goal = self.goal.checked()?;
        network.check_goal().map(|()| network)
    }

    fn site(&self, mut network: Network, options: &ReadOptions) -> Result<Network> {
        let Self { demand, candidates, fixed, .. } = *self;
        let summary = &mut network.summary;
        if demand.is_some() {
            summary.reading.notes.retain(|note| note.code != "ignored-demand");
        } else if options.demand_column.is_some() && summary.demand_columns.is_empty() {
            return Err(Error::input(
                "--demand-column needs --demand, --clients, points or a cost table",
            ));
        }
        if demand.is_none() && options.usage_column.is_some() && summary.usage_column.is_none() {
            return Err(Error::input(
                "--usage-column needs --demand, --clients, points or a cost table",
            ));
        }
        if options.capacity_column.is_some() && options.capacity.is_some() {
            return Err(Error::input("give --capacity or --capacity-column, not both"));
        }
        if options.capacity_column.is_some()
            && candidates.is_none()
            && summary.capacity_column.is_none()
        {
            return Err(Error::input("--capacity-column needs --candidates, --sites or points"));
        }
        if demand.is_none() && candidates.is_none() {
            let used = || {
                summary
                    .reading
                    .columns
                    .iter()
                    .chain(&summary.client_columns)
                    .chain(&summary.site_columns)
            };
            let is_unused = |name: &&String| {
                name.parse::<usize>().is_err() && !used().any(|used| same_name(used, name))
            };
            match options.label_columns.iter().find(is_unused) {
                _ if summary.clients.is_none() && !options.label_columns.is_empty() => {
                    return Err(Error::input(
                        "--label-column needs --demand, --candidates, points or a cost table",
                    ));
                }
                Some(name) => {
                    let name = quoted(name);
                    return Err(Error::input(format!(
                        "--label-column: no table has its labels in a column {name}"
                    )));
                }
                None if fixed.is_empty()
                    && options.mappings.is_none()
                    && *self.rules == Rules::default() =>
                {
                    return Ok(network);
                }
                None => {}
            }
        }
        let mut siting = Siting::new(&network);
        siting.read_tables(demand, candidates, options)?;
        options.mappings.iter().try_for_each(|path| siting.read_mappings(path))?;
        if !fixed.is_empty() {
            siting.fix(fixed).map_err(|error| error.within("--fixed"))?;
        }
        self.rules.apply(&mut siting)?;
        siting.finish()
    }
}

/// Refuses a column of the rules that no table has given, or that says yes for none of today's sites.
fn check_rule_columns(network: &Network, options: &ReadOptions) -> Result<()> {
    let has = |quantity: Quantity| network.summary.rule_columns.contains_key(quantity.noun());
    for (quantity, name) in Quantity::of_sites(options) {
        let (flag, name) = (quantity.flag(), quoted(&name));
        return Err(Error::input(match quantity {
            Quantity::Today if has(quantity) && network.today().is_empty() => {
                format!("{flag}: the column {name} says yes for no site")
            }
            _ if has(quantity) || quantity == Quantity::Capacity => continue,
            Quantity::SiteGroup if has(Quantity::ClientGroup) => continue,
            Quantity::SiteGroup => {
                format!("{flag}: no table of sites or clients has a column {name}")
            }
            _ => format!("{flag} needs --sites, --candidates or points"),
        }));
    }
    Ok(())
}
