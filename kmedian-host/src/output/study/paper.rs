//! The paper's tables.

use super::curves::share_within;
use super::parts::{USED, by_network, shown_name, text, whole, with_columns};
use crate::Study;
use crate::output::sheet::{Cell, Sheet};
use crate::study::ranking::{self, Field, Standing};
use crate::study::series::{Reference, Series};
use crate::study::statistics::TIE;
use crate::support::numbers::{mean, mean_of_all};

/// The margins of Table 5, in percent.
const MARGINS: [f64; 4] = [0.0, 1.0, 10.0, 100.0];

pub(super) fn all(study: &Study) -> Vec<Sheet> {
    let mut sheets = vec![sizes(study)];
    if study.options.solve.exact {
        let title = "Table 3. Mean error against the optimum, over the k that were proved (%)";
        sheets.push(above(study, ("error", title), Reference::Optimum));
        let title = "Table 4. Mean error against the optimum over the common networks (%)";
        sheets.push(overall(
            study,
            ("error_overall", title),
            ("error", "Error"),
            Reference::Optimum,
        ));
    }
    sheets.push(within(study));
    sheets.extend(study.has_timings().then(|| cost(study)));
    sheets.push(above(
        study,
        ("quality", "Table 7. Above the best, mean over k (%)"),
        Reference::Best,
    ));
    sheets.push(ranks(study));
    sheets.extend(study.has_timings().then(|| times(study)));
    let title = "Table 10. Above the best, mean over the common networks (%)";
    sheets.push(overall(
        study,
        ("overall", title),
        ("above_best", "Above the best"),
        Reference::Best,
    ));
    sheets
}

fn sizes(study: &Study) -> Sheet {
    let row = |series: &Series| {
        let graph = &series.runs[0].solution.graph;
        let mean_degree = 2.0 * graph.edges as f64 / graph.vertices as f64;
        let of_edges = [
            whole(graph.edges),
            Cell::Number(mean_degree, 1),
            whole(graph.max_degree),
            Cell::Number(graph.max_degree as f64 / mean_degree, 1),
        ];
        let of_edges =
            of_edges.map(|cell| if graph.distances.is_graph() { cell } else { Cell::Empty });
        [text(&series.name), whole(graph.vertices)].into_iter().chain(of_edges).collect()
    };
    let columns = [
        ("network", "Network"),
        ("vertices", "Vertices"),
        ("edges", "Edges"),
        ("mean_degree", "Mean degree"),
        ("max_degree", "Max degree"),
        ("max_over_mean", "Max / mean"),
    ];
    let rows = study.networks.iter().map(row);
    let is_largest = |series: &Series| {
        let graph = &series.runs[0].solution.graph;
        graph.distances.is_graph() && graph.components.is_none()
    };
    let title = match study.networks.iter().all(is_largest) {
        true => "Table 1. Each network's largest component",
        false => "Table 1. Each network's size",
    };
    with_columns(("networks", title), &columns, rows)
}

/// The rank of each method on each network alone.
fn ranks_by_network(study: &Study, reference: Reference) -> Vec<Vec<Option<usize>>> {
    let ranks = |series| {
        let standings = ranking::standings(&[], &Field::of_one(series), &study.methods, reference);
        standings.iter().map(|standing| standing.rank).collect()
    };
    study.networks.iter().map(ranks).collect()
}

/// Marks the cells of a table by network whose method has the first of `ranks`.
fn with_firsts(sheet: Sheet, ranks: &[Vec<Option<usize>>]) -> Sheet {
    sheet.marking(|row, column| column > 0 && ranks[row][column - 1] == Some(1))
}

