//! A study's page.

use maud::html;

use super::figures::{CRITICAL, Figure};
use crate::Study;
use crate::output::preface;
use crate::output::sheet::Sheet;
use crate::output::study::SUMMARIES;
use crate::pages::page::{Page, Recipe, section, warnings};
use crate::study::provenance;
use crate::support::text::{count, visible};

/// The tables that follow the ranking at once.
const LEADING: [&str; 4] = ["pairs", "friedman", "failures", "reference"];

pub(super) fn page(study: &Study, sheets: &[Sheet], figures: &[Figure], recipe: &Recipe) -> Page {
    let named = |name| sheets.iter().find(|sheet| sheet.name == name);
    let is_other = |sheet: &&Sheet| {
        SUMMARIES.contains(&sheet.name) && sheet.name != "overall" && !LEADING.contains(&sheet.name)
    };
    let about = |network| figures.iter().filter(move |figure| figure.network == network);
    let (critical, overall): (Vec<_>, Vec<_>) =
        about(None).partition(|figure| figure.name == CRITICAL);
    let body = html! {
        p #verdict { (visible(&study.verdict())) }
        @if let Some(sheet) = named("overall") { (section(sheet)) }
        @for figure in critical { h2 { (figure.title) } (figure.svg) }
        @for sheet in LEADING.into_iter().filter_map(named) { (section(sheet)) }
        p { (study.terms()) " The best figures, and corrected p-values below 0.05, are bold." }
        (warnings(&study.warnings))
        @for figure in overall { h2 { (figure.title) } (figure.svg) }
        @for sheet in sheets.iter().filter(is_other) { (section(sheet)) }
        @for (at, series) in study.networks.iter().enumerate() {
            h2 { (visible(&series.name)) }
            @if let Some(columns) = preface::columns(&series.runs[0].solution.graph) { p.quiet { "Columns: " (visible(&columns)) } }
            @for figure in about(Some(at)) { p.quiet { (figure.title) } (figure.svg) }
        }
        @for machine in &study.provenance.machines { p.quiet { "Timed on " (visible(machine)) "." } }
        p.quiet { (provenance::FILE) " has the hashes of the inputs." }
    };
    let title = format!(
        "A study of {} on {}",
        count(study.methods.len(), "method"),
        count(study.networks.len(), "network")
    );
    let methods = study.networks.first().map_or(&[][..], |series| &series.runs[0].solution.methods);
    Page::new(&title, body, recipe, methods)
}
