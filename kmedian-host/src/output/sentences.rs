//! What the table and the page of a run both say about its sets.

use super::words::{Words, readable, share, unit_suffix};
use super::yardstick::Yardstick;
use crate::plugins::catalog::PAPER;
use crate::support::numbers::mean;
use crate::support::text::{amount, count, fixed};
use crate::{Best, Network, Objective, Plan, Solution};

/// How far from the optimum `best` can be, rounded up.
pub(crate) fn gap(best: &Best) -> String {
    match best.gap_percent() {
        _ if best.is_best_of_its_size() => "optimal".to_owned(),
        Some(gap) if gap.is_finite() => format!("{:.2}%", (gap * 100.0).ceil() / 100.0),
        _ => "-".to_owned(),
    }
}

/// What is proved of `best`, in a few words.
pub(crate) fn proved(best: &Best) -> String {
    match best.gap_percent().filter(|gap| gap.is_finite()) {
        _ if best.is_best_of_its_size() => "optimal".to_owned(),
        Some(_) => format!("within {} of the best", gap(best)),
        None => "none".to_owned(),
    }
}

/// A sentence on what the other methods gained over the paper's, if both kinds ran.
pub(crate) fn gain_over_paper(solution: &Solution) -> Option<String> {
    let results = &solution.results;
    results
        .iter()
        .flat_map(|best| best.methods.keys())
        .find(|name| !PAPER.contains(&name.as_str()))?;
    let gains: Vec<(f64, usize)> =
        results.iter().filter_map(|best| Some((best.gain_over_paper?, best.k))).collect();
    let (most, k) = gains.iter().rev().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let mean = mean(gains.iter().map(|gain| gain.0))?;
    Some(match gains.len() {
        _ if *most == 0.0 => "The search gained nothing over the paper's best method.".to_owned(),
        1 => format!("The search gained {}% over the paper's best method.", fixed(*most, 2)),
        _ => format!(
            "The search gained {}% over the paper's best method as a mean over all k, and most at k = {k}: {}%.",
            fixed(mean, 2),
            fixed(*most, 2)
        ),
    })
}

/// The rules that a claim about the sets of `solution` holds under, after a space, or nothing.
pub(crate) fn under_rules(solution: &Solution) -> String {
    match solution.rules.split_last() {
        None => String::new(),
        Some((only, [])) => format!(" with {only}"),
        Some((last, others)) => format!(" with {} and {last}", others.join(", ")),
    }
}

