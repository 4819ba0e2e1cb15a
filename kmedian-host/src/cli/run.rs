//! `kmhost run`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::caller::{Caller, CallerFlag};
use super::files::PlanFiles;
use super::flags::{MethodFlags, OutputFlags, OutputFormat, ProofFlags};
use super::interrupt::Interrupt;
use super::problem::ProblemFlags;
use crate::output::{csv, table};
use crate::solve::figures::Plan;
use crate::solve::{is_k_free, ks, solve_with};
use crate::support::{file, progress};
use crate::{Best, Error, MethodRun, Network, Objective, Options, Result, Solution, Status, pages};

/// How many lines of what a plugin printed are passed on: enough to debug by, and less than a
/// screen.
const OUTPUT_LINES: usize = 20;

#[derive(clap::Args)]
pub(super) struct Run {
    /// The graph's file, or - for standard input [default: a built-in example]
    graph: Option<PathBuf>,
    /// The numbers of centers, such as 10, 1..100 or 1..5,10,20 [default: 1..10, or the best number if sites have opening costs]
    #[arg(short, value_name = "SPEC", value_delimiter = ',', value_parser = ks::parse, allow_negative_numbers = true)]
    k: Vec<RangeInclusive<usize>>,
    /// In place of -k: the fewest centers with this share of the demand, 0 to 1, within --radius
    #[arg(
        long,
        value_name = "SHARE",
        conflicts_with = "k",
        requires = "radius",
        allow_negative_numbers = true
    )]
    cover: Option<f64>,
    #[command(flatten)]
    methods: MethodFlags,
    #[command(flatten)]
    proof: ProofFlags,
    /// Exit with 1 if a plugin fails, is refused or runs out of time
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    problem: ProblemFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    files: PlanFiles,
    /// Write the chart of distance against k, as SVG
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
    #[command(flatten)]
    caller: CallerFlag,
}

impl Run {
    pub fn run(mut self, common: Options, interrupt: &Interrupt) -> Result<()> {
        if self.cover.is_some() {
            self.problem.goal.objective.get_or_insert(Objective::Coverage);
        }
        let options = Options {
            k: self.k.clone(),
            cover: self.cover,
            skips_loads: self.output.format() != OutputFormat::Json && !self.files.are_wanted(),
            ..self.proof.options(self.methods.options(common))
        };
        let clock = options.start_clock();
        let mut files = self.files.listed();
        files.push((self.chart.as_deref(), "svg"));
        let mut inputs = self.problem.inputs(self.graph.as_deref());
        inputs.extend(options.outside().map(|(_, path)| path.as_path()));
        let misnamed = self.output.check(&files, &inputs)?;
        let caller = self.caller.read()?;
        let catalog = options.catalog()?;

        let mut network = self.problem.load(self.graph.as_deref())?;
        if self.cover.is_none() && !is_k_free(&network, &options) {
            ks::resolve(&options.k, &network)?;
        }
        self.files.start(&network)?;
        let unused = catalog.unused(&options.methods, &options.parameters)?;
        let warnings = [caller.adopt(&mut network), misnamed, unused].concat();
        self.output.tell(&network.summary, &warnings);
        let mut solution = interrupt.during(|| solve_with(&network, &catalog, &options, &clock))?;
        solution.methods.iter().for_each(pass_on_output);
        if !self.output.timings() {
            solution = solution.without_timings();
        }
        progress::warn(solution.solving_warnings());
        solution.warnings = [warnings, solution.solving_warnings()].concat();

        self.write(&network, &solution, &caller)?;
        match solution
            .methods
            .iter()
            .find(|run| self.strict && matches!(run.status, Status::Failed | Status::Timeout))
        {
            Some(run) => {
                Err(Error::failure(format!("{} did not finish, and --strict is set", run.name)))
            }
            None => Ok(()),
        }
    }

    fn write(&self, network: &Network, solution: &Solution, caller: &Caller) -> Result<()> {
        let planned = solution
            .results
            .iter()
            .filter(|_| self.files.are_wanted() || solution.compared.is_some());
        let plans: Vec<Plan> = planned.map(Best::plan).collect();
        let names = |vertex| network.label(vertex).into_owned();
        let recipe = caller.recipe(self.output.timings());
        let chart = self.chart.as_deref().map(|path| {
            let chart = pages::run_charts::distances(solution, network, false)?;
            file::write_or_print(Some(path), |out| Ok(out.write_all(chart.0.as_bytes())?))
        });
        let page = || pages::run::page(network, &names, solution, &plans, &recipe);
        let files = self.files.write(network, &names, &plans, page);
        let result = self.output.print(
            || table::solution(network, solution, &plans),
            solution,
            |out| csv::solution(out, solution),
        );
        file::all_written(files.into_iter().chain(chart).chain([result]))
    }
}

fn pass_on_output(run: &MethodRun) {
    run.output
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(OUTPUT_LINES)
        .for_each(|line| progress::say(&run.name, line));
}
