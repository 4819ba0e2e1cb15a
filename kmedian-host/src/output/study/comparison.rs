//! The tables that the paper lacks: failures, unreached demand, refiners' gains, gaps, tests and intervals.

use super::paper;
use super::parts::{by_network, text, whole, with_columns};
use crate::Study;
use crate::output::sheet::{Cell, Sheet};
use crate::study::ranking::TIE;
use crate::study::series::{Reference, Series};
use crate::study::statistics::{Estimate, holm};

/// A corrected p-value below this is marked, as is the custom.
const SIGNIFICANT: f64 = 0.05;

/// Those that have something to say.
pub(super) fn all(study: &Study) -> Vec<Sheet> {
    let mut sheets = vec![failures(study)];
    sheets.extend(study.leaves_unreached().then(|| unreached(study)));
    sheets.push(gains(study));
    let title = match study.options.objective.is_gain() {
        true => "Below the upper bound, mean over k (%). No method is further from the optimum",
        false => "Above the lower bound, mean over k (%). No method is further from the optimum",
    };
    sheets.extend(
        study
            .options
            .solve
            .certifies()
            .then(|| paper::above(study, ("gaps", title), Reference::Bound)),
    );
    sheets.push(pairs(study));
    sheets.extend((study.options.seeds > Some(1)).then(|| intervals(study)));
    sheets.retain(|sheet| !sheet.rows.is_empty() && sheet.header.len() > 1);
    sheets
}

/// The `row` of each network and method that has one.
fn by_network_and_method(
    study: &Study,
    row: impl Fn(&Series, &String) -> Option<Vec<Cell>>,
) -> Vec<Vec<Cell>> {
    let pairs = |series| study.methods.iter().map(move |method| (series, method));
    study
        .networks
        .iter()
        .flat_map(pairs)
        .filter_map(|(series, method)| row(series, method))
        .collect()
}

fn failures(study: &Study) -> Sheet {
    let row = |series: &Series, method: &String| {
        let runs = series.runs.iter().filter_map(|run| run.method(method));
        let failed: Vec<_> = runs.filter(|run| run.error.is_some()).collect();
        let first = failed.first()?;
        let cause = first.error.as_deref()?;
        Some(vec![
            text(&series.name),
            text(method),
            text(first.status.name()),
            whole(failed.len()),
            text(cause),
        ])
    };
    let rows = by_network_and_method(study, row);
    let columns = [
        ("network", "Network"),
        ("method", "Method"),
        ("status", "Status"),
        ("seeds", "Seeds"),
        ("cause", "First cause"),
    ];
    with_columns(("failures", "Methods that failed, were stopped or were skipped"), &columns, rows)
}

fn unreached(study: &Study) -> Sheet {
    let cell = |series: &Series, method: &str| Cell::number(series.unreached(method), 1);
    let names = ("unreached", "Unreached demand, mean over k");
    by_network(study, names, &study.methods, cell).marking(|row, column| {
        column > 0 && study.networks[row].is_answered_by(&study.methods[column - 1])
    })
}

fn gains(study: &Study) -> Sheet {
    let is_refiner =
        |method: &&String| study.networks.iter().any(|series| series.gain(method).is_some());
    let refiners: Vec<String> = study.methods.iter().filter(is_refiner).cloned().collect();
    let names = ("gains", "Each refiner's gain over its start, mean over k (%)");
    by_network(study, names, &refiners, |series, method| Cell::number(series.gain(method), 2))
}

/// `method`'s percent above the best with each seed, if it answered with all.
fn by_seed(series: &Series, method: &str) -> Vec<f64> {
    let values = series.runs.iter().map(|run| series.run_above(Reference::Best, run, method));
    values.collect::<Option<_>>().unwrap_or_default()
}

/// A test for each two methods. Values of k are nested and seeds share a network, so a pair of
/// values is a network's means, unless there is only one network.
fn pairs(study: &Study) -> Sheet {
    let (mut standings, mut unit) = (study.standings(Reference::Best), "the common networks");
    standings.retain(|standing| standing.rank.is_some());
    if let [only] = study.common()[..] {
        standings.iter_mut().for_each(|standing| standing.values = by_seed(only, standing.method));
        unit = "the seeds of one network";
    }
    let mut tests = Vec::new();
    for (at, one) in standings.iter().enumerate() {
        for other in &standings[at + 1..] {
            let difference = |(a, b): (&f64, &f64)| if (a - b).abs() > TIE { a - b } else { 0.0 };
            let differences: Vec<f64> =
                one.values.iter().zip(&other.values).map(difference).collect();
            if let Some(estimate @ Estimate { p_value: Some(p_value), .. }) =
                Estimate::of(&differences)
            {
                tests.push((one, other, estimate, p_value));
            }
        }
    }
    let corrected = holm(&tests.iter().map(|test| test.3).collect::<Vec<_>>());
    let rows =
        tests.iter().zip(&corrected).map(|(&(one, other, estimate, p_value), &corrected)| {
            vec![
                text(one.method),
                text(other.method),
                Cell::Number(estimate.mean, 2),
                Cell::number(estimate.low, 2),
                Cell::number(estimate.high, 2),
                Cell::precise(p_value),
                Cell::precise(corrected),
            ]
        });
    let columns = [
        ("method", "Method"),
        ("other", "Against"),
        ("difference", "Difference"),
        ("ci_low", "95% CI from"),
        ("ci_high", "to"),
        ("p_value", "p"),
        ("p_holm", "p, corrected"),
    ];
    let title = format!(
        "Paired t-tests of the percent above the best, over {unit}, with Holm's correction"
    );
    with_columns(("pairs", &title), &columns, rows)
        .marking(|row, column| column == 6 && corrected[row] < SIGNIFICANT)
}

fn intervals(study: &Study) -> Sheet {
    let row = |series: &Series, method: &String| {
        let Estimate { mean, low, high, .. } = Estimate::of(&by_seed(series, method))?;
        let figures = [Some(mean), low, high].map(|figure| Cell::number(figure, 2));
        Some([text(&series.name), text(method)].into_iter().chain(figures).collect())
    };
    let rows = by_network_and_method(study, row);
    let columns = [
        ("network", "Network"),
        ("method", "Method"),
        ("above_best", "Above the best"),
        ("ci_low", "95% CI from"),
        ("ci_high", "to"),
    ];
    with_columns(
        ("intervals", "Table 7 with its confidence intervals over the seeds (%)"),
        &columns,
        rows,
    )
}
