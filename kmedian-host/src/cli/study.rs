//! `kmhost study`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::Serialize;

use super::caller::CallerFlag;
use super::flags::{MethodFlags, OutputFlags, OutputFormat, ProofFlags};
use super::interrupt::Interrupt;
use super::problem::ProblemFlags;
use crate::network::summary::Summary;
use crate::output::grid::paragraph;
use crate::output::preface;
use crate::output::sheet::Sheet;
use crate::output::study::SUMMARIES;
use crate::pages::study::folder;
use crate::solve::ks;
use crate::solve::solution::SCHEMA;
use crate::study::provenance::Provenance;
use crate::support::text::count;
use crate::support::{file, progress};
use crate::{Error, Options, Result, Spread, Study, StudyOptions, Warning};

/// A terminal shows so many paired tests: all those of six methods.
const MAX_PAIRS: usize = 15;

#[derive(clap::Args)]
#[command(
    after_help = "--time-limit applies to each network and seed. --demand, --candidates, --clients, --sites, --scores and --sets take a file for all networks, or a folder with a file for each, named by the network's stem."
)]
pub(super) struct StudyFlags {
    /// Networks, or folders of them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The numbers of centers, cut to each network's size. `paper` is 1 to the lesser of 100 and a
    /// quarter of the vertices [default: 1..100, or those of --reference]
    #[arg(short, value_name = "SPEC",  value_delimiter = ',', value_parser = k_part, allow_negative_numbers = true)]
    k: Vec<KPart>,
    /// Run each network with this many seeds, from --seed upwards
    #[arg(long, value_name = "N")]
    seeds: Option<u64>,
    /// Hold the methods against the best known values: rows of network,k,value
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// Test this method against each other one, and no other pairs
    #[arg(long, value_name = "METHOD")]
    against: Option<String>,
    #[command(flatten)]
    proof: ProofFlags,
    /// Run no two methods at once, so that their times are their own
    #[arg(long)]
    one_at_a_time: bool,
    /// Exit with 1 if a network or a plugin fails
    #[arg(long)]
    strict: bool,
    /// Write report.html, the tables and the figures here, and resume from what is here
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Do only part I of N into --out, for I from 1. A run without it then makes the tables
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Solve everything again, whatever --out has
    #[arg(long)]
    fresh: bool,
    /// Add each method's centers to --out and to the JSON
    #[arg(long = "centers")]
    with_centers: bool,
    /// Simulate a spread from each method's centers: cascade:P or sir:BETA
    #[arg(long, value_name = "MODEL")]
    spread: Option<Spread>,
    #[command(flatten)]
    methods: MethodFlags,
    #[command(flatten)]
    problem: ProblemFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    caller: CallerFlag,
}

#[derive(Clone, PartialEq)]
enum KPart {
    Range(RangeInclusive<usize>),
    Paper,
}

fn k_part(text: &str) -> std::result::Result<KPart, String> {
    if text.trim() == "paper" { Ok(KPart::Paper) } else { ks::parse(text).map(KPart::Range) }
}

fn shard(text: &str) -> std::result::Result<(usize, usize), String> {
    let numbers = |(part, parts): (&str, &str)| part.parse().ok().zip(parts.parse().ok());
    text.split_once('/').and_then(numbers).ok_or_else(|| "write it as I/N, such as 3/8".to_owned())
}

#[derive(Serialize)]
struct Tables<'a> {
    schema: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    threads: Option<usize>,
    one_at_a_time: bool,
    verdict: String,
    provenance: Provenance,
    problems: &'a [String],
    warnings: &'a [Warning],
    graphs: IndexMap<&'a str, &'a Summary>,
    tables: IndexMap<&'a str, &'a Sheet>,
}

impl StudyFlags {
    pub fn run(self, common: Options, interrupt: &Interrupt) -> Result<()> {
        let options = self.options(common);
        options.check()?;
        if self.with_centers && self.out.is_none() && self.output.format() != OutputFormat::Json {
            return Err(Error::input("--centers needs --out or --format json"));
        }
        let misnamed = self.check_outputs(&options)?;
        let caller = self.caller.read()?;
        let recipe = caller.recipe(self.output.timings());
        let tell = |kind: &str, message: &str| progress::say(kind, message);
        let study = interrupt.during(|| Study::run(&self.paths, &options, misnamed, tell))?;
        let sheets = study.tables();
        let written = self.out.as_deref().map(|out| folder::write(out, &study, &sheets, &recipe));
        file::all_written(written.into_iter().chain([self.print(
            &study,
            &sheets,
            &recipe.command,
        )]))?;
        if self.strict && !study.problems.is_empty() {
            return Err(Error::failure(format!(
                "the study had {}, and --strict is set",
                count(study.problems.len(), "problem")
            )));
        }
        Ok(())
    }

