//! The charts on the page of `kmhost run --report`.

use maud::Markup;

use super::answer::with_unit;
use super::chart::{Chart, Curve, Style};
use super::look::look;
use crate::output::yardstick::Yardstick;
use crate::study::run::RANDOM;
use crate::{Best, Network, Result, Score, Solution};

/// The most points in a spread curve: one for about every ten pixels.
const SPREAD_POINTS: usize = 60;
const BASELINE: &str = "baseline E(k)";

fn line(name: &str, style: Style, results: &[Best], value: impl Fn(&Best) -> Option<f64>) -> Curve {
    Curve {
        name: name.to_owned(),
        style,
        points: results.iter().filter_map(|best| Some((best.k as f64, value(best)?))).collect(),
    }
}

/// A line for each method, through the `value` of its score for each k.
fn method_lines(solution: &Solution, value: impl Fn(&Best, Score) -> Option<f64>) -> Vec<Curve> {
    let names = || solution.methods.iter().map(|run| run.name.as_str());
    let method = |name: &str| {
        let shown = if name == RANDOM { "random, one draw" } else { name };
        line(shown, look(name, names()), &solution.results, |best| {
            value(best, *best.methods.get(name)?)
        })
    };
    names().map(method).collect()
}

/// The chart of every method's distance, with the baseline and any bound. A set that reaches less
/// than the best has no point, as its distance could look better.
pub(crate) fn distances(
    solution: &Solution,
    network: &Network,
    is_for_page: bool,
) -> Result<Markup> {
    let (results, yardstick) = (&solution.results, Yardstick::of(network));
    let mut lines = method_lines(solution, |best, score| {
        score.compares_with(best.score()).then(|| yardstick.score(score))
    });
    lines.push(line(BASELINE, Style::Dashed, results, |best| {
        yardstick.improvement(best).and(yardstick.baseline(best))
    }));
    lines.push(line(yardstick.bound_name(), Style::Dotted, results, |best| yardstick.bound(best)));
    let y_label = &axis(yardstick, network);
    let chart = Chart { x_label: "centers, k", y_label, lines };
    if is_for_page { chart.for_page() } else { chart.svg() }
}

fn axis(yardstick: Yardstick, network: &Network) -> String {
    let name = yardstick.full_name();
    if yardstick.is_gain() || matches!(yardstick, Yardstick::Cost) {
        name.to_owned()
    } else {
        with_unit(name, network)
    }
}

pub(super) fn unreached(solution: &Solution) -> Result<Markup> {
    let mut lines = method_lines(solution, |_, score| Some(score.unreached_demand));
    lines.push(line(BASELINE, Style::Dashed, &solution.results, |best| {
        Some(best.baseline?.unreached_demand)
    }));
    Chart { x_label: "centers, k", y_label: "unreached demand", lines }.for_page()
}

pub(super) fn excess(solution: &Solution, network: &Network) -> Result<Markup> {
    let name =
        Yardstick::charged(network).unwrap_or(Yardstick::Value(solution.objective)).full_name();
    let side = if solution.objective.is_gain() { "below" } else { "above" };
    Chart {
        x_label: "centers, k",
        y_label: &format!("{name} {side} the best (%)"),
        lines: method_lines(solution, |best, score| score.excess_over(best.score())),
    }
    .for_page()
}

pub(super) fn gains(solution: &Solution, network: &Network) -> Result<Markup> {
    let (results, yardstick) = (
        &solution.results,
        Yardstick::charged(network).unwrap_or(Yardstick::given(solution.objective, true)),
    );
    let (sign, verb) = if yardstick.is_gain() { (-1.0, "gained") } else { (1.0, "saved") };
    let gain = |pair: &[Best]| {
        let saved = sign * (yardstick.best(&pair[0]) - yardstick.best(&pair[1]));
        let each = saved / (pair[1].k - pair[0].k) as f64;
        pair[0].score().compares_with(pair[1].score()).then_some((pair[1].k as f64, each))
    };
    let lines = vec![Curve {
        name: "best set".to_owned(),
        style: Style::Plain(0),
        points: results.windows(2).filter_map(gain).collect(),
    }];
    let y_label = &format!("{} {verb} per center", axis(yardstick, network));
    Chart { x_label: "centers, k", y_label, lines }.for_page()
}

/// How much of the demand lies within each distance, for the first, a middle and the last k.
pub(super) fn spread(network: &Network, results: &[Best]) -> Result<Markup> {
    let problem = network.problem();
    let mut shown = vec![0, (results.len() - 1).isqrt(), results.len() - 1];
    shown.dedup();
    let curve = |(shade, at): (usize, usize)| {
        let distances = problem.distances(&results[at].vertices);
        let mut clients = problem.clients();
        clients.retain(|&client| distances[client].is_finite());
        let farthest = clients.iter().map(|&client| distances[client]).fold(0.0, f64::max);
        let step = (farthest / SPREAD_POINTS as f64).max(f64::MIN_POSITIVE);
        let step = if problem.metric().shape().counts_hops { step.ceil() } else { step };
        let mut reached = vec![0.0; (farthest / step).ceil() as usize + 1];
        clients.iter().for_each(|&client| {
            reached[(distances[client] / step).ceil() as usize] += problem.demand(client)
        });
        let (total, mut sum) = (problem.total_demand(), 0.0);
        let point = |(ring, demand): (usize, f64)| {
            sum += demand;
            (ring as f64 * step, 100.0 * sum / total)
        };
        Curve {
            name: format!("k = {}", results[at].k),
            style: Style::Plain(shade as u8),
            points: reached.into_iter().enumerate().map(point).collect(),
        }
    };
    let y_label = if problem.has_demand() { "demand reached (%)" } else { "vertices reached (%)" };
    Chart {
        x_label: &with_unit("distance from the centers", network),
        y_label,
        lines: shown.into_iter().enumerate().map(curve).collect(),
    }
    .for_page()
}
