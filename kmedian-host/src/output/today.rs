//! Today against the plan, in words and tables. The terminal and the pages show the same ones.

use super::changes::{Findings, figures, sheet};
use super::words::{Words, capital, readable};
use crate::solve::figures::Plan;
use crate::support::text::{count, in_list, visible};
use crate::{Comparison, Group, Loser, Shift};

/// A sentence names up to this many sites, and counts the rest.
const NAMED: usize = 12;

/// What there is to say of the last of `plans`: how it has `compared` with today, and how its groups fare.
pub(crate) fn findings(
    words: Words,
    plans: &[Plan],
    compared: Option<&Comparison>,
) -> Vec<Findings> {
    let Some(plan) = plans.last() else { return Vec::new() };
    let of_today = compared
        .into_iter()
        .flat_map(|compared| [Some(side_by_side(words, plans, compared)), losers(words, compared)]);
    of_today.chain([groups(words, plan, compared)]).flatten().collect()
}

/// `names` as the subject of a sentence.
pub(crate) fn named(names: &[String]) -> String {
    let mut shown: Vec<String> =
        names.iter().take(NAMED).map(|name| in_list(&visible(name))).collect();
    shown.extend((names.len() > NAMED).then(|| format!("{} more", names.len() - NAMED)));
    let last = shown.pop().unwrap_or_default();
    if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) }
}

/// Today's sites beside the last of `plans`, and beside that of their own size.
fn side_by_side(words: Words, plans: &[Plan], compared: &Comparison) -> Findings {
    let (today, last) = (&compared.today, &plans[plans.len() - 1]);
    let is_shown = |plan: &&Plan| plan.k == today.k || plan.k == last.k;
    let shown: Vec<&Plan> = [today].into_iter().chain(plans.iter().filter(is_shown)).collect();
    let (mut header, mut rows) = figures(words, &shown);
    header.splice(0..0, ["plan".to_owned(), format!("{}s", words.noun)]);
    for (at, row) in rows.iter_mut().enumerate() {
        let name = if at == 0 { "today" } else { "found" };
        row.splice(0..0, [name.to_owned(), shown[at].k.to_string()]);
    }
    let course = |plan: &Plan| {
        let mean =
            words.mean_course(today.figures(), plan.figures()).map(|mean| format!(", and {mean}"));
        format!(
            "With the {} found in place of today's, {}{}.",
            words.sites(plan.k),
            words.course(today.figures(), plan.figures()),
            mean.unwrap_or_default()
        )
    };
    let fewer = plans.iter().find(|plan| plan.k < today.k && !today.score.outdoes(plan.score)).map(
        |plan| {
            let mean = words
                .mean_course(today.figures(), plan.figures())
                .map(|mean| format!(", while {mean}"));
            format!(
                "By the {}, {} can do as well as today's {}{}.",
                words.aim(),
                words.sites(plan.k),
                today.k,
                mean.unwrap_or_default()
            )
        },
    );
    let mut sentences: Vec<String> =
        shown[1..shown.len() - 1].iter().map(|plan| course(plan)).chain(fewer).collect();
    sentences.extend([course(last), sites(compared), shift(words, compared)]);
    let title = format!("Today's {}s beside the answer", words.noun);
    Findings { sheet: Some(sheet("today", title, &header, rows)), sentences }
}

/// Which sites open, close and stay.
fn sites(Comparison { opened, closed, kept, .. }: &Comparison) -> String {
    let clause = |(names, verb): (&Vec<String>, &str)| match names.len() {
        0 => None,
        1 => Some(format!("{} {verb}s.", named(names))),
        _ => Some(format!("{} {verb}.", named(names))),
    };
    let clauses =
        [(opened, "open"), (closed, "close"), (kept, "stay")].into_iter().filter_map(clause);
    clauses.collect::<Vec<_>>().join(" ")
}

