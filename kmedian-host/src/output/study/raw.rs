//! Every run's results, for the user's own analysis.

use super::parts::{USED, text, whole};
use crate::output::sheet::{Cell, Sheet};
use crate::output::yardstick::Yardstick;
use crate::study::run::{RANDOM, Run};
use crate::study::series::Series;
use crate::{Best, Objective, Score, Status, Study};

/// The last column of the data, in a study that has such demand.
const UNREACHED: &str = "unreached_demand";

pub(super) fn all(study: &Study) -> Vec<Sheet> {
    let mut sheets = vec![runs(study)];
    sheets.extend(study.options.solve.wants_proof().then(|| bounds(study)));
    sheets.extend(study.options.centers.then(|| centers(study)));
    sheets
}

/// A network, a method, a seed and a k.
pub(super) struct Case<'a> {
    pub series: &'a Series,
    pub method: &'a str,
    pub run: &'a Run,
    /// The number of the value of k.
    pub at: usize,
    pub best: &'a Best,
}

impl Case<'_> {
    /// A row that says which case it is, and then has `cells`.
    pub fn row(&self, cells: impl IntoIterator<Item = Cell>) -> Vec<Cell> {
        let place =
            [text(&self.series.name), text(self.method), seed(self.run), whole(self.best.k)];
        place.into_iter().chain(cells).collect()
    }
}

pub(super) fn cases(study: &Study) -> Vec<Case<'_>> {
    let mut cases = Vec::new();
    for series in &study.networks {
        for method in &study.methods {
            for run in &series.runs {
                let results = run.solution.results.iter().enumerate();
                cases.extend(results.map(|(at, best)| Case { series, method, run, at, best }));
            }
        }
    }
    cases
}

/// As text if a float would round it.
fn seed(run: &Run) -> Cell {
    let seed = run.solution.seed;
    if seed < 1 << f64::MANTISSA_DIGITS {
        Cell::Number(seed as f64, 0)
    } else {
        text(&seed.to_string())
    }
}

fn runs(study: &Study) -> Sheet {
    let has_unreached = study.leaves_unreached();
    let has_value = study.options.objective != Objective::Median;
    let row = |case: &Case| {
        let Case { method, run, best, at, .. } = *case;
        let status = if method == RANDOM {
            best.baseline.map_or(Status::Timeout, |_| Status::Ok)
        } else {
            run.method(method).map_or(Status::Skipped, |method| method.status)
        };
        let figure = |of: fn(Score) -> f64| Cell::number(run.score(at, method).map(of), 4);
        let cells = [
            figure(|score| score.farness),
            figure(|score| score.average_distance),
            Cell::number(run.seconds(method), 4),
            text(status.name()),
        ];
        let unreached = has_unreached.then(|| figure(|score| score.unreached_demand));
        let used = USED.map(|figure| Cell::number(run.used(method, figure), 4));
        let value = has_value.then(|| figure(|score| score.value));
        case.row(cells.into_iter().chain(unreached).chain(value).chain(used))
    };
    let header =
        ["network", "method", "seed", "k", "farness", "average_distance", "seconds", "status"];
    let header = header.into_iter().chain(has_unreached.then_some(UNREACHED));
    let header = header.chain(has_value.then_some("value")).chain(["cpu_seconds", "megabytes"]);
    let mut sheet = Sheet::new("runs", "Every result", header, cases(study).iter().map(row));
    sheet.withheld =
        if study.has_timings() { &[] } else { &["seconds", "cpu_seconds", "megabytes"] };
    sheet
}

fn bounds(study: &Study) -> Sheet {
    let (mut rows, has_unreached) = (Vec::new(), study.leaves_unreached());
    let has_value = study.options.objective != Objective::Median;
    for series in &study.networks {
        for run in &series.runs {
            rows.extend(run.solution.results.iter().map(|best| {
                let mut cells = vec![
                    text(&series.name),
                    seed(run),
                    whole(best.k),
                    Cell::Number(best.farness, 4),
                    Cell::number(best.lower_bound, 4),
                    text(&best.optimal.to_string()),
                ];
                cells.extend(has_unreached.then_some(Cell::Number(best.unreached_demand, 4)));
                let values = [Some(best.value), best.bound].into_iter().filter(|_| has_value);
                cells.extend(values.map(|value| Cell::number(value, 4)));
                cells
            }));
        }
    }
    let header = ["network", "seed", "k", "farness", "lower_bound", "optimal"];
    let header = header.into_iter().chain(has_unreached.then_some(UNREACHED));
    let header = header.chain(["value", "bound"].into_iter().filter(|_| has_value));
    let yardstick = Yardstick::Value(study.options.objective);
    let title =
        format!("The best {} found, and its {}", yardstick.full_name(), yardstick.bound_name());
    Sheet::new("bounds", title, header, rows)
}

fn centers(study: &Study) -> Sheet {
    let mut rows = Vec::new();
    for case in cases(study).iter().filter(|case| case.method != RANDOM) {
        let labels =
            case.run.details.get(case.method).and_then(|details| details.centers.get(case.at));
        rows.extend(labels.into_iter().flatten().map(|label| case.row([text(label)])));
    }
    Sheet::new(
        "centers",
        "Each method's centers",
        ["network", "method", "seed", "k", "label"],
        rows,
    )
}
