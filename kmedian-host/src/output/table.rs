//! A solution for a terminal of 80 columns.

use super::changes::Findings;
use super::grid::{Grid, WIDTH, listed, paragraph, wrap};
use super::preface;
use super::sentences;
use super::sheet::Cell;
use super::standings::{Standing, distance_from_best, standings};
use super::today;
use super::words::{Words, unit_suffix};
use super::yardstick::Yardstick;
use crate::solve::figures::Plan;
use crate::support::text::{amount, clipped, distance, fixed, in_list, visible};
use crate::{Best, Load, Network, Objective, Solution};

/// The most lines that a row spends on what changed since the row before. More would bury the
/// figures.
const CHANGE_LINES: usize = 2;
/// A set of up to this many centers is printed whole, however long its names are.
const SMALL_ANSWER: usize = 5;
/// Loads are listed for the last k, if it is the only one or no larger than this. So the default
/// run lists them, and a long sweep does not.
const MAX_LOADS: usize = 10;

const CUT_SHORT: &str = "Cut short: these are the best results found in the time given.";

/// `plans` are those of the results, or none if nothing is compared. A problem with places leads with the plan.
pub(crate) fn solution(network: &Network, solution: &Solution, plans: &[Plan]) -> String {
    let last = Vec::from_iter(solution.results.last().map(Best::plan));
    let findings = today::findings(
        Words::of(network),
        if plans.is_empty() { &last } else { plans },
        solution.compared.as_ref(),
    );
    let (mut parts, findings) = (vec![preface::text(network)], findings.iter().map(Findings::text));
    match last.first().filter(|_| network.atlas().is_some()) {
        Some(plan) => parts.extend(
            [lead(network, solution, plan)]
                .into_iter()
                .chain(findings)
                .chain([results(network, solution)]),
        ),
        None => parts.extend([results(network, solution)].into_iter().chain(findings)),
    }
    if let Some(last) = solution.results.last() {
        if last.k <= MAX_LOADS || solution.results.len() == 1 {
            parts.push(format!("Loads at k = {}\n{}", last.k, loads(network, &last.loads)));
        } else {
            parts.push(format!(
                "Centers at k = {}\n{}\n",
                last.k,
                wrap(listed(in_lists(&last.centers)), WIDTH).join("\n")
            ));
        }
    }
    parts.push(methods(solution));
    if solution.cut_short {
        parts.push(paragraph(CUT_SHORT));
    }
    parts.join("\n")
}

/// The last `plan` in plain words.
fn lead(network: &Network, solution: &Solution, plan: &Plan) -> String {
    let claim =
        format!("{}: {}.", sentences::claim(network, solution), today::named(&plan.centers));
    paragraph(&claim) + &paragraph(&sentences::figures(network, plan))
}

fn results(network: &Network, solution: &Solution) -> String {
    let (results, yardstick) = (&solution.results, Yardstick::of(network));
    let has_covered = solution.radius.is_some() && solution.objective != Objective::Coverage;
    let has_unreached = sentences::leaves_unreached(results);
    let has_gap = results.iter().any(|best| best.bound().is_some());
    let is_shown =
        [true, true, has_unreached, true, true, has_unreached, true, has_gap, has_covered];
    let mut grid = Grid::new(String::from_iter(only(is_shown, "><>>>>>>>".chars())));
    grid.row(only(
        is_shown,
        [
            "k",
            "winner",
            "unreached",
            yardstick.name(),
            "baseline",
            "unreached",
            "better",
            "gap",
            "covered",
        ],
    ));
    for best in results {
        let cells = [
            best.k.to_string(),
            clipped(&best.winner, 16),
            amount(best.unreached_demand),
            yardstick.shown(yardstick.best(best)),
            yardstick.baseline(best).map_or("-".to_owned(), distance),
            best.baseline.map_or("-".to_owned(), |baseline| amount(baseline.unreached_demand)),
            yardstick.improvement(best).map_or("-".to_owned(), |percent| fixed(percent, 1) + "%"),
            sentences::gap(best),
            best.covered_demand.map(amount).unwrap_or_default(),
        ];
        grid.row(only(is_shown, cells));
    }
    let (room, mut abridged) = (grid.room(), false);
    let table = grid.render_with(|row| {
        let Some(best) = row.checked_sub(1).map(|at| &results[at]) else {
            return vec!["centers".to_owned()];
        };
        let names = in_lists(&best.centers);
        let lines = |count: usize| wrap(listed(names[..count].to_vec()), room);
        let is_long = best.k > SMALL_ANSWER && lines(best.k.min(room)).len() > 1;
        let before = row.checked_sub(2).map(|at| &results[at]);
        match before
            .filter(|before| before.k + 1 == best.k && is_long)
            .map(|before| changes(before, best))
        {
            Some(changes) if changes.len() < best.k => {
                abridged = true;
                abridge(&changes, room)
            }
            Some(_) => abridge(&names, room),
            None => lines(best.k),
        }
    });

    let mut notes = sentences::baseline(results, yardstick);
    if abridged {
        notes += " + and - mark changes from the row above.";
    }
    format!(
        "{table}\n{}",
        [
            network.unit().map(|_| format!("Distances are in{}.", unit_suffix(network))),
            results.last().and_then(|last| Some(format!(
                "At k = {}, the opening cost is {} and the farness {}.",
                last.k,
                amount(last.opening_cost?),
                amount(last.farness)
            ))),
            Some(notes),
            sentences::reach(results),
            sentences::coverage(network, solution),
            sentences::gain_over_paper(solution),
            sentences::proof(solution, results)
                .or_else(|| (!solution.rules.is_empty() && network.atlas().is_none())
                    .then(|| format!("These are sets{}.", sentences::under_rules(solution))))
        ]
        .iter()
        .flatten()
        .map(|text| paragraph(text))
        .collect::<String>()
    )
}

