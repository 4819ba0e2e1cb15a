//! `kmhost run`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::caller::{Caller, CallerFlag};
use super::files::PlanFiles;
use super::flags::{MethodFlags, OutputFlags, OutputFormat, ProofFlags};
use super::interrupt::Interrupt;
use super::problem::ProblemFlags;
use super::values::{self, List};
use crate::output::{csv, table};
use crate::solve::plan::Plan;
use crate::solve::{ks, solve_with};
use crate::support::{file, progress};
use crate::{Best, Error, MethodRun, Network, Objective, Options, Result, Solution, Status, pages};

/// How many lines of what a plugin printed are passed on: enough to debug by, and less than a
/// screen.
const OUTPUT_LINES: usize = 20;

#[derive(clap::Args)]
pub(super) struct Run {
    /// The graph's file, or - for standard input [default: a built-in example]
    graph: Option<PathBuf>,
    /// The numbers of centers, such as 10, 1..100 or 1..5,10,20 [default: 1..10]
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
    /// Today's sites, to show beside the answer
    #[arg(long, value_name = "LABELS", value_parser = values::list, allow_hyphen_values = true)]
    compare: Vec<List>,
    #[command(flatten)]
    files: PlanFiles,
    /// Write the chart of distance against k, as SVG
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
    #[command(flatten)]
    caller: CallerFlag,
}

#[derive(serde::Serialize)]
struct Answer<'a> {
    #[serde(flatten)]
    solution: &'a Solution,
    /// Today's sites.
    #[serde(skip_serializing_if = "Option::is_none")]
    compared: Option<&'a Plan>,
}

impl Run {
    pub fn run(mut self, common: Options, interrupt: &Interrupt) -> Result<()> {
        if self.cover.is_some() {
            self.problem.goal.objective.get_or_insert(Objective::Coverage);
        }
        let options = Options {
            k: self.k.clone(),
            cover: self.cover,
            skips_loads: self.output.format() != OutputFormat::Json && !self.needs_plans(),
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
        if self.cover.is_none() {
            ks::resolve(&options.k, &network)?;
        }
        self.files.start(&network)?;
        let compared = self.today(&network).map_err(|error| error.within("--compare"))?;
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

        self.write(
            &network,
            &Answer { solution: &solution, compared: compared.as_ref() },
            &caller,
        )?;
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

    /// Whether some output looks into each k's loads or assignment.
    fn needs_plans(&self) -> bool {
        self.files.are_wanted() || !self.compare.is_empty()
    }

    /// The sites of `--compare`. They stand already, so they need not be candidates.
    fn today(&self, network: &Network) -> Result<Option<Plan>> {
        let sites = network.find_all(&values::joined(&self.compare))?;
        (!sites.is_empty()).then(|| Plan::of(network, sites)).transpose()
    }

    fn write(&self, network: &Network, answer: &Answer, caller: &Caller) -> Result<()> {
        let Answer { solution, compared } = *answer;
        let planned = solution.results.iter().filter(|_| self.needs_plans());
        let plans: Vec<Plan> = planned.map(Best::plan).collect();
        let names = |vertex| network.label(vertex).into_owned();
        let recipe = caller.recipe(self.output.timings());
        let chart = self.chart.as_deref().map(|path| {
            let chart = pages::run_charts::distances(solution, network)?;
            file::write_or_print(Some(path), |out| Ok(out.write_all(chart.0.as_bytes())?))
        });
        let page = || pages::run::page(network, &names, solution, &plans, compared, &recipe);
        let files = self.files.write(network, &names, &plans, page);
        let result = self.output.print(
            || table::solution(network, solution, &plans, compared),
            answer,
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