/// The figures of `plan`, in plain words.
pub(crate) fn figures(network: &Network, plan: &Plan) -> String {
    let (words, total) = (Words::of(network), network.problem().total_demand());
    let (figures, unreached) = (plan.figures(), plan.score.unreached_demand);
    let [mean, worst] =
        [figures.mean_distance, figures.worst_distance].map(|length| words.length(length));
    let cost = |cost: f64| match network.image.rules().is_charged() {
        true => format!(
            "Opening costs {}, and the total cost is {}.",
            readable(cost),
            readable(figures.value)
        ),
        false => format!("Opening costs {}.", readable(cost)),
    };
    let sentences = [
        Some(format!(
            "With {}, the mean {} is {mean} and the worst is {worst}, over a demand of {}.",
            words.sites(plan.k),
            words.trip(),
            readable(total - unreached)
        )),
        figures.covered_demand.zip(words.within()).map(|(covered, within)| {
            format!("{} of all demand is {within}.", share(covered, total))
        }),
        (unreached > 0.0)
            .then(|| format!("A demand of {} is not reached at all.", readable(unreached))),
        figures.opening_cost.map(cost),
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// What the last set of `solution` is, such as "The best 3 sites with Westgate fixed".
pub(crate) fn claim(network: &Network, solution: &Solution) -> String {
    let (words, last) = (Words::of(network), &solution.results[solution.results.len() - 1]);
    let sites = match last.k {
        _ if solution.free_k => "plan".to_owned(),
        1 => words.noun.to_owned(),
        k => words.sites(k),
    };
    let found = if last.is_best_of_its_size() { "" } else { " found" };
    let measure = if solution.objective == Objective::Median {
        String::new()
    } else {
        format!(" by the {}", words.aim())
    };
    format!("The best {sites}{found}{measure}{}", under_rules(solution))
}

/// A sentence on what is proved of `results`, which are some of those of `solution`, if a proof was asked for.
pub(crate) fn proof(solution: &Solution, results: &[Best]) -> Option<String> {
    let among = match (solution.free_k, under_rules(solution)) {
        (true, rules) => format!(" among the sets of any size{rules}"),
        (false, rules) if rules.is_empty() => rules,
        (false, rules) => format!(" among the sets{rules}"),
    };
    let widest = results
        .iter()
        .filter(|best| best.bound().is_some())
        .max_by(|a, b| a.gap_percent().unwrap_or(0.0).total_cmp(&b.gap_percent().unwrap_or(0.0)))?;
    let subject = if results.len() == 1 { "The set" } else { "Every set" };
    let side = if widest.higher_is_better { "below" } else { "above" };
    Some(match widest.gap_percent() {
        _ if results.iter().all(Best::is_best_of_its_size) => {
            format!("{subject} is proved optimal{among}.")
        }
        Some(f64::INFINITY) => format!("No bound above 0 was reached for k = {}.", widest.k),
        _ => format!("{subject} is proved to be at most {} {side} optimal{among}.", gap(widest)),
    })
}

/// A `demand` within the radius of `network`, with its share.
pub(crate) fn covered(network: &Network, demand: f64) -> String {
    let (total, radius) = (network.problem().total_demand(), network.goal().radius);
    let (percent, unit) = (share(demand, total), unit_suffix(network));
    let [demand, total, radius] = [demand, total, radius.unwrap_or_default()].map(amount);
    format!("{demand} of {total} ({percent}) within {radius}{unit}")
}

/// Sentences on the demand that the last set covers, and on how few centers can cover the share.
pub(crate) fn coverage(network: &Network, solution: &Solution) -> Option<String> {
    let last = solution.results.last()?;
    let (k, demand) = (last.k, covered(network, last.covered_demand?));
    let fewest = fewest(last).map(|sentence| format!(" {sentence}")).unwrap_or_default();
    Some(format!("At k = {k}, the centers have a demand of {demand}.{fewest}"))
}

/// A sentence on how few centers can cover the share, if that was the question.
pub(crate) fn fewest(best: &Best) -> Option<String> {
    Some(match best.k_bound? {
        bound if bound == best.k => "It is proved that no fewer cover the share.".to_owned(),
        bound => format!("It is proved that the share takes at least {}.", count(bound, "center")),
    })
}

/// What the baseline of `results` is, and how it was found.
pub(crate) fn baseline(results: &[Best], yardstick: Yardstick) -> String {
    let error = results.iter().filter_map(|best| yardstick.sampling_error(best)).reduce(f64::max);
    let kind = match error {
        Some(error) => {
            format!("sampled, standard error at most {:.2}%", (error * 100.0).ceil() / 100.0)
        }
        None if results.iter().any(|best| best.baseline.is_none()) => {
            "not reached in time".to_owned()
        }
        None if results.iter().filter_map(|best| best.baseline).all(|own| own.exact) => {
            "exact".to_owned()
        }
        None => "sampled".to_owned(),
    };
    let (name, link) = (
        yardstick.full_name(),
        if yardstick.is_gain() || matches!(yardstick, Yardstick::Cost) { "of" } else { "to" },
    );
    let reach = match leaves_unreached(results) {
        true => " Beside it stands the demand that they leave unreached.",
        false => "",
    };
    let limits = if results.iter().any(|best| best.has_limits) {
        ", which need not keep to the rules"
    } else {
        ""
    };
    format!("The baseline is the {name} {link} k random centers ({kind}){limits}.{reach}")
}

/// Whether some of `results`, or a random set of the same size, leaves demand unreached.
pub(crate) fn leaves_unreached(results: &[Best]) -> bool {
    results.iter().any(|best| {
        best.unreached_demand > 0.0
            || best.baseline.is_some_and(|baseline| baseline.unreached_demand > 0.0)
    })
}

/// A sentence on how sets are compared, if demand can stay unreached.
pub(crate) fn reach(results: &[Best]) -> Option<String> {
    let text = "Not every site reaches every client. The set that leaves less demand unreached is \
        the better one. Distances count only what is reached, and compare only where that is as much.";
    (leaves_unreached(results) && !results[0].higher_is_better).then(|| text.to_owned())
}
