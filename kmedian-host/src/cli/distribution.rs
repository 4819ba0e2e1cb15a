//! `kmhost distribution`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::Serialize;

use super::flags::OutputFlags;
use super::problem::{GoalFlags, ReadFlags};
use crate::network::summary::Summary;
use crate::output::grid::{Grid, paragraph};
use crate::output::{csv, preface};
use crate::pages::page::Recipe;
use crate::solve::ks;
use crate::solve::solution::SCHEMA;
use crate::study::distribution::{Distribution, merged};
use crate::support::text::{distance, grouped};
use crate::support::{file, progress};
use crate::{Network, Result, Warning, pages};

/// The rows of a histogram in the terminal: enough to show a shape, on half a screen.
const BARS: usize = 12;
/// The longest bar, which leaves room on the line for its distance and a count of billions.
const BAR_WIDTH: f64 = 48.0;

#[derive(clap::Args)]
#[command(mut_args(GoalFlags::hidden))]
pub(super) struct Distribute {
    /// The graph's file, or - for standard input
    graph: PathBuf,
    /// The sizes of the sets, such as 4 or 1..4
    #[arg(short, value_name = "SPEC", required = true, value_delimiter = ',', value_parser = ks::parse, allow_negative_numbers = true)]
    k: Vec<RangeInclusive<usize>>,
    /// Score this many random sets [default: all sets, or a sample if they are too many]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(2..))]
    samples: Option<u64>,
    /// The seed of a sample
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    goal: GoalFlags,
    #[command(flatten)]
    output: OutputFlags,
    /// Write a page with a chart of the distributions
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

#[derive(Serialize)]
struct Distributions<'a> {
    schema: u32,
    warnings: &'a [Warning],
    graph: &'a Summary,
    results: &'a [Distribution],
}

impl Distribute {
    pub fn run(self) -> Result<()> {
        if !self.goal.goal().is_plain() {
            return Err(crate::Error::input(
                "distribution is about the average distance, and takes no other objective or radius; \
                 `run` gives the mean of random sets for each",
            ));
        }
        let misnamed = self.output.check(&[(self.report.as_deref(), "html")], &[&self.graph])?;
        let network = Network::read_with(&self.graph, &self.read.options())?;
        Distribution::check(&network)?;
        let ks = ks::resolve(&self.k, &network)?;
        let mut warnings = [network.summary.warnings(), misnamed].concat();
        self.output.tell(&network.summary, &warnings);
        let results: Vec<Distribution> =
            ks.iter().map(|&k| Distribution::of(&network, k, self.samples, self.seed)).collect();
        if let Some(first) = results.iter().find(|result| !result.exact && self.samples.is_none()) {
            let size = grouped(first.evaluated.into());
            let message = format!(
                "scoring all sets of k = {} would take too long, so this is a sample of {size}",
                first.k
            );
            progress::say("warning", &message);
            warnings.push(Warning::new("sampled", message));
        }
        let report = self.report.as_deref().map(|path| {
            let recipe = Recipe::of_command(self.output.timings());
            pages::distribution::page(&network, &results, &warnings, &recipe)?.write(path)
        });
        let text = || format!("{}\n{}", preface::text(&network), text(&results));
        let rows = results.iter().flat_map(|result| {
            let known = [
                result.k.to_string(),
                result.exact.to_string(),
                result.minimum.to_string(),
                result.mean.to_string(),
            ];
            result.histogram.iter().map(move |bin| {
                [&known[..], &[bin.from.to_string(), bin.to.to_string(), bin.count.to_string()]]
                    .concat()
            })
        });
        let header = "k exact minimum mean from to count".split(' ').map(str::to_owned).collect();
        let json = Distributions {
            schema: SCHEMA,
            warnings: &warnings,
            graph: &network.summary,
            results: &results,
        };
        let printed = self
            .output
            .print(text, &json, |out| csv::write(out, std::iter::once(header).chain(rows)));
        file::all_written(report.into_iter().chain([printed]))
    }
}

fn text(results: &[Distribution]) -> String {
    let mut parts = vec![pages::distribution::summary(results).text()];
    if results.iter().any(|result| !result.exact) {
        parts.push(paragraph(pages::distribution::SAMPLE_NOTE));
    }
    for result in results {
        let (bins, mut grid) = (merged(&result.histogram, BARS), Grid::new("><"));
        let most = bins.iter().map(|bin| bin.count).max().unwrap_or(1) as f64;
        for bin in bins {
            let bar = "#".repeat((bin.count as f64 / most * BAR_WIDTH).ceil() as usize);
            grid.row([distance(bin.from), format!("{bar} {}", grouped(bin.count.into()))]);
        }
        parts.push(format!("Sets by average distance, k = {}\n{}", result.k, grid.render()));
    }
    parts.join("\n")
}
