//! The rules on sites in the user's words: what they are, and why they cannot be met.

use std::ops::RangeInclusive;

use kmedian_core::problem::{Breach, Rules, SiteRules};
use kmedian_core::{Problem, Vertex};

use crate::network::atlas::Unit;
use crate::network::groups::Groups;
use crate::network::section::{Role, Section};
use crate::support::error::quoted;
use crate::support::text::{amount, count, in_list, visible};
use crate::{Network, Warning};

/// Up to this many fixed or excluded sites are named. More are counted.
const NAMED: usize = 3;

/// Each rule that narrows the choice among the candidates, to follow the word "with".
pub(crate) fn phrases(network: &Network) -> Vec<String> {
    let (problem, rules) = (network.problem(), network.image.rules());
    let sites = |sites: &[Vertex], state: &str| match sites.len() {
        0 => None,
        1..=NAMED => Some(format!(
            "{} {state}",
            Vec::from_iter(network.label_all(sites).iter().map(|name| in_list(&visible(name))))
                .join(" and ")
        )),
        many => Some(format!("{} {state}", count(many, "site"))),
    };
    let per_group = rules.groups.map(|_| match rules.per_group {
        [least, usize::MAX] => format!("at least {} in each group", count(least, "site")),
        [0, most] => format!("at most {} in each group", count(most, "site")),
        [least, most] if least == most => format!("{} in each group", count(most, "site")),
        [least, most] => format!("{least} to {most} sites in each group"),
    });
    let unit = match network.unit() {
        Some(Unit::Metres) => " m",
        Some(Unit::Minutes) => " min",
        None => "",
    };
    let all = [
        sites(problem.fixed(), "fixed"),
        sites(network.image.all(Section::Excluded), "excluded"),
        rules.max_new.map(|most| format!("at most {}", count(most, "new site"))),
        per_group,
        rules.spend.map(|most| format!("at most {} spent", exactly(most))),
        rules.max_distance.map(|most| format!("no trip above {most}{unit}")),
    ];
    all.into_iter().flatten().collect()
}

/// `cost` with all the digits that it takes to be no less.
fn exactly(cost: f64) -> String {
    let short = amount(cost);
    let is_enough = short
        .replace(',', "")
        .parse::<f64>()
        .is_ok_and(|shown| (shown - cost).abs() <= 4.0 * f64::EPSILON * cost);
    if is_enough { short } else { cost.to_string() }
}

/// The sizes of the sets that keep to the limits, unless there is none. O(|V| log |V|).
pub(crate) fn sizes(problem: Problem) -> Option<RangeInclusive<usize>> {
    let least = Rules::of(problem.with_free_size(), 0).completion()?.into_set().len();
    let most = problem.fixed().len() + problem.free_sites().count();
    Some(least..=first(least..most + 1, |k| !Rules::of(problem, k).is_feasible()) - 1)
}

/// The first of `range` from which on `holds` does, or else its end.
fn first(mut range: std::ops::Range<usize>, holds: impl Fn(usize) -> bool) -> usize {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end - 1);
        if holds(middle) { range.end = middle } else { range.start = middle + 1 }
    }
    range.start
}

/// Which rule leaves no set of `k`, or of any size, and what would be enough. The groups are blamed first, then
/// the new sites, then the spending.
pub(super) fn obstacle(network: &Network, k: Option<usize>) -> String {
    let (whole, rules) = (network.problem(), network.image.rules());
    let problem = if k.is_some() { whole } else { whole.with_free_size() };
    let cheapest = |rules: SiteRules| {
        let set = Rules::of(problem.with_rules(rules), k.unwrap_or(0)).completion()?.into_set();
        Some(Vec::from_iter(set.into_iter().map(Vertex)))
    };
    let (mut unpriced, subject) =
        (rules, k.map_or("a plan".to_owned(), |k| format!("a plan with {}", count(k, "center"))));
    (unpriced.opening, unpriced.spend) = (None, None);
    let with_new = |most| {
        let mut rules = unpriced;
        rules.max_new = most;
        rules
    };
    if cheapest(with_new(None)).is_none() {
        return of_groups(network, sizes(whole.with_rules(with_new(None))), k);
    }
    let beside = |others: &[(bool, &str)]| {
        let flags: Vec<&str> = others.iter().filter(|other| other.0).map(|other| other.1).collect();
        if flags.is_empty() {
            String::new()
        } else {
            format!(" that keeps to {}", flags.join(" and "))
        }
    };
    let Some(mut set) = cheapest(unpriced) else {
        let least =
            first(0..whole.graph().vertex_count(), |most| cheapest(with_new(Some(most))).is_some());
        return format!(
            "--max-new {} cannot be met, as {subject}{} has at least {}; --max-new {least} would be enough",
            rules.max_new.unwrap_or(0),
            beside(&[(rules.groups.is_some(), "--per-group")]),
            count(least, "new site")
        );
    };
    // Costs count in parts of the limit, so a lower one tells more of them apart.
    let mut limited = rules;
    while limited.spend.replace(rules.opening_cost(&set)) != limited.spend {
        set = cheapest(limited)
            .filter(|found| rules.opening_cost(found) < rules.opening_cost(&set))
            .unwrap_or(set);
    }
    let (limit, least) = (exactly(rules.spend.unwrap_or(0.0)), exactly(rules.opening_cost(&set)));
    let others =
        beside(&[(rules.groups.is_some(), "--per-group"), (rules.max_new.is_some(), "--max-new")]);
    format!(
        "--spend {limit} cannot be met, as {subject}{others} costs at least {least}; --spend {} would be enough",
        least.replace(',', "")
    )
}

