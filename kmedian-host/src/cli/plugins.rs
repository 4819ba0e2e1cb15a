//! `kmhost plugins`.

use std::path::PathBuf;

use serde_json::json;

use super::flags::OutputFlags;
use crate::output::text::{Grid, visible, wrap};
use crate::output::{csv, file};
use crate::plugins::catalog::{Catalog, Plugin};
use crate::plugins::protocol::{FEATURES, feature_names};
use crate::plugins::stock;
use crate::solve::solution::SCHEMA;
use crate::{Options, Result, progress};

#[derive(clap::Subcommand)]
pub(super) enum Plugins {
    /// Show each plugin's version, origin, parameters and support
    List {
        /// Add the plugins in this folder
        #[arg(long = "plugins", value_name = "DIR")]
        folders: Vec<PathBuf>,
        #[command(flatten)]
        output: OutputFlags,
    },
    /// Write the stock plugins' libraries to a folder
    Export {
        /// The folder, which is created if need be
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
}

impl Plugins {
    pub fn run(self, common: Options) -> Result<()> {
        match self {
            Self::List { folders, output } => {
                list(&Catalog::discover(&Options { plugin_folders: folders, ..common })?, &output)
            }
            Self::Export { folder } => {
                let paths = stock::export(&folder)?;
                file::write_or_print(None, |out| {
                    Ok(paths.iter().try_for_each(|path| {
                        writeln!(out, "{}", visible(&path.to_string_lossy()))
                    })?)
                })
            }
        }
    }
}

fn stage(plugin: &Plugin) -> &'static str {
    if plugin.about.is_refiner() { "refiner" } else { "constructor" }
}

fn list(catalog: &Catalog, output: &OutputFlags) -> Result<()> {
    for refused in &catalog.refused {
        progress::say(
            "warning",
            format!("{} was refused: {}", refused.library.origin(), refused.cause),
        );
    }
    let describe = |plugin @ Plugin { about, library }: &Plugin| {
        json!({
            "name": about.name, "version": about.version, "origin": library.origin(), "summary": about.summary,
            "stage": stage(plugin), "parallel": about.is_parallel(), "supports": feature_names(about.flags),
            "parameters": about.parameters,
        })
    };
    let json = json!({
        "schema": SCHEMA,
        "plugins": catalog.plugins.iter().map(describe).collect::<Vec<_>>(),
        "refused": catalog.refused.iter().map(|refused| json!({"origin": refused.library.origin(), "error": refused.cause})).collect::<Vec<_>>(),
    });
    let row = |plugin @ Plugin { about, library }: &Plugin| {
        let parameters: Vec<_> = about
            .parameters
            .iter()
            .map(|parameter| format!("{}={}", parameter.name, parameter.default))
            .collect();
        let supports = feature_names(about.flags).join(",");
        [
            about.name.clone(),
            about.version.clone(),
            library.origin(),
            stage(plugin).to_owned(),
            supports,
            parameters.join(","),
            about.summary.clone(),
        ]
    };
    let header = ["name", "version", "origin", "stage", "supports", "parameters", "summary"]
        .map(str::to_owned);
    output.print(
        || table(&catalog.plugins),
        &json,
        |out| csv::write(out, std::iter::once(header).chain(catalog.plugins.iter().map(row))),
    )
}

fn table(plugins: &[Plugin]) -> String {
    let mut grid = Grid::new("<<");
    plugins.iter().for_each(|plugin| grid.row([&plugin.about.name, &plugin.about.version]));
    grid.render_with(|row| {
        let plugin @ Plugin { about, library } = &plugins[row];
        let supports = match feature_names(about.flags) {
            names if names.is_empty() => "plain graphs only".to_owned(),
            names if names.len() == FEATURES.len() => "all problems".to_owned(),
            names => names.join(", "),
        };
        let mut lines = wrap(about.summary.split(' '), grid.room());
        // A path stays whole, so that it can be copied.
        lines.push(
            visible(&format!("{}; {}; supports {supports}", library.origin(), stage(plugin)))
                .into_owned(),
        );
        for parameter in &about.parameters {
            let help = format!(
                "--param {}.{}={}: {}",
                about.name, parameter.name, parameter.default, parameter.help
            );
            lines.extend(wrap(help.split(' '), grid.room()));
        }
        lines
    })
}
