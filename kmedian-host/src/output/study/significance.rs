//! Whether the methods' differences are significant: the tables of the tests, and what they say.

use super::parts::{shown_name, text, whole, with_columns};
use crate::Study;
use crate::output::sheet::{Cell, Sheet};
use crate::study::pairs::Pair;
use crate::study::rank_tests::{Friedman, SIGNIFICANT};
use crate::support::text::count;

const TOO_FEW: &str = "With so few observations for so many tests, no difference could be significant: \
    add networks, or make fewer tests with --against.";

pub(super) fn all(study: &Study) -> Vec<Sheet> {
    let has_observations = study.field().answered.len() > 1 || study.options.seeds > Some(1);
    let mut sheets = Vec::from_iter(has_observations.then(|| pairs(study)));
    sheets.extend(study.friedman().iter().flat_map(|test| friedman(study, test)));
    sheets
}

/// What the observations are.
fn unit(study: &Study) -> String {
    match study.field().answered.len() {
        1 => "the seeds of one network".to_owned(),
        networks => count(networks, "network"),
    }
}

fn pairs(study: &Study) -> Sheet {
    let (pairs, precise) =
        (study.pairs(), |p_value: Option<f64>| p_value.map_or(Cell::Empty, Cell::precise));
    let row = |&Pair { methods, estimate, record, p_wilcoxon, corrected, .. }: &Pair| {
        let percents =
            estimate.map_or([None; 3], |found| [Some(found.mean), found.low, found.high]);
        let t_test = [estimate.and_then(|found| found.p_value), corrected[0]];
        [
            &methods.map(text)[..],
            &percents.map(|percent| Cell::number(percent, 2)),
            &t_test.map(precise),
            &record.map(whole),
            &[p_wilcoxon, corrected[1]].map(precise),
        ]
        .concat()
    };
    let columns = [
        ("method", "Method"),
        ("other", "Against"),
        ("difference", "Difference"),
        ("ci_low", "95% CI from"),
        ("ci_high", "to"),
        ("p_value", "p, t"),
        ("p_holm", "corrected"),
        ("wins", "Wins"),
        ("ties", "Ties"),
        ("losses", "Losses"),
        ("p_wilcoxon", "p, Wilcoxon"),
        ("p_wilcoxon_holm", "corrected"),
    ];
    let title = format!(
        "Paired t-tests and Wilcoxon's signed-rank tests of the percent above the best, over {}, with Holm's correction",
        unit(study)
    );
    let sheet = with_columns(("pairs", &title), &columns, pairs.iter().map(row));
    let is_significant =
        |cell: &Cell| matches!(cell, Cell::Number(p_value, _) if *p_value < SIGNIFICANT);
    let rows = sheet.rows.clone();
    sheet.marking(|row, column| {
        columns[column].0.ends_with("holm") && is_significant(&rows[row][column])
    })
}

fn friedman(study: &Study, test: &Friedman) -> [Sheet; 2] {
    let columns = [
        ("methods", "Methods"),
        ("networks", "Networks"),
        ("statistic", "Chi-squared"),
        ("p_value", "p"),
        ("critical_difference", "Critical difference"),
    ];
    let row = vec![
        whole(test.mean_ranks.len()),
        whole(test.networks),
        Cell::Number(test.statistic, 2),
        Cell::precise(test.p_value),
        Cell::Number(test.critical_difference, 2),
    ];
    let title = "Friedman's test of equal ranks, and Nemenyi's critical difference at 5%";
    let ranks = mean_ranks(study, test)
        .into_iter()
        .map(|(method, rank)| vec![text(method), Cell::Number(rank, 2)]);
    [
        with_columns(("friedman", title), &columns, [row]),
        with_columns(
            ("mean_ranks", "Mean rank over the networks, where ties share their mean"),
            &[("method", "Method"), ("mean_rank", "Mean rank")],
            ranks,
        ),
    ]
}

/// Each method of the `test` with its mean rank, best first.
pub(crate) fn mean_ranks<'a>(study: &'a Study, test: &Friedman) -> Vec<(&'a str, f64)> {
    let methods = study.ranked().into_iter().map(|standing| standing.method);
    let mut ranks = Vec::from_iter(methods.zip(test.mean_ranks.iter().copied()));
    ranks.sort_by(|a, b| a.1.total_cmp(&b.1));
    ranks
}

impl Study {
    /// The ranking in a few sentences, and whether its differences are significant.
    pub fn verdict(&self) -> String {
        let (ranked, pairs) = (self.ranked(), self.pairs());
        let Some(first) = ranked.first() else { return "No method can be ranked.".to_owned() };
        let ranks = ranked
            .chunk_by(|a, b| a.rank == b.rank)
            .map(|tied| Vec::from_iter(tied.iter().map(|one| shown_name(one.method))).join(" = "));
        let mut sentences = vec![format!("The ranking is {}.", Vec::from_iter(ranks).join("; "))];
        sentences.extend(self.friedman().map(|Friedman { p_value, .. }| {
            let finding = if p_value < SIGNIFICANT {
                "differ significantly"
            } else {
                "do not differ significantly"
            };
            format!(
                "By Friedman's test the methods {finding} (p = {}).",
                Cell::precise(p_value).shown()
            )
        }));
        let subject = self.options.against.as_deref().unwrap_or(first.method);
        let tested =
            pairs.iter().filter(|pair| pair.methods[0] == subject && pair.corrected[1].is_some());
        let finding = |pair: &Pair| match pair.corrected[1] {
            Some(SIGNIFICANT..) | None => "not significantly different from",
            _ if pair.is_ahead => "significantly better than",
            _ => "significantly worse than",
        };
        let mut findings = indexmap::IndexMap::<_, Vec<_>>::new();
        tested.for_each(|pair| {
            findings.entry(finding(pair)).or_default().push(shown_name(pair.methods[1]))
        });
        if !findings.is_empty() {
            let parts = Vec::from_iter(
                findings.iter().map(|(finding, others)| format!("{finding} {}", others.join(", "))),
            );
            sentences.push(format!(
                "By Wilcoxon's test over {}, with Holm's correction, {} is {}.",
                unit(self),
                shown_name(subject),
                parts.join("; and ")
            ));
            // Nothing is less likely than that all observations go one way, or all the other.
            let tests = pairs.iter().filter(|pair| pair.p_wilcoxon.is_some());
            let observations = tests.clone().map(|pair| pair.record.iter().sum::<usize>()).max();
            let least = 2.0 * 0.5_f64.powf(observations.unwrap_or(0) as f64);
            if least * tests.count() as f64 >= SIGNIFICANT {
                sentences.push(TOO_FEW.to_owned());
            }
        } else if ranked.iter().all(|standing| standing.method != subject) {
            sentences.push(format!(
                "{subject} has no rank, as it did not answer in full, and so no test."
            ));
        }
        sentences.extend(self.untested().map(|reason| format!("N{}.", &reason[1..])));
        sentences.join(" ")
    }
}