/// The same for the rule on groups, which alone allows these `sizes`.
fn of_groups(network: &Network, sizes: Option<RangeInclusive<usize>>, k: Option<usize>) -> String {
    let (problem, rules) = (network.problem(), network.image.rules());
    let [least, most] = rules.per_group;
    if let Some((sizes, k)) = sizes.zip(k) {
        let (groups, (low, high)) = (count(rules.group_count, "group"), sizes.into_inner());
        return match k < low {
            true => format!(
                "--per-group cannot be met, as {groups} need at least {}; k = {low} would be enough",
                count(low, "center")
            ),
            false => format!(
                "--per-group cannot be met, as {groups} take at most {}; use k = {high}, or raise its upper end",
                count(high, "center")
            ),
        };
    }
    let counts = |sites: &[Vertex]| {
        let mut counts = vec![0; rules.group_count];
        sites
            .iter()
            .filter_map(|&site| rules.group(site))
            .for_each(|group| counts[group as usize] += 1);
        counts.into_iter().zip(0..)
    };
    match counts(&problem.all_sites()).min().filter(|scarce| scarce.0 < least) {
        Some((sites, group)) => format!(
            "--per-group cannot be met, as the group {} has {} to choose from; a lower end of {sites} would be enough",
            group_name(network, group),
            count(sites, "site")
        ),
        None => match counts(problem.fixed()).max().filter(|crowded| crowded.0 > most) {
            Some((sites, group)) => format!(
                "--per-group cannot be met, as the group {} has {}; an upper end of {sites} would be enough",
                group_name(network, group),
                count(sites, "fixed site")
            ),
            None => {
                "--per-group allows no center at all; an upper end of 1 would be enough".to_owned()
            }
        },
    }
}

fn group_name(network: &Network, group: u32) -> String {
    Groups::of(&network.image, Role::Site)
        .map(|groups| quoted(&groups.names[group as usize]))
        .unwrap_or_default()
}

/// The warning if the user's own `centers` break a rule.
pub(crate) fn broken(network: &Network, centers: &[Vertex]) -> Option<Warning> {
    let message = match network.image.rules().breach(centers)? {
        Breach::Spend(cost) => format!("these centers break --spend: they cost {}", exactly(cost)),
        Breach::New(new) => {
            format!("these centers break --max-new: they have {}", count(new, "new site"))
        }
        Breach::Group(group, centers) => format!(
            "these centers break --per-group: the group {} has {centers}",
            group_name(network, group)
        ),
        _ => "these centers break a rule".to_owned(),
    };
    Some(Warning::new("broken-rule", message))
}

/// The warning if `--per-group` says nothing about some sites, as they are in no group.
pub(super) fn ungrouped(network: &Network) -> Option<Warning> {
    let rules = Some(network.image.rules()).filter(|rules| rules.groups.is_some())?;
    let sites: Vec<Vertex> = network
        .problem()
        .all_sites()
        .into_iter()
        .filter(|&site| rules.group(site).is_none())
        .collect();
    let first = quoted(&network.label(*sites.first()?));
    Some(Warning::new(
        "ungrouped-sites",
        format!(
            "--per-group puts no limit on {} without a group, first {first}",
            count(sites.len(), "site")
        ),
    ))
}