/// Each method's percent above `reference` on each network.
pub(super) fn above(study: &Study, names: (&'static str, &str), reference: Reference) -> Sheet {
    let cell = |series: &Series, method: &str| Cell::number(series.above(reference, method), 1);
    with_firsts(by_network(study, names, &study.methods, cell), &ranks_by_network(study, reference))
}

fn ranks(study: &Study) -> Sheet {
    let ranks = ranks_by_network(study, Reference::Best);
    let names = ("ranks", "Table 8. Ranks by Table 7");
    let mut sheet = by_network(study, names, &study.methods, |_, _| Cell::Empty);
    for (row, ranks) in sheet.rows.iter_mut().zip(&ranks) {
        row.splice(1.., ranks.iter().map(|rank| rank.map_or(Cell::Empty, whole)));
    }
    with_firsts(sheet, &ranks)
}

fn times(study: &Study) -> Sheet {
    let cell =
        |series: &Series, method: &str| series.seconds(method).map_or(Cell::Empty, Cell::precise);
    let sheet = by_network(study, ("times", "Table 9. Seconds for all k"), &study.methods, cell);
    sheet.marking(|row, column| {
        let time = |method: &String| study.networks[row].seconds(method);
        let least = study.methods.iter().filter_map(time).reduce(f64::min);
        column > 0 && least.is_some() && time(&study.methods[column - 1]) == least
    })
}

/// The mean over the common networks, best method first.
fn overall(
    study: &Study,
    names: (&'static str, &str),
    column: (&str, &str),
    reference: Reference,
) -> Sheet {
    let (standings, common) = (study.standings(reference), study.common());
    let is_main = reference == Reference::Best;
    let (has_unreached, has_times) =
        (is_main && study.leaves_unreached(), is_main && study.has_timings());
    let answered = study.field().answered;
    let row = |standing: &Standing| {
        let (estimate, method) = (standing.estimate, standing.method);
        let mut cells = vec![
            text(standing.method),
            Cell::number(estimate.map(|estimate| estimate.mean), 1),
            whole(standing.values.len()),
            Cell::number(estimate.and_then(|estimate| estimate.low), 1),
            Cell::number(estimate.and_then(|estimate| estimate.high), 1),
            standing.rank.map_or(Cell::Empty, whole),
            whole(standing.failures),
            Cell::number(mean(common.iter().filter_map(|series| series.gain(standing.method))), 2),
        ];
        cells.extend(
            has_unreached.then(|| Cell::number(standing.merit.map(|merit| merit.unreached), 1)),
        );
        if has_times {
            let over_networks = |figure: &dyn Fn(&Series) -> Option<f64>| {
                mean_of_all(answered.iter().map(|series| figure(series)))
            };
            let [cpu_seconds, megabytes] =
                USED.map(|figure| over_networks(&|series| series.used(method, figure)));
            let times = [over_networks(&|series| series.seconds(method)), cpu_seconds];
            cells.extend(times.map(|time| time.map_or(Cell::Empty, Cell::precise)));
            cells.push(Cell::number(megabytes, 0));
        }
        cells
    };
    let mut columns = vec![
        ("method", "Method"),
        column,
        ("networks", "Networks"),
        ("ci_low", "95% CI from"),
        ("ci_high", "to"),
        ("rank", "Rank"),
        ("failures", "Networks failed"),
        ("gain", "Gain over start"),
    ];
    columns.extend(has_unreached.then_some(("more_unreached", "More unreached (% of demand)")));
    let used = [("seconds", "Seconds"), ("cpu_seconds", "CPU seconds"), ("megabytes", "MB")];
    columns.extend(used.into_iter().filter(|_| has_times));
    with_columns(names, &columns, standings.iter().map(row))
        .marking(|row, column| column == 1 && standings[row].rank == Some(1))
}

fn within(study: &Study) -> Sheet {
    let shares: Vec<_> =
        study.methods.iter().map(|method| share_within(study, method, &MARGINS)).collect();
    let row = |(method, shares): (&String, &Vec<f64>)| {
        std::iter::once(text(method))
            .chain(shares.iter().map(|&share| Cell::Number(share, 1)))
            .collect()
    };
    let header = std::iter::once("method".to_owned())
        .chain(MARGINS.map(|margin| format!("within_{margin}")));
    let headings = std::iter::once("Method".to_owned())
        .chain(MARGINS.map(|margin| format!("Within {margin}%")));
    let is_working =
        |row: &usize| !study.networks.iter().all(|series| series.is_idle(&study.methods[*row]));
    let working: Vec<usize> = (0..shares.len()).filter(is_working).collect();
    let title = "Table 5. Cases within 0, 1, 10 and 100% of the best (%)";
    Sheet::new("within", title, header, study.methods.iter().zip(&shares).map(row))
        .headed(headings)
        .renaming(shown_name)
        .marking(|row, column| {
            let is_no_better =
                |&other: &usize| shares[other][column - 1] <= shares[row][column - 1] + TIE;
            column > 0 && working.contains(&row) && working.iter().all(is_no_better)
        })
}

fn cost(study: &Study) -> Sheet {
    let common = study.common();
    let total =
        |method: &str| common.iter().map(|series| series.seconds(method)).sum::<Option<f64>>();
    let mut totals: Vec<_> = study.methods.iter().map(|method| (total(method), method)).collect();
    totals.sort_by(|a, b| a.0.unwrap_or(f64::INFINITY).total_cmp(&b.0.unwrap_or(f64::INFINITY)));
    let row = |&(total, method): &(Option<f64>, &String)| {
        vec![
            text(method),
            Cell::number(total.zip(totals[0].0).map(|(own, least)| own / least), 1),
            Cell::Number(share_within(study, method, &[10.0])[0], 1),
        ]
    };
    let title = "Table 6. Time as a multiple of the fastest, and cases within 10% of the best (%)";
    let columns =
        [("method", "Method"), ("cost_factor", "Cost factor"), ("within_10", "Within 10%")];
    with_columns(("cost", title), &columns, totals.iter().map(row))
        .marking(|row, column| (row, column) == (0, 1))
}
