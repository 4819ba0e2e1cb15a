//! `kmhost eval`.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use kmedian_core::{Graph, Vertex};
use serde::Serialize;

use super::caller::CallerFlag;
use super::files::PlanFiles;
use super::flags::{OutputFlags, OutputFormat};
use super::problem::ProblemFlags;
use super::values::{self, List};
use crate::network::summary::Summary;
use crate::output::changes::{self, Findings};
use crate::output::grid::named_lines;
use crate::output::words::{Words, unit_suffix};
use crate::output::yardstick::Yardstick;
use crate::output::{csv, preface, sentences, table, today};
use crate::solve::advice::Advice;
use crate::solve::figures::Plan;
use crate::solve::plan::with_fixed;
use crate::solve::rules;
use crate::solve::solution::SCHEMA;
use crate::study::spread::{self, Reach, SIMULATIONS};
use crate::support::file;
use crate::support::text::{amount, distance, name_of};
use crate::{Comparison, Network, Objective, Result, Spread, Warning, pages};

#[derive(clap::Args)]
pub(super) struct Eval {
    /// The graph's file, or - for standard input
    graph: PathBuf,
    /// The centers' labels, comma-separated, with CSV's quoting
    #[arg(long, required = true, value_name = "LABELS", value_parser = values::list, allow_hyphen_values = true)]
    centers: Vec<List>,
    /// Simulate a spread from the centers: cascade:P or sir:BETA
    #[arg(long, value_name = "MODEL")]
    spread: Option<Spread>,
    /// The seed for the spread
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    problem: ProblemFlags,
    #[command(flatten)]
    output: OutputFlags,
    /// Do not try closing, moving and adding centers
    #[arg(long)]
    no_advice: bool,
    /// For the Python package: take the centers as `run --compare` does
    #[arg(long, hide = true)]
    as_given: bool,
    #[command(flatten)]
    files: PlanFiles,
    #[command(flatten)]
    caller: CallerFlag,
}

#[derive(Serialize)]
struct Evaluation<'a> {
    schema: u32,
    warnings: Vec<Warning>,
    graph: &'a Summary,
    objective: Objective,
    #[serde(skip_serializing_if = "Option::is_none")]
    radius: Option<f64>,
    #[serde(flatten)]
    plan: &'a Plan,
    #[serde(skip_serializing_if = "Option::is_none")]
    compared: Option<Comparison>,
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<Advice>,
    #[serde(skip_serializing_if = "Option::is_none")]
    spread: Option<Simulated>,
}

#[derive(Serialize)]
struct Simulated {
    model: String,
    seed: u64,
    simulations: u64,
    #[serde(flatten)]
    reach: Reach,
}

impl Eval {
    pub fn run(self) -> Result<()> {
        let inputs = self.problem.inputs(Some(&self.graph));
        let misnamed = self.output.check(&self.files.listed(), &inputs)?;
        let mut network = self.problem.load(Some(&self.graph))?;
        let labels = values::joined(&self.centers);
        let centers =
            if self.as_given { network.find_all(&labels) } else { with_fixed(&network, &labels) };
        let centers = centers.map_err(|error| error.within("--centers"))?;
        self.files.start(&network)?;
        let caller = self.caller.read()?;
        let broken = rules::broken(&network, &centers).filter(|_| !self.as_given);
        let warnings = [caller.adopt(&mut network), misnamed, Vec::from_iter(broken)].concat();
        let arcs = self.spread.map(|_| spread::arcs(&network)).transpose()?;
        self.output.tell(&network.summary, &warnings);

        let plans = [Plan::of(&network, centers)?];
        let (plan, compared) = (&plans[0], plans[0].compared(&network)?);
        let overfull = Vec::from_iter(compared.as_ref().and_then(|own| own.overfull(&network)));
        crate::support::progress::warn(&overfull);
        // CSV has no place for advice.
        let is_shown = self.output.format() != OutputFormat::Csv || self.files.report.is_some();
        let result = Evaluation {
            schema: SCHEMA,
            warnings: [warnings, overfull].concat(),
            graph: &network.summary,
            objective: network.goal().objective,
            radius: network.goal().radius,
            plan,
            compared,
            advice: (is_shown && !self.no_advice).then(|| Advice::on(&network, plan)),
            spread: self.simulate(arcs, &plan.vertices),
        };
        let (names, advice) = (|vertex| network.label(vertex).into_owned(), result.advice.as_ref());
        let recipe = caller.recipe(self.output.timings());
        let page = || {
            pages::eval::page(
                &network,
                &names,
                (plan, result.compared.as_ref()),
                advice,
                &result.warnings,
                &recipe,
            )
        };
        let files = self.files.write(&network, &names, &plans, page);
        let text = || {
            let mut parts = vec![
                preface::text(&network),
                result.scores(&network),
                table::loads(&network, &plan.loads),
            ];
            parts.extend(
                today::findings(Words::of(&network), &plans, result.compared.as_ref())
                    .iter()
                    .map(Findings::text),
            );
            parts.extend(
                advice.map(|all| changes::advice(Words::of(&network), &names, plan, all).text()),
            );
            parts.join("\n")
        };
        let printed = self.output.print(text, &result, |out| result.csv(out));
        file::all_written(files.into_iter().chain([printed]))
    }