    fn options(&self, common: Options) -> StudyOptions {
        let range = |part: &KPart| match part {
            KPart::Range(range) => Some(range.clone()),
            KPart::Paper => None,
        };
        StudyOptions {
            solve: Options {
                k: self.k.iter().filter_map(range).collect(),
                ..self.proof.options(self.methods.options(common))
            },
            paper_k: self.k.contains(&KPart::Paper),
            seeds: self.seeds,
            reference: self.reference.clone(),
            against: self.against.clone(),
            out: self.out.clone(),
            shard: self.shard,
            fresh: self.fresh,
            centers: self.with_centers,
            spread: self.spread,
            one_at_a_time: self.one_at_a_time,
            no_timings: !self.output.timings(),
            ..self.problem.study_options()
        }
    }

    fn check_outputs(&self, options: &StudyOptions) -> Result<Vec<Warning>> {
        self.out.as_deref().map(file::create_folder).transpose()?;
        let files = self.out.as_deref().map(folder::files).unwrap_or_default();
        let files: Vec<_> = files.iter().map(|(path, content)| (Some(&**path), *content)).collect();
        let inputs: Vec<&Path> =
            self.paths.iter().chain(options.side_inputs()).map(PathBuf::as_path).collect();
        self.output.check(&files, &inputs)
    }

    fn print(&self, study: &Study, sheets: &[Sheet], command: &str) -> Result<()> {
        let graphs: IndexMap<_, _> = study
            .networks
            .iter()
            .map(|series| (&*series.name, &series.runs[0].solution.graph))
            .collect();
        let columns: Vec<String> = graphs
            .iter()
            .filter_map(|(name, graph)| {
                Some(format!("Columns of {name}: {}", preface::columns(graph)?))
            })
            .collect();
        if self.output.format() == OutputFormat::Csv {
            columns.iter().for_each(|line| progress::say("note", line));
        }
        let text = || {
            if let Some((part, parts)) = self.shard {
                let runs = count(
                    study.networks.iter().map(|series| series.runs.len()).sum::<usize>(),
                    "run",
                );
                return format!(
                    "Part {part} of {parts} has {runs}. The same command without --shard makes the tables.\n"
                );
            }
            let notes = columns
                .iter()
                .chain([&study.terms(), &study.verdict()])
                .map(|note| paragraph(note))
                .collect();
            // The intervals have a row for each network and method, which is too many for a screen.
            let shown = sheets
                .iter()
                .filter(|sheet| SUMMARIES.contains(&sheet.name) && sheet.name != "intervals");
            shown.map(on_screen).chain([notes]).collect::<Vec<_>>().join("\n")
        };
        let json = Tables {
            schema: SCHEMA,
            threads: study.threads().pop(),
            one_at_a_time: self.one_at_a_time,
            verdict: study.verdict(),
            provenance: study.provenance.of_command(command),
            problems: &study.problems,
            warnings: &study.warnings,
            graphs,
            tables: sheets.iter().map(|sheet| (sheet.name, sheet)).collect(),
        };
        self.output.print(text, &json, |out| {
            let name = match (&self.spread, &self.reference) {
                (Some(_), _) => "spread",
                (_, Some(_)) => "reference",
                _ => "quality",
            };
            sheets.iter().filter(|sheet| sheet.name == name).try_for_each(|sheet| sheet.csv(out))
        })
    }
}

/// `sheet` for a terminal, where too many paired tests would push the other tables away.
fn on_screen(sheet: &Sheet) -> String {
    if sheet.name != "pairs" || sheet.rows.len() <= MAX_PAIRS {
        return sheet.text();
    }
    let mut first = sheet.clone();
    first.rows.retain(|row| row[0] == sheet.rows[0][0]);
    first.text() + &format!("--out and --format json have all {} pairs.\n", sheet.rows.len())
}