fn in_lists(names: &[String]) -> Vec<String> {
    names.iter().map(|name| in_list(name)).collect()
}

/// The `cells` of the columns that are shown.
fn only<T>(
    is_shown: impl IntoIterator<Item = bool>,
    cells: impl IntoIterator<Item = T>,
) -> impl Iterator<Item = T> {
    cells.into_iter().zip(is_shown).filter_map(|(cell, is_shown)| is_shown.then_some(cell))
}

fn changes(before: &Best, after: &Best) -> Vec<String> {
    let new_in = |sign: char, these: &Best, those: &Best| -> Vec<String> {
        let mut those = those.vertices.clone();
        those.sort_unstable();
        let new = these
            .vertices
            .iter()
            .zip(&these.centers)
            .filter(|(at, _)| those.binary_search(at).is_err());
        new.map(|(_, label)| format!("{sign}{}", in_list(label))).collect()
    };
    [new_in('+', after, before), new_in('-', before, after)].concat()
}

/// As many of `items` as fit [`CHANGE_LINES`], and the number of the rest.
fn abridge(items: &[String], room: usize) -> Vec<String> {
    let showing = |shown: usize| {
        let rest = (shown < items.len()).then(|| format!("{} more", items.len() - shown));
        wrap(listed(items[..shown].iter().cloned().chain(rest).collect()), room)
    };
    (0..=items.len().min(room))
        .rev()
        .map(showing)
        .find(|lines| lines.len() <= CHANGE_LINES)
        .unwrap_or_default()
}

/// What the centers of `network` serve.
pub(crate) fn served(network: &Network) -> &'static str {
    if network.summary.distances.is_graph() && !network.has_roles() {
        "vertices"
    } else {
        "clients"
    }
}

pub(crate) fn loads(network: &Network, loads: &[Load]) -> String {
    let with_demand = network.problem().has_demand();
    let limited = network.problem().capacities().is_some();
    let mut grid = Grid::new(&"<>>>>>"[..if limited { 6 } else { 4 }]);
    let shown = [true, true, with_demand, limited, limited, true];
    let mut row = |cells: [String; 6]| grid.row(only(shown, cells));
    row(["center", served(network), "demand", "usage", "capacity", "farthest"].map(str::to_owned));
    for load in loads {
        row([
            clipped(&visible(&load.center), 40),
            load.vertices.to_string(),
            amount(load.demand),
            load.usage.map(amount).unwrap_or_default(),
            load.capacity.map(amount).unwrap_or_default(),
            amount(load.farthest),
        ]);
    }
    grid.render()
}

fn methods(solution: &Solution) -> String {
    // Under a budget the methods are being compared, and what they used is a part of that.
    let alignment = match (solution.has_timings(), solution.budget) {
        (false, _) => "<>>",
        (true, None) => "<>>>",
        (true, Some(_)) => "<>>>>>",
    };
    let (rows, mut grid) = (standings(solution), Grid::new(alignment));
    grid.row(["method", "best at", distance_from_best(solution), "seconds", "CPU", "MB"]);
    for Standing { run, wins, above, .. } in &rows {
        let wins =
            wins.map_or("-".to_owned(), |wins| format!("{wins} of {}", solution.results.len()));
        let above = above
            .filter(|above| above.is_finite())
            .map_or("-".to_owned(), |above| fixed(above, 2) + "%");
        let used = [(Some(run.seconds), 3), (run.cpu_seconds, 3), (run.megabytes, 0)];
        let [seconds, cpu, megabytes] =
            used.map(|(figure, decimals)| Cell::number(figure, decimals).shown());
        grid.row([clipped(&run.name, 24), wins, above, seconds, cpu, megabytes]);
    }
    let room = grid.room();
    grid.render_with(|row| {
        let Some(standing @ Standing { run, .. }) = row.checked_sub(1).map(|at| &rows[at]) else {
            return Vec::new();
        };
        let remarks = run
            .error
            .iter()
            .map(|error| format!("{}: {error}", run.status.name()))
            .chain(standing.remark())
            .chain(run.notes.clone());
        remarks.flat_map(|remark| wrap(remark.split(' '), room)).collect()
    })
}
