//! Tables of what a change buys: further sites, and advice.
//! The terminal and the pages show the same ones.

use super::sentences;
use super::sheet::{Cell, Sheet};
use super::words::{Names, Words};
use crate::Best;
use crate::solve::advice::{Advice, Change, Prospect};
use crate::solve::figures::Plan;

/// A table, and the sentences below it.
pub(crate) struct Findings {
    pub sheet: Option<Sheet>,
    pub sentences: Vec<String>,
}

impl Findings {
    pub fn text(&self) -> String {
        let sentences = self.sentences.iter().map(|sentence| super::grid::paragraph(sentence));
        self.sheet.iter().map(Sheet::text).chain(sentences).collect()
    }
}

pub(super) fn sheet(
    name: &'static str,
    title: String,
    header: &[String],
    rows: Vec<Vec<String>>,
) -> Sheet {
    let rows = rows.into_iter().map(|row| row.into_iter().map(Cell::Text).collect());
    Sheet::new(name, title, header.iter().map(String::as_str), rows)
}

/// A heading and a row of figures for each of `plans`.
pub(super) fn figures(words: Words, plans: &[&Plan]) -> (Vec<String>, Vec<Vec<String>>) {
    let has_unreached = plans.iter().any(|plan| plan.score.unreached_demand > 0.0);
    let row = |plan: &&Plan| words.named(plan.figures(), has_unreached).into_iter().unzip();
    let (mut headings, rows): (Vec<Vec<String>>, _) = plans.iter().map(row).unzip();
    (headings.pop().unwrap_or_default(), rows)
}

/// What each further site buys, if there are several `results`. `plans` are theirs.
pub(crate) fn further(words: Words, results: &[Best], plans: &[Plan]) -> Option<Findings> {
    let [.., before, last] = plans else { return None };
    let (mut header, mut rows) = figures(words, &plans.iter().collect::<Vec<_>>());
    let has_proof = results.iter().any(|best| best.bound().is_some());
    header.insert(0, format!("{}s", words.noun));
    header.insert(2, "change".to_owned());
    header.extend(has_proof.then(|| "proof".to_owned()));
    for (at, row) in rows.iter_mut().enumerate() {
        let change = |above: usize| words.difference(plans[above].figures(), plans[at].figures());
        row.insert(0, plans[at].k.to_string());
        row.insert(2, at.checked_sub(1).map(change).unwrap_or_default());
        row.extend(has_proof.then(|| sentences::proved(&results[at])));
    }
    let course = words.course(before.figures(), last.figures());
    Some(Findings {
        sheet: Some(sheet(
            "further",
            format!("What each further {} buys", words.noun),
            &header,
            rows,
        )),
        sentences: vec![format!("From {} to {}, {course}.", before.k, words.sites(last.k))],
    })
}

/// What closing or moving each center of `plan` does, and adding one.
pub(crate) fn advice(words: Words, names: Names, plan: &Plan, advice: &Advice) -> Findings {
    let effect = |change: &Change| words.difference(plan.figures(), change.figures);
    let site = |change: &Change| change.vertex.map(names).unwrap_or_default();
    let has_moves = advice.sites_tried > 0;
    let row = |(prospect, &center): (&Prospect, _)| {
        let closed = prospect.close.as_ref().map_or("no assignment".to_owned(), effect);
        let moved = match prospect.relocate.as_ref().filter(|change| change.improves) {
            Some(change) => [site(change), effect(change)],
            None => [if prospect.fixed { "(fixed)" } else { "(stay)" }.to_owned(), String::new()],
        };
        [names(center), closed].into_iter().chain(moved.into_iter().filter(|_| has_moves)).collect()
    };
    let rows: Vec<Vec<String>> = advice.centers.iter().zip(&plan.vertices).map(row).collect();
    let header = [words.noun, "if closed", "best moved to", "if moved"].map(str::to_owned);
    let title = format!("What one change does to the {}", words.aim());
    let addition = has_moves.then(|| match advice.add.as_ref().filter(|change| change.improves) {
        Some(change) => format!(
            "The best site to add is {}: {}.",
            site(change),
            words.course(plan.figures(), change.figures)
        ),
        None => "No site that was tried is worth adding.".to_owned(),
    });
    let header = &header[..if has_moves { 4 } else { 2 }];
    Findings {
        sheet: (!rows.is_empty()).then(|| sheet("advice", title, header, rows)),
        sentences: addition.into_iter().chain(advice.note.clone()).collect(),
    }
}