/// How many gain, lose and change their site.
fn shift(words: Words, shift: &Shift) -> String {
    let who = |demand: f64, clients: usize| match demand == clients as f64 {
        true => count(clients, "client"),
        false => format!("a demand of {} at {}", readable(demand), count(clients, "client")),
    };
    let side = |demand: f64, clients: usize, mean: f64, way: &str| match (clients, mean > 0.0) {
        (0, _) => format!("{way} for nobody"),
        (_, true) => {
            format!("{way} for {}, by {} on average", who(demand, clients), words.length(mean))
        }
        (_, false) => format!("{way} for {}", who(demand, clients)),
    };
    let moved = if shift.moved_clients == 0 {
        "nobody".to_owned()
    } else {
        who(shift.moved_demand, shift.moved_clients)
    };
    format!(
        "The {} is {}, and {}. The {} changes for {moved}.",
        words.trip(),
        side(shift.better_demand, shift.better_clients, shift.mean_gain, "shorter"),
        side(shift.worse_demand, shift.worse_clients, shift.mean_loss, "longer"),
        words.noun
    )
}

fn losers(words: Words, compared: &Comparison) -> Option<Findings> {
    let row = |loser: &Loser| {
        let distance =
            loser.distance.map_or("unreached".to_owned(), |distance| words.length(distance));
        let today = [loser.today_center.clone(), words.length(loser.today_distance)];
        [
            [loser.client.clone(), readable(loser.demand)],
            today,
            [loser.center.clone().unwrap_or_default(), distance],
        ]
        .concat()
    };
    let (noun, trip) = (words.noun, words.trip());
    let header = [
        "client".to_owned(),
        "demand".to_owned(),
        format!("{noun} today"),
        format!("{trip} today"),
        noun.to_owned(),
        trip.to_owned(),
    ];
    let rows: Vec<Vec<String>> = compared.losers.iter().map(row).collect();
    (!rows.is_empty()).then(|| Findings {
        sheet: Some(sheet("losers", "Who loses most".to_owned(), &header, rows)),
        sentences: Vec::new(),
    })
}

fn groups(words: Words, plan: &Plan, compared: Option<&Comparison>) -> Option<Findings> {
    let (mean, has_unreached) = (
        format!("mean {}", words.trip()),
        plan.groups.iter().any(|group| group.unreached_demand > 0.0),
    );
    let length = |group: &Group, length: f64| {
        if group.unreached_demand < group.demand { words.length(length) } else { "-".to_owned() }
    };
    let cells = |(at, group): (usize, &Group)| {
        let name = if group.group.is_empty() { "(none)" } else { &group.group };
        let mut cells = vec![
            ("group".to_owned(), name.to_owned()),
            ("demand".to_owned(), readable(group.demand)),
        ];
        cells.extend(compared.map(|all| {
            ("today".to_owned(), length(&all.today.groups[at], all.today.groups[at].mean_distance))
        }));
        cells.extend([
            (mean.clone(), length(group, group.mean_distance)),
            ("worst".to_owned(), length(group, group.worst_distance)),
        ]);
        cells.extend(words.within().zip(group.covered_demand.map(readable)));
        cells.extend(
            has_unreached.then(|| ("unreached".to_owned(), readable(group.unreached_demand))),
        );
        if let Some(shift) = compared.map(|all| &all.by_group[at]) {
            let sides = [
                ("gain", shift.better_demand),
                ("lose", shift.worse_demand),
                ("move", shift.moved_demand),
            ];
            cells.extend(sides.map(|(name, demand)| (name.to_owned(), readable(demand))));
        }
        cells.into_iter().unzip()
    };
    let (mut headers, rows): (Vec<Vec<String>>, _) =
        plan.groups.iter().enumerate().map(cells).unzip();
    let title = capital(&format!("each group with {}", words.sites(plan.k)));
    Some(Findings {
        sheet: Some(sheet("groups", title, &headers.pop()?, rows)),
        sentences: Vec::new(),
    })
}
