//! The frame of every page, and the parts that several have.

use std::path::Path;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::output::preface;
use crate::output::sheet::Sheet;
use crate::support::file;
use crate::support::text::{shell_word, visible};
use crate::{MethodRun, Network, Result, Warning};

/// A cell with more characters than this may wrap. Names are shorter, and stay whole.
const LONG_TEXT: usize = 48;

/// A phone fits a table of this many columns. A wider one shows as cards there, unless it has more rows than
/// anyone reads on a phone.
const PHONE_COLUMNS: usize = 4;
const MAX_CARDS: usize = 300;

pub(crate) struct Page(Markup);

/// What a page says about how to make it again.
pub(crate) struct Recipe {
    pub command: String,
    pub with_versions: bool,
}

impl Recipe {
    /// This process's command line. Without `timings` it has no thread count and no versions.
    pub fn of_command(timings: bool) -> Self {
        let mut words = vec!["kmhost".to_owned()];
        let mut given = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
        while let Some(word) = given.next() {
            if !timings && word == "--threads" {
                given.next();
            } else if timings || !word.starts_with("--threads=") {
                words.push(shell_word(&word));
            }
        }
        Self { command: words.join(" "), with_versions: timings }
    }
}

impl Page {
    /// A page that ends with `recipe` and the versions of kmhost and `methods`.
    pub(super) fn new(title: &str, body: Markup, recipe: &Recipe, methods: &[MethodRun]) -> Self {
        // Users' text is escaped, so it cannot hold this tag.
        let scripts = if body.0.contains("<script>") { "; script-src 'unsafe-inline'" } else { "" };
        Self(html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content={ "default-src 'none'; style-src 'unsafe-inline'; img-src data:" (scripts) };
                    link rel="icon" href="data:,";
                    title { (visible(title)) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    h1 { (visible(title)) }
                    (body)
                    h2 { "To repeat this" }
                    pre { (visible(&recipe.command)) }
                    @if recipe.with_versions {
                        p.quiet {
                            "kmhost " (env!("CARGO_PKG_VERSION"))
                            @for method in methods { "; " (visible(&method.name)) " " (visible(method.version.as_deref().unwrap_or_default())) }
                        }
                    }
                }
            }
        })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        file::write_or_print(Some(path), |out| Ok(out.write_all(self.0.0.as_bytes())?))
    }
}

/// The network's name and size, and the columns that were read.
pub(super) fn preface(network: &Network) -> Markup {
    html! {
        p.quiet {
            (visible(&network.name)) ": " (network.summary.size())
            @if let Some(columns) = preface::columns(&network.summary) { br; "Columns: " (visible(&columns)) }
        }
    }
}

pub(super) fn warnings(warnings: &[Warning]) -> Markup {
    html! { @for warning in warnings { p.warning title=(warning.code) { (visible(&warning.message)) } } }
}

pub(super) fn section(sheet: &Sheet) -> Markup {
    let has_cards = sheet.header.len() > PHONE_COLUMNS && sheet.rows.len() <= MAX_CARDS;
    let class = |column: usize| sheet.is_text(column).then_some("text");
    let cell = |row: usize, column: usize| {
        let shown = sheet.shown(row, column);
        let class = match class(column) {
            Some(_) if shown.chars().count() > LONG_TEXT => Some("text long"),
            _ if sheet.is_best(row, column) => Some("best"),
            other => other,
        };
        html! { td class=[class] data-label=[has_cards.then(|| visible(&sheet.headings[column]))] { (shown) } }
    };
    html! {
        h2 id=(sheet.name) { (sheet.title) }
        div.scroll { table class=[has_cards.then_some("cards")] {
            thead { tr { @for (column, name) in sheet.headings.iter().enumerate() { th class=[class(column)] { (visible(name)) } } } }
            tbody { @for row in 0..sheet.rows.len() { tr { @for column in 0..sheet.header.len() { (cell(row, column)) } } } }
        } }
    }
}