    fn simulate(&self, arcs: Option<Graph>, centers: &[Vertex]) -> Option<Simulated> {
        let (spread, seed, graph) = (self.spread?, self.seed, arcs?);
        let reach = spread.simulate(graph, &[centers], seed, &AtomicBool::new(false))?.pop()?;
        Some(Simulated { model: spread.to_string(), seed, simulations: SIMULATIONS, reach })
    }
}

impl Evaluation<'_> {
    fn scores(&self, network: &Network) -> String {
        let (Plan { score, .. }, unit) = (self.plan, unit_suffix(network));
        let mut rows = vec![
            ("farness", amount(score.farness)),
            ("average distance", distance(score.average_distance) + unit),
            ("worst distance", amount(self.plan.worst_distance) + unit),
        ];
        let mean = ("mean distance", distance(score.mean_distance) + unit);
        rows.insert(if network.problem().has_demand() { 0 } else { 2 }, mean);
        if let Some(covered) = self.plan.covered_demand {
            rows.push(("covered demand", sentences::covered(network, covered)));
        }
        rows.extend(self.plan.opening_cost.map(|cost| ("opening cost", amount(cost))));
        if network.image.rules().is_charged() {
            rows.insert(0, ("total cost", amount(score.value)));
        }
        if self.objective == Objective::Harmonic {
            rows.push(("harmonic sum", distance(score.value)));
        }
        let lead = Yardstick::Value(self.objective).full_name();
        rows.sort_by_key(|row| self.objective != Objective::Median && row.0 != lead);
        if score.unreached_demand > 0.0 {
            rows.insert(0, ("unreached demand", amount(score.unreached_demand)));
        }
        if let Some(shells) = &self.plan.shells {
            rows.push(("shells", Vec::from_iter(shells.iter().map(u64::to_string)).join(" ")));
        }
        if let Some(Simulated { model, reach: Reach { mean, std_error }, .. }) = &self.spread {
            let words = format!("{mean:.2} vertices, standard error {std_error:.2} ({model})");
            rows.push(("spread", words));
        }
        named_lines(&rows)
    }

    fn csv(&self, out: &mut dyn std::io::Write) -> Result<()> {
        let mut header =
            vec!["k", "farness", "average_distance", "centers", "mean_distance", "worst_distance"];
        let mut row = vec![
            self.plan.k.to_string(),
            self.plan.score.farness.to_string(),
            self.plan.score.average_distance.to_string(),
            csv::label_list(&self.plan.centers),
            self.plan.score.mean_distance.to_string(),
            self.plan.worst_distance.to_string(),
        ];
        if let Some(Simulated { reach, .. }) = &self.spread {
            header.extend(["spread_mean", "spread_std_error"]);
            row.extend([reach.mean.to_string(), reach.std_error.to_string()]);
        }
        header.push("unreached_demand");
        row.push(self.plan.score.unreached_demand.to_string());
        if self.objective != Objective::Median
            || self.radius.is_some()
            || self.plan.opening_cost.is_some()
        {
            header.extend(["objective", "value", "covered_demand"]);
            let covered = csv::optional(self.plan.covered_demand);
            row.extend([name_of(self.objective), self.plan.score.value.to_string(), covered]);
        }
        header.extend(self.plan.opening_cost.map(|_| "opening_cost"));
        row.extend(self.plan.opening_cost.map(|cost| cost.to_string()));
        csv::write(out, [header, row.iter().map(String::as_str).collect()])
    }
}
