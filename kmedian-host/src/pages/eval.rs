//! The page of `kmhost eval --report`.

use maud::html;

use super::answer::{findings, lead, loads, picture};
use super::map::{Mark, MarkKind};
use super::page::{Page, Recipe, preface, warnings};
use crate::output::words::{Names, Words};
use crate::output::{changes, today};
use crate::solve::advice::{Advice, Change};
use crate::solve::figures::Plan;
use crate::support::text::visible;
use crate::{Comparison, Network, Result, Warning};

pub(crate) fn page(
    network: &Network,
    names: Names,
    (plan, compared): (&Plan, Option<&Comparison>),
    advice: Option<&Advice>,
    notes: &[Warning],
    recipe: &Recipe,
) -> Result<Page> {
    let words = Words::of(network);
    let mark = |change: &Option<Change>, kind: MarkKind| {
        let change = change.as_ref().filter(|change| change.improves)?;
        let (site, course) = (change.vertex?, words.course(plan.figures(), change.figures));
        let deed = match kind {
            MarkKind::MoveFrom(center) => format!("If {} moves here", visible(&names(center))),
            _ => "If it is added".to_owned(),
        };
        Some(Mark { site, kind, text: format!("{}\n{deed}, {course}", visible(&names(site))) })
    };
    let prospects = advice.iter().flat_map(|advice| advice.centers.iter().zip(&plan.vertices));
    let moves =
        prospects.filter_map(|(own, &center)| mark(&own.relocate, MarkKind::MoveFrom(center)));
    let marks = moves.chain(advice.and_then(|all| mark(&all.add, MarkKind::Addition))).collect();
    let body = html! {
        (lead(network, names, plan, None))
        @for found in today::findings(words, std::slice::from_ref(plan), compared) { (findings(&found)) }
        @if let Some(advice) = advice { (findings(&changes::advice(words, names, plan, advice))) }
        (picture(network, names, std::slice::from_ref(plan), compared.map(|compared| &compared.today), marks)?)
        (warnings(notes))
        (loads(network, names, plan))
        h2 { "The input" }
        (preface(network))
    };
    Ok(Page::new(&format!("A plan with {}", words.sites(plan.k)), body, recipe, &[]))
}
