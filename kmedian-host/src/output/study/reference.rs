//! The methods against the best known values, as papers print it.

use super::parts::{text, whole, with_columns};
use crate::output::sheet::{Cell, Sheet};
use crate::study::run::RANDOM;
use crate::study::series::{Reference, Series};
use crate::study::statistics::TIE;
use crate::support::numbers::{mean, mean_of_all};
use crate::{Score, Study};

const COLUMNS: [(&str, &str); 9] = [
    ("network", "Network"),
    ("k", "k"),
    ("method", "Method"),
    ("value", "Value"),
    ("reference", "Best known"),
    ("above", "Above (%)"),
    ("seconds_to_target", "Seconds to it"),
    // These two are only for several seeds.
    ("best_value", "Best value"),
    ("seeds_on_target", "Seeds on it"),
];

pub(super) fn all(study: &Study) -> Vec<Sheet> {
    let width = if study.options.seeds > Some(1) { COLUMNS.len() } else { COLUMNS.len() - 2 };
    let mut rows = Vec::new();
    for series in &study.networks {
        for (at, k) in series.ks().enumerate().filter(|(_, k)| series.known.contains_key(k)) {
            let methods = study.methods.iter().filter(|method| *method != RANDOM);
            rows.extend(methods.map(|method| row(series, at, k, method)[..width].to_vec()));
        }
    }
    let is_met = Vec::from_iter(
        rows.iter().map(|row| matches!(row[5], Cell::Number(above, _) if above <= TIE)),
    );
    let title =
        "Against the best known values, mean over the seeds. A negative percentage is a new record";
    let mut sheet = with_columns(("reference", title), &COLUMNS[..width], rows)
        .marking(|row, column| column == 3 && is_met[row]);
    sheet.withheld = if study.has_timings() { &[] } else { &["seconds_to_target"] };
    Vec::from_iter(study.options.reference.as_ref().map(|_| sheet))
}

/// `k` is value number `at`.
fn row(series: &Series, at: usize, k: usize, method: &str) -> [Cell; COLUMNS.len()] {
    // The best known set is taken to reach as much as any that was found.
    let target =
        series.reference(Reference::Best, at).map(|best| Score { value: series.known[&k], ..best });
    let above = |score: Score| {
        score.excess_over(target?).map(|above| if above.abs() <= TIE { 0.0 } else { above })
    };
    let suffices = |score| above(score).is_some_and(|above| above <= 0.0);
    let scores = || series.runs.iter().map(|run| run.score(at, method));
    let seconds =
        mean(series.runs.iter().filter_map(|run| run.seconds_until(at, method, suffices)));
    let value = |value: Option<f64>| {
        Cell::number(value, if value.is_some_and(|value| value.fract() == 0.0) { 0 } else { 2 })
    };
    [
        text(&series.stem),
        whole(k),
        text(method),
        value(mean_of_all(scores().map(|score| Some(score?.value)))),
        value(Some(series.known[&k])),
        Cell::number(mean_of_all(scores().map(|score| above(score?))), 2),
        seconds.map_or(Cell::Empty, Cell::precise),
        value(Score::best(scores().flatten()).map(|best| best.value)),
        whole(scores().flatten().filter(|&score| suffices(score)).count()),
    ]
}
