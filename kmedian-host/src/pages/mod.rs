//! Self-contained HTML pages. They run no script and make no request, and all text is escaped.

mod chart;
pub(crate) mod distribution;
mod layout;
mod map;
mod marker;
pub(crate) mod run;
pub(crate) mod study;

use std::path::Path;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::output::file;
use crate::output::sheet::{Cell, Sheet};
use crate::output::text::{shell_word, visible};
use crate::{MethodRun, Result};

pub(crate) struct Page(Markup);

impl Page {
    /// A page that ends with the command and the versions of kmhost and `methods`.
    fn new(title: &str, body: Markup, methods: &[MethodRun]) -> Self {
        let words = std::env::args_os().skip(1).map(|word| shell_word(&word.to_string_lossy()));
        let command =
            std::iter::once("kmhost".to_owned()).chain(words).collect::<Vec<_>>().join(" ");
        Self(html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                    link rel="icon" href="data:,";
                    title { (visible(title)) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    h1 { (visible(title)) }
                    (body)
                    h2 { "To repeat this" }
                    pre { (command) }
                    p.quiet {
                        "kmhost " (env!("CARGO_PKG_VERSION"))
                        @for method in methods { "; " (visible(&method.name)) " " (visible(&method.version)) }
                    }
                }
            }
        })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        file::write_or_print(Some(path), |out| Ok(out.write_all(self.0.0.as_bytes())?))
    }
}

fn warnings(lines: &[String]) -> Markup {
    html! { @for line in lines { p.warning { (visible(line)) } } }
}

fn section(sheet: &Sheet) -> Markup {
    let class = |at: usize| {
        matches!(sheet.rows.first().map(|row| &row[at]), Some(Cell::Text(_))).then_some("text")
    };
    html! {
        h2 id=(sheet.name) { (sheet.title) }
        div.scroll { table {
            thead { tr { @for (at, name) in sheet.header.iter().enumerate() { th class=[class(at)] { (visible(name)) } } } }
            tbody { @for row in &sheet.rows { tr { @for (at, cell) in row.iter().enumerate() { td class=[class(at)] { (cell.shown()) } } } } }
        } }
    }
}
