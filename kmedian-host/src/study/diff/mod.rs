//! What has changed between two runs or two studies, of any release.

mod folder;
mod outcomes;

use std::path::Path;

use outcomes::{Answer, Case, Outcomes};
use serde::Serialize;

use crate::support::numbers::percent_above;
use crate::{Error, Result};

/// A method is not slower if it takes less than this many seconds more, which one interruption can cause.
const NOISE_SECONDS: f64 = 0.02;
/// Values that differ by less than this many percent differ by rounding.
const ROUNDING: f64 = 1e-10;

/// What counts as worse. Start from [`DiffOptions::default`] and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DiffOptions {
    /// The share by which a value may be worse: by default 0.001, which is 0.1%.
    pub tolerance: f64,
    /// A method may take this many times as long. By default time does not count.
    pub slower: Option<f64>,
}

impl Default for DiffOptions {
    fn default() -> Self {
        Self { tolerance: 0.001, slower: None }
    }
}

/// The result of [`diff`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diff {
    /// The number of old answers, each for a network, a method, a seed and a k.
    pub compared: usize,
    /// Those that have changed beyond the tolerance, and the methods that are slower.
    pub changes: Vec<Change>,
}

/// One answer or time that has changed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// In a study, the network's name and the seed.
    pub network: Option<String>,
    /// See `network`.
    pub seed: Option<u64>,
    /// The method.
    pub method: String,
    /// The number of centers, unless it is about a time, or about the fewest centers that cover a share.
    pub k: Option<usize>,
    /// How it has changed.
    pub kind: ChangeKind,
    /// The value before, or the unreached demand or the seconds if the change is in those.
    pub old: f64,
    /// The same now, unless it is lost.
    pub new: Option<f64>,
}

/// How an answer has changed. All but `Better` are faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// There is none now.
    Lost,
    /// It leaves more demand unreached.
    ReachesLess,
    /// Its value is worse.
    Worse,
    /// The method takes longer.
    Slower,
    /// Its value is better, or it reaches more.
    Better,
}

impl Diff {
    /// The number of changes for the worse.
    pub fn faults(&self) -> usize {
        self.changes.iter().filter(|change| change.kind != ChangeKind::Better).count()
    }
}

/// Compares two JSON files of `kmhost run`, or two folders of a [study](crate::study). It is an error if
/// they are not about the same problems. A method that only `new` has is no change, and `random` is
/// not compared.
pub fn diff(old: impl AsRef<Path>, new: impl AsRef<Path>, options: &DiffOptions) -> Result<Diff> {
    if !(0.0..1.0).contains(&options.tolerance) {
        return Err(Error::input("--tolerance must be from 0 to below 100%"));
    } else if options.slower.is_some_and(|factor| !(1.0..f64::INFINITY).contains(&factor)) {
        return Err(Error::input("--slower must be a factor of 1 or more"));
    }
    let read = |path: &Path| {
        if path.is_dir() { folder::read(path) } else { outcomes::of_run(path) }
            .map_err(|error| Error::input(error.within(path.display())))
    };
    let (before, now) = (read(old.as_ref())?, read(new.as_ref())?);
    before
        .check_compares_with(&now)
        .map_err(|cause| Error::input(format!("the two cannot be compared: {cause}")))?;
    let change = |case: &Case, (kind, old, new)| {
        let Case { network, seed, method, k } = case.clone();
        Change { network, seed, method, k, kind, old, new }
    };
    let mut changes = Vec::new();
    for (case, answer) in &before.answers {
        changes.extend(
            judge(*answer, now.answer(case), before.is_gain, options.tolerance)
                .map(|found| change(case, found)),
        );
    }
    if let Some(factor) = options.slower {
        changes.extend(
            slower(&before, &now, factor)?
                .into_iter()
                .map(|(case, old, new)| change(case, (ChangeKind::Slower, old, Some(new)))),
        );
    }
    changes.sort_by_key(|change| change.kind);
    Ok(Diff { compared: before.answers.len(), changes })
}

/// How an answer has changed, with its figure before and now.
fn judge(
    old: Answer,
    new: Option<Answer>,
    is_gain: bool,
    tolerance: f64,
) -> Option<(ChangeKind, f64, Option<f64>)> {
    let Some(new) = new else { return Some((ChangeKind::Lost, old.value, None)) };
    let more_unreached = if is_gain { 0.0 } else { percent_above(new.unreached, old.unreached) };
    if more_unreached.abs() > ROUNDING {
        let kind = if more_unreached > 0.0 { ChangeKind::ReachesLess } else { ChangeKind::Better };
        return Some((kind, old.unreached, Some(new.unreached)));
    }
    let percent = percent_above(new.value, old.value) * if is_gain { -1.0 } else { 1.0 };
    let kind = if percent > 0.0 { ChangeKind::Worse } else { ChangeKind::Better };
    (percent.abs() > 100.0 * tolerance + ROUNDING).then_some((kind, old.value, Some(new.value)))
}

/// Each method's run that takes more than `factor` times as long, with its seconds before and now.
fn slower<'a>(
    before: &'a Outcomes,
    now: &Outcomes,
    factor: f64,
) -> Result<Vec<(&'a Case, f64, f64)>> {
    if before.seconds.is_empty() || now.seconds.is_empty() {
        return Err(Error::input("--slower needs times, which --no-timings leaves out"));
    }
    let both =
        before.seconds.iter().filter_map(|(case, &old)| Some((case, old, *now.seconds.get(case)?)));
    Ok(both.filter(|&(_, old, new)| new > factor * old && new > old + NOISE_SECONDS).collect())
}
