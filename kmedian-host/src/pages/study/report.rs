//! A study's page.

use maud::html;

use super::figures::Figure;
use crate::Study;
use crate::output::preface;
use crate::output::sheet::Sheet;
use crate::output::study::SUMMARIES;
use crate::pages::page::{Page, Recipe, section, warnings};
use crate::support::text::{count, visible};

pub(super) fn page(study: &Study, sheets: &[Sheet], figures: &[Figure], recipe: &Recipe) -> Page {
    let summaries = sheets.iter().filter(|sheet| SUMMARIES.contains(&sheet.name));
    let (leading, others): (Vec<_>, Vec<_>) =
        summaries.partition(|sheet| ["overall", "failures"].contains(&sheet.name));
    let about = |network| figures.iter().filter(move |figure| figure.network == network);
    let body = html! {
        p { (study.terms()) " The best figures, and corrected p-values below 0.05, are bold." }
        (warnings(&study.warnings))
        @for sheet in leading { (section(sheet)) }
        @for figure in about(None) { h2 { (figure.title) } (figure.svg) }
        @for sheet in others { (section(sheet)) }
        @for (at, series) in study.networks.iter().enumerate() {
            h2 { (visible(&series.name)) }
            @if let Some(columns) = preface::columns(&series.runs[0].solution.graph) { p.quiet { "Columns: " (visible(&columns)) } }
            @for figure in about(Some(at)) { p.quiet { (figure.title) } (figure.svg) }
        }
    };
    let title = format!(
        "A study of {} on {}",
        count(study.methods.len(), "method"),
        count(study.networks.len(), "network")
    );
    let methods = study.networks.first().map_or(&[][..], |series| &series.runs[0].solution.methods);
    Page::new(&title, body, recipe, methods)
}
