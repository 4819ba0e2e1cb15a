//! The files that `run` and `eval` write beside their result.

use std::path::{Path, PathBuf};

use crate::output::words::Names;
use crate::output::{csv, places};
use crate::pages::page::Page;
use crate::solve::figures::Plan;
use crate::support::{file, progress};
use crate::{Network, Result};

#[derive(clap::Args)]
pub(super) struct CostsFile {
    /// Write client,site,cost for every client and every site
    #[arg(long, value_name = "FILE")]
    write_costs: Option<PathBuf>,
}

impl CostsFile {
    pub fn listed(&self) -> (Option<&Path>, &'static str) {
        (self.write_costs.as_deref(), "csv")
    }

    pub fn write(&self, network: &Network) -> Result<()> {
        self.write_costs.iter().try_for_each(|path| network.write_costs(path))
    }
}

#[derive(clap::Args)]
pub(super) struct PlanFiles {
    /// Write k,vertex,center,distance for every client and every k
    #[arg(long, value_name = "FILE")]
    assign: Option<PathBuf>,
    /// Write a page with the answer and a map or a diagram. It works offline
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Write the centers and each client's assignment as points, for the largest k
    #[arg(long, value_name = "FILE")]
    geojson: Option<PathBuf>,
    #[command(flatten)]
    costs: CostsFile,
    /// Write demand and coordinates for the Python package
    #[arg(long, hide = true)]
    roster: Option<PathBuf>,
}

impl PlanFiles {
    /// Each file with the kind of text that it will hold.
    pub fn listed(&self) -> Vec<(Option<&Path>, &'static str)> {
        let geojson = self.geojson.as_deref();
        let is_json = geojson.and_then(Path::extension).is_some_and(|ending| ending == "json");
        vec![
            (self.assign.as_deref(), "csv"),
            (self.report.as_deref(), "html"),
            (geojson, if is_json { "json" } else { "geojson" }),
            self.costs.listed(),
        ]
    }

    /// Whether any that needs the plans is asked for.
    pub fn are_wanted(&self) -> bool {
        [&self.assign, &self.report, &self.geojson, &self.roster].iter().any(|path| path.is_some())
    }

    /// Refuses a file that `network` cannot fill, and writes the one that needs no answer.
    pub fn start(&self, network: &Network) -> Result<()> {
        self.geojson.iter().try_for_each(|_| places::in_degrees(network).map(drop))?;
        self.costs.write(network)
    }

    /// Writes them all, whichever fails. The page comes first, as the others may wait for a slow
    /// reader.
    pub fn write(
        &self,
        network: &Network,
        names: Names,
        plans: &[Plan],
        page: impl FnOnce() -> Result<Page>,
    ) -> Vec<Result<()>> {
        let report = self.report.as_deref().map(|path| {
            progress::show("drawing the report");
            page()?.write(path)
        });
        let geojson = self.geojson.as_deref().map(|path| {
            file::write_or_print(Some(path), |out| places::geojson(out, network, names, plans))
        });
        let roster = self.roster.as_deref().map(|path| {
            file::write_or_print(Some(path), |out| places::roster(out, network, plans))
        });
        let assignment = self.assign.as_deref().map(|path| {
            let sets = plans.iter().map(|plan| (&plan.vertices[..], plan.allocation.as_ref()));
            file::write_or_print(Some(path), |out| csv::assignment(out, network, sets))
        });
        [report, geojson, roster, assignment].into_iter().flatten().collect()
    }
}
