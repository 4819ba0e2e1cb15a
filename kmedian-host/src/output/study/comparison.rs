//! The tables that the paper lacks: failures, unreached demand, refiners' gains, gaps, tests and intervals.

use super::parts::{by_network, text, whole, with_columns};
use super::{paper, significance};
use crate::Study;
use crate::output::sheet::{Cell, Sheet};
use crate::study::series::{Reference, Series};
use crate::study::statistics::{Estimate, varies};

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
    sheets.extend(significance::all(study));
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
        column > 0 && study.networks[row].is_matched_by(&study.methods[column - 1])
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

fn intervals(study: &Study) -> Sheet {
    let row = |series: &Series, method: &String| {
        let values = by_seed(series, method);
        // A method that takes no notice of the seed has been observed once.
        let Estimate { mean, low, high, .. } =
            Estimate::of(if varies(&values) { &values } else { values.get(..1)? })?;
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
