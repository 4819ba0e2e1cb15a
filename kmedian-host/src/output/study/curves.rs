//! The data of the figures that span all networks.

use super::parts::{shown_name, text, with_columns};
use crate::Study;
use crate::output::sheet::{Cell, Sheet};
use crate::study::run::Run;
use crate::study::series::{Reference, Series};
use crate::study::statistics::TIE;
use crate::support::numbers::mean_of_all;

/// The steps of a profile in each power of ten: nearly even on a log axis, and short to write.
const STEPS: [f64; 10] = [10.0, 12.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0, 80.0];
/// A profile's margins run from 0.01% through this many powers of ten, to 8,000%.
const POWERS: i32 = 6;
/// A point of quality against time is left out if the next one is less than this much later.
const TIME_STEP: f64 = 1.2;

pub(super) fn all(study: &Study) -> Vec<Sheet> {
    let mut sheets = vec![profile_sheet(study)];
    sheets.extend(study.has_timings().then(|| anytime_sheet(study)));
    sheets
}

/// For each of `margins`, the percentage of cases in which `method` is within that percent of the
/// best. A case is a network, a seed and a k. One that it did not answer counts against it.
pub(super) fn share_within(study: &Study, method: &str, margins: &[f64]) -> Vec<f64> {
    let mut cases = Vec::new();
    for series in &study.networks {
        for run in &series.runs {
            cases.extend(
                (0..run.solution.results.len()).map(|at| series.above_best(run, at, method)),
            );
        }
    }
    let within =
        |margin: f64| cases.iter().flatten().filter(|&&above| above <= margin + TIE).count();
    margins.iter().map(|&margin| 100.0 * within(margin) as f64 / cases.len() as f64).collect()
}

/// The performance profile (Dolan and Moré 2002): margins, and each method's shares within them.
/// It ends where no share grows any more.
pub(crate) fn profile(study: &Study) -> (Vec<f64>, Vec<Vec<f64>>) {
    let steps = (0..POWERS).flat_map(|power| STEPS.map(|step| step * 10f64.powi(power) / 1000.0));
    let mut margins: Vec<f64> = std::iter::once(0.0).chain(steps).collect();
    let mut shares: Vec<_> =
        study.methods.iter().map(|method| share_within(study, method, &margins)).collect();
    let last =
        (1..margins.len()).rfind(|&at| shares.iter().any(|shares| shares[at] > shares[at - 1]));
    margins.truncate(last.unwrap_or(0).max(STEPS.len()) + 2);
    shares.iter_mut().for_each(|shares| shares.truncate(margins.len()));
    (margins, shares)
}

fn profile_sheet(study: &Study) -> Sheet {
    let (margins, shares) = profile(study);
    let row = |(at, &margin): (usize, &f64)| {
        std::iter::once(Cell::Number(margin, 3))
            .chain(shares.iter().map(|shares| Cell::Number(shares[at], 1)))
            .collect()
    };
    let methods = study.methods.iter().map(|method| (&**method, shown_name(method)));
    let columns: Vec<_> = std::iter::once(("margin", "Margin (%)")).chain(methods).collect();
    let title = "Performance profile: cases within a margin of the best (%)";
    with_columns(("profile", title), &columns, margins.iter().enumerate().map(row))
}

/// The times at which `method` had answered every k of one run, with its percent above the best.
fn course(series: &Series, run: &Run, method: &str) -> Vec<(f64, f64)> {
    let details = run.details.get(method);
    // A refiner has its start from the outset.
    let start = details
        .and_then(|details| series.mean_above(Reference::Best, |at| *details.start.get(at)?));
    let moments = details.into_iter().flat_map(|details| &details.interim);
    let interim = moments.filter_map(|moment| {
        Some((moment.seconds, series.mean_above(Reference::Best, |at| moment.scores[at])?))
    });
    let last = run.seconds(method).zip(series.run_above(Reference::Best, run, method));
    start.map(|above| (0.0, above)).into_iter().chain(interim).chain(last).collect()
}

/// Seconds, and `method`'s mean percent above the best if each run on the `networks` had
/// stopped then. It starts once they all have answers.
pub(crate) fn anytime(networks: &[&Series], method: &str) -> Vec<(f64, f64)> {
    let mut courses = Vec::new();
    for series in networks {
        if series.has(Reference::Best) {
            courses.extend(series.runs.iter().map(|run| course(series, run, method)));
        }
    }
    let mut times: Vec<f64> = courses.iter().flatten().map(|point| point.0).collect();
    times.sort_by(|a, b| b.total_cmp(a));
    times.dedup_by(|earlier, kept| *earlier * TIME_STEP >= *kept);
    let point = |&time: &f64| {
        let reached =
            |course: &Vec<(f64, f64)>| Some(course.iter().rfind(|point| point.0 <= time)?.1);
        Some((time, mean_of_all(courses.iter().map(reached))?))
    };
    times.iter().rev().filter_map(point).collect()
}

fn anytime_sheet(study: &Study) -> Sheet {
    let rows = study.methods.iter().flat_map(|method| {
        let row =
            |(seconds, above)| vec![text(method), Cell::precise(seconds), Cell::Number(above, 2)];
        anytime(&study.common(), method).into_iter().map(row)
    });
    let columns =
        [("method", "Method"), ("seconds", "Seconds"), ("above_best", "Above the best (%)")];
    with_columns(("anytime", "Quality against time, mean over the common networks"), &columns, rows)
}
