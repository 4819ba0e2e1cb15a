//! One problem's runs, and the laws applied to them.

use std::io;
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::case::{Case, Distances, Objective};
use crate::command::{Answer, Files, Outcome};
use crate::laws::{self, Law, law};
use crate::plain::{self, Worth};
use crate::{Rng, generate};

/// No process passes this, up to this many vertices.
const MAX_MEGABYTES: f64 = 400.0;
const MEMORY_VERTICES: usize = 20_000;
/// A run ends within its time limit and these seconds.
const OVERRUN: f64 = 1.5;

/// What a run says if it has neither a set that meets the capacities nor a proof that there is none.
const UNDECIDED: [&str; 2] = ["found no centers", "the time limit ended the search before"];

/// How problems are tried.
#[derive(Clone, Copy)]
pub struct Sweep<'a> {
    /// The program.
    pub kmhost: &'a Path,
    /// The most vertices in a problem.
    pub most_vertices: usize,
    /// The time limit of a proof on a problem that is too large for brute force.
    pub seconds: f64,
    /// Each run's threads.
    pub threads: usize,
    /// Whether time and memory are checked too, which needs a quiet machine.
    pub measures: bool,
}

/// What came of one problem.
pub struct Report {
    /// What kind of problem it is.
    pub description: String,
    /// Each broken law, with the command that broke it.
    pub faults: Vec<String>,
    /// The time of its default run.
    pub seconds: f64,
    /// The peak of the largest process of any run.
    pub megabytes: f64,
}

/// A run's command, and its answers on the scale of the original problem.
struct Run {
    line: String,
    answers: Vec<Answer>,
    /// Whether it says that some k has no set at all.
    has_impossible_k: bool,
}

impl Run {
    fn answer(&self, k: usize) -> Option<&Answer> {
        self.answers.iter().find(|answer| answer.set.len() == k)
    }
}

/// A form of the problem: the original, or the same under other labels with its distances scaled.
struct Form {
    name: &'static str,
    case: Case,
    files: Files,
    factor: f64,
}

struct Trial<'a> {
    sweep: Sweep<'a>,
    case: &'a Case,
    report: Report,
}

impl Sweep<'_> {
    /// Tries the problem of `seed`, whose files it leaves in `folder`.
    pub fn try_problem(self, seed: u64, folder: &Path) -> io::Result<Report> {
        let (case, rng) =
            (&generate::case(seed, self.most_vertices), &mut Rng::seed_from_u64(!seed));
        let factors: &[f64] = match case.distances {
            _ if !case.can_scale() => &[1.0],
            Distances::Points { .. } => &[1024.0, 0.125],
            _ => &[1.0, 1000.0, 0.125, 0.001, 3.0],
        };
        let factor = *factors.choose(rng).unwrap_or(&1.0);
        let form = |name, factor, shuffle| -> io::Result<Form> {
            let case = case.scaled(factor);
            Ok(Form {
                name,
                files: Files::write(&case, &folder.join(name), shuffle)?,
                case,
                factor,
            })
        };
        let (original, changed) =
            (form("original", 1.0, None)?, form("changed", factor, Some(&mut rng.clone()))?);
        let description =
            format!("{} vertices, k = {:?}, {}", case.vertices(), case.ks, case.traits.join(" "));
        let report = Report { description, faults: Vec::new(), seconds: 0.0, megabytes: 0.0 };
        let mut trial = Trial { sweep: self, case, report };

        let ks: Vec<String> = case.ks.iter().map(usize::to_string).collect();
        let ks = format!("-k {}", ks.join(","));
        let limit = (!trial.is_small()).then_some(self.seconds);
        let proof = ["--exact", "--exact", "--certify", "--gap 0.1%"][rng.random_range(0..4)];
        // A false proof is likeliest from a poor set.
        let start = ["--methods random", "--methods greedy"][rng.random_range(0..2)];
        let default = trial.run(&original, &ks, None)?;
        let others = [
            trial.run(&changed, &format!("{ks} {proof} --seed 1"), limit)?,
            trial.run(
                &original,
                &format!("{ks} --exact {start}"),
                limit.map(|limit| limit * rng.random::<f64>()),
            )?,
        ];
        case.ks.iter().for_each(|&k| trial.compare(k, &default, &others));
        trial.cover(&original, &default, limit)?;
        trial.free_k(&original, &default, limit)?;
        Ok(trial.report)
    }
}

