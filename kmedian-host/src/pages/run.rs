//! The page of `kmhost run --report`.

use maud::html;

use super::answer::{findings, lead, loads, picture};
use super::figures::number;
use super::page::{Page, Recipe, preface, section, warnings};
use super::run_charts::{distances, excess, gains, spread, unreached};
use crate::output::sentences;
use crate::output::sheet::{Cell, Sheet};
use crate::output::standings::{Standing, distance_from_best, standings};
use crate::output::words::{Names, Words, capital};
use crate::output::yardstick::Yardstick;
use crate::output::{changes, today};
use crate::solve::figures::Plan;
use crate::support::text::{clipped, in_list, visible};
use crate::{Best, Network, Objective, Result, Solution};

const UNPROVED: &str =
    "Nothing is proved, so a better set may exist. --certify tells how much better it could be.";

/// `plans` are those of the results.
pub(crate) fn page(
    network: &Network,
    names: Names,
    solution: &Solution,
    plans: &[Plan],
    recipe: &Recipe,
) -> Result<Page> {
    let (results, words) = (&solution.results, Words::of(network));
    let (last, plan) = (&results[results.len() - 1], &plans[plans.len() - 1]);
    let yardstick = Yardstick::of(network);
    let unproved = last.k_bound.is_none().then(|| UNPROVED.to_owned());
    let sentences = [
        sentences::proof(solution, std::slice::from_ref(last)).or(unproved),
        sentences::fewest(last),
        sentences::reach(results),
    ];
    let compared = solution.compared.as_ref();
    let proof = sentences::proved(last)
        + if last.bound.is_some() && !solution.rules.is_empty() {
            ", under these rules"
        } else {
            ""
        };
    let gains = gains(solution, network)?;
    let body = html! {
        (lead(network, names, plan, last.k_bound.is_none().then_some(proof)))
        p { @for sentence in sentences.iter().flatten() { (sentence) " " } }
        @for found in today::findings(words, plans, compared) { (findings(&found)) }
        @if let Some(further) = changes::further(words, results, plans) { (findings(&further)) }
        (picture(network, names, plans, compared.map(|compared| &compared.today), Vec::new())?)
        (warnings(&solution.warnings))
        (loads(network, names, plan))
        @if !gains.0.is_empty() {
            h2 { "The gain of each further center" }
            (gains)
        }
        h2 { "The spread curve" }
        @if network.problem().capacities().is_some() { p.quiet { "It counts the way to the nearest center, whichever one serves a client." } }
        (spread(network, results)?)
        h2 { "How the answer was found" }
        (preface(network))
        p { "The set for k = " (last.k) " was found by " (visible(&last.winner)) ". " (sentences::gain_over_paper(solution).unwrap_or_default()) }
        @if sentences::leaves_unreached(results) {
            h2 { "Unreached demand for each k" }
            (unreached(solution)?)
        }
        h2 { (capital(yardstick.full_name())) " for each k" }
        p.quiet { @if yardstick.is_gain() { "Higher" } @else { "Lower" } " is better. " (sentences::baseline(results, yardstick)) }
        (distances(solution, network, true)?)
        @if results.len() > 1 {
            h2 { "How far each method is from the best" }
            (excess(solution, network)?)
        }
        (section(&every_k(results, names, yardstick)))
        (section(&methods(solution)))
    };
    Ok(Page::new(&sentences::claim(network, solution), body, recipe, &solution.methods))
}

fn every_k(results: &[Best], names: Names, yardstick: Yardstick) -> Sheet {
    let has_unreached = sentences::leaves_unreached(results);
    let has_worst = !matches!(yardstick, Yardstick::Value(Objective::Center));
    let has_covered = results[0].covered_demand.is_some()
        && !matches!(yardstick, Yardstick::Value(Objective::Coverage));
    let row = |best: &Best| {
        let mut cells = vec![Cell::Number(best.k as f64, 0), Cell::Text(best.winner.clone())];
        cells.extend(has_unreached.then(|| number(best.unreached_demand)));
        cells.extend([
            Cell::Number(yardstick.best(best), 4),
            Cell::number(yardstick.baseline(best), 4),
        ]);
        cells.extend(
            has_unreached.then(|| Cell::number(best.baseline.map(|own| own.unreached_demand), 1)),
        );
        cells.push(Cell::number(yardstick.improvement(best), 1));
        cells.extend(has_worst.then(|| number(best.worst_distance)));
        cells.extend(best.covered_demand.filter(|_| has_covered).map(number));
        cells.extend([
            Cell::Text(sentences::gap(best)),
            Cell::Text(clipped(
                &Vec::from_iter(best.vertices.iter().map(|&at| in_list(&names(at)))).join(", "),
                160,
            )),
        ]);
        cells
    };
    let mut header = vec!["k", "winner"];
    header.extend(has_unreached.then_some("unreached"));
    header.extend([yardstick.name(), "baseline"]);
    header.extend(has_unreached.then_some("baseline unreached").into_iter().chain(["better (%)"]));
    header.extend(has_worst.then_some("worst").into_iter().chain(has_covered.then_some("covered")));
    header.extend(["gap", "centers"]);
    Sheet::new("results", "The best set for each k", header, results.iter().map(row))
}

fn methods(solution: &Solution) -> Sheet {
    let standings = standings(solution);
    let has_shortfalls = standings.iter().any(|standing| standing.shortfalls > 0);
    let row = |&Standing { run, wins, shortfalls, above }: &Standing| {
        let mut cells = vec![
            Cell::Text(run.name.clone()),
            Cell::Text(run.status.name().to_owned()),
            number(wins.unwrap_or(0) as f64),
            Cell::number(above, 2),
        ];
        cells.extend(has_shortfalls.then(|| number(shortfalls as f64)));
        if solution.has_timings() {
            let used = [(Some(run.seconds), 3), (run.cpu_seconds, 3), (run.megabytes, 0)];
            cells.extend(used.map(|(figure, decimals)| Cell::number(figure, decimals)));
        }
        cells
    };
    let above = format!("{} (%)", distance_from_best(solution));
    let mut header = vec!["method", "status", "best at", &above];
    header.extend(has_shortfalls.then_some("reaches less at"));
    header.extend(["seconds", "CPU seconds", "MB"].into_iter().filter(|_| solution.has_timings()));
    Sheet::new("methods", "The methods", header, standings.iter().map(row))
}
