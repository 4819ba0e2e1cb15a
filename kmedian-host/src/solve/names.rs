//! The names under which the host's own sets stand among the methods.

use super::options::Options;
use crate::plugins::catalog::Catalog;
use crate::support::error::quoted;
use crate::{Error, Network, Result};

/// For the sets of branch and bound. No method may ever have this name.
pub(super) const EXACT: &str = "exact";
/// For those that turn up in the work on a bound.
pub(super) const CERTIFY: &str = "certify";
/// For that of the search of `--cover`.
pub(super) const COVER: &str = "cover";
/// For that of the search over all sizes, where the number of centers is free.
pub(super) const SIZING: &str = "(sizing)";
/// For those of the search over all sets for one that meets the capacities.
pub(super) const EXHAUSTIVE: &str = "exhaustive";
/// For those that stand in where time ran out. A method's name cannot have brackets.
pub(super) const FALLBACK: &str = "(fallback)";

/// Refuses a method that would be credited with the host's sets in this run.
pub(super) fn check(network: &Network, catalog: &Catalog, options: &Options) -> Result<()> {
    let covers = options.cover.is_some();
    let taken = [
        (CERTIFY, options.certifies() && !options.exact || covers && options.exact, "a bound"),
        (COVER, covers, "--cover"),
        (EXHAUSTIVE, network.problem().capacities().is_some(), "capacities"),
    ];
    let plugins = catalog.select_for(&options.methods, &network.image)?;
    let plugins = plugins.iter().map(|plugin| &plugin.about.name);
    for name in plugins.chain(options.outside().map(|(name, _)| name)) {
        if let Some((.., cause)) = taken.iter().find(|(own, is_used, _)| *is_used && own == name) {
            return Err(Error::input(format!(
                "with {cause}, the host lists its own sets as {}; give the method another name",
                quoted(name)
            )));
        }
    }
    Ok(())
}