impl Trial<'_> {
    fn is_small(&self) -> bool {
        self.case.vertices() <= generate::SMALL
    }

    fn note(&mut self, line: &str, law: Law) {
        self.report.faults.extend(law.err().map(|fault| format!("{fault}: {line}")));
    }

    /// Runs kmhost on `form`, and checks what needs no other run.
    fn run(&mut self, form: &Form, flags: &str, limit: Option<f64>) -> io::Result<Run> {
        let limited = limit.map_or(String::new(), |limit| format!(" --time-limit {limit:.2}"));
        let flags = format!("{flags}{limited} --threads {}", self.sweep.threads);
        let line = format!("(cd {}; {})", form.name, form.files.line(&flags));
        let outcome = form.files.run(self.sweep.kmhost, &flags)?;
        self.note(&line, self.ends_well(&outcome, !flags.starts_with("-k")));
        if self.sweep.measures {
            self.note(&line, self.keeps_limits(&outcome, limit));
        }
        if self.report.seconds == 0.0 {
            self.report.seconds = outcome.seconds;
        }
        self.report.megabytes = self.report.megabytes.max(outcome.megabytes);
        let (mut answers, factor) = (outcome.answers, self.case.value_factor(form.factor));
        for answer in &mut answers {
            self.note(&line, laws::is_sound(&form.case, answer));
            answer.worth.value /= factor;
            answer.bound = answer.bound.map(|bound| bound / factor);
        }
        let is_undecided = UNDECIDED.iter().any(|words| outcome.messages.contains(words));
        Ok(Run {
            line,
            answers,
            has_impossible_k: outcome.messages.contains("is impossible") && !is_undecided,
        })
    }

    /// Every k has an answer, unless capacities or rules are said to be in the way, and no method fails.
    fn ends_well(&self, outcome: &Outcome, finds_k: bool) -> Law {
        let Outcome { code, messages, answers, .. } = outcome;
        let is_whole =
            *code == Some(0) && answers.len() == if finds_k { 1 } else { self.case.ks.len() };
        let is_excused = (self.case.capacities.is_some() || self.case.rules.has_limits())
            && UNDECIDED.iter().chain(&["is impossible"]).any(|words| messages.contains(words));
        let has_failed = messages.contains(" failed: ") || messages.contains("panicked");
        law((is_whole || is_excused) && !has_failed, || {
            format!("exit code {code:?}, {}", messages.trim())
        })
    }

    fn keeps_limits(&self, outcome: &Outcome, limit: Option<f64>) -> Law {
        let Outcome { seconds, megabytes, .. } = *outcome;
        law(limit.is_none_or(|limit| seconds <= limit + OVERRUN), || {
            format!("it took {seconds:.1} s")
        })?;
        law(megabytes <= MAX_MEGABYTES || self.case.vertices() > MEMORY_VERTICES, || {
            format!("it took {megabytes:.0} MB")
        })
    }

    /// Holds the answers for `k` against each other, and against brute force if that is quick.
    fn compare(&mut self, k: usize, default: &Run, others: &[Run]) {
        let (case, runs) = (self.case, || [default].into_iter().chain(others));
        let mut known: Vec<Worth> = runs().filter_map(|run| Some(run.answer(k)?.worth)).collect();
        known.extend(self.is_small().then(|| plain::optimum(case, k)).flatten());
        let better = |best: Worth, other: Worth| {
            if other.beats(best, case.objective, 0.0) { other } else { best }
        };
        let Some(best) = known.iter().copied().reduce(better) else { return };
        for run in runs() {
            let must_prove = self.is_small() && run.line.contains("--exact");
            let verdict = match run.answer(k) {
                Some(answer) => known
                    .iter()
                    .try_for_each(|&known| laws::withstands(case, answer, known))
                    .and(law(answer.is_optimal || !must_prove, || {
                        format!("{answer:?} is not proved")
                    })),
                None => law(!run.has_impossible_k && run.line.contains("--time-limit"), || {
                    format!("there is no answer, and a set has {best:?}")
                }),
            };
            self.note(&run.line, verdict.map_err(|fault| format!("k = {k}: {fault}")));
        }
        let verdict = default.answer(k).map_or(Ok(()), |answer| laws::is_good(case, answer, best));
        self.note(&default.line, verdict.map_err(|fault| format!("k = {k}: {fault}")));
    }

    /// Leaves the number of centers to the opening costs, and holds the answer against sets of any size.
    fn free_k(&mut self, form: &Form, default: &Run, limit: Option<f64>) -> io::Result<()> {
        let case = self.case;
        if case.rules.rate.is_none() || default.answers.is_empty() {
            return Ok(());
        }
        let run = self.run(form, "--exact", limit)?;
        // Trying every assignment to many centers takes too long.
        let most = if case.capacities.is_some() { 4 } else { case.sites };
        let sizes = (case.fixed.len().max(1)..=most).filter(|_| self.is_small());
        let mut known: Vec<Worth> = sizes.filter_map(|k| plain::optimum(case, k)).collect();
        known.extend(default.answers.iter().map(|answer| answer.worth));
        let verdict = match run.answers.first() {
            Some(answer) => known
                .iter()
                .try_for_each(|&known| laws::withstands(case, answer, known))
                .and(law(answer.is_optimal || limit.is_some(), || {
                    format!("{answer:?} is not proved")
                })),
            None => {
                law(!run.has_impossible_k && limit.is_some(), || "there is no answer".to_owned())
            }
        };
        self.note(&run.line, verdict);
        Ok(())
    }

    /// Asks for the fewest centers that cover nearly what the default's largest set does.
    fn cover(&mut self, form: &Form, default: &Run, limit: Option<f64>) -> io::Result<()> {
        let (Objective::Coverage(_), Some(known)) = (self.case.objective, default.answers.last())
        else {
            return Ok(());
        };
        if self.case.rules.has_limits() || known.worth.value == 0.0 {
            return Ok(());
        }
        let need = 0.999 * known.worth.value;
        let run =
            self.run(form, &format!("--cover {} --exact", need / self.case.total_demand()), limit)?;
        for Answer { set, worth, k_bound, .. } in &run.answers {
            let suffices =
                |&k: &usize| plain::optimum(self.case, k).is_some_and(|best| best.value >= need);
            let sizes = self.case.fixed.len().max(1)..known.set.len();
            let fewest =
                sizes.filter(|_| self.is_small()).find(suffices).unwrap_or(known.set.len());
            let is_right = worth.value >= need * (1.0 - plain::ROUNDING)
                && k_bound.is_some_and(|k_bound| k_bound <= fewest.min(set.len()));
            let fault = || {
                format!(
                    "{} centers cover {} above {k_bound:?}, and {fewest} cover {need}",
                    set.len(),
                    worth.value
                )
            };
            self.note(&run.line, law(is_right, fault));
        }
        Ok(())
    }
}
