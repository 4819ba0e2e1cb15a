//! `kmhost plugins list`.

use serde_json::json;

use crate::cli::flags::OutputFlags;
use crate::network::feature::{self, Feature};
use crate::output::csv;
use crate::output::grid::{Grid, wrap};
use crate::plugins::catalog::{Catalog, Plugin, Refused};
use crate::plugins::protocol::Library;
use crate::solve::solution::SCHEMA;
use crate::support::progress;
use crate::support::text::visible;
use crate::{Result, Warning};

fn stage(plugin: &Plugin) -> &'static str {
    if plugin.about.is_refiner() { "refiner" } else { "constructor" }
}

/// The kinds of distance that `plugin` declares, or else its other features.
fn declared(plugin: &Plugin, distances: bool) -> Vec<&'static str> {
    let mut features = plugin.about.supports();
    features.retain(|feature| feature.is_distance() == distances && !feature.is_aim());
    feature::names(&features)
}

pub(super) fn run(
    catalog: &Catalog,
    output: &OutputFlags,
    mut warnings: Vec<Warning>,
) -> Result<()> {
    warnings.extend(catalog.refused.iter().map(Refused::warning));
    progress::warn(&warnings);
    let with_versions = output.timings();
    let describe = |plugin @ Plugin { about, library }: &Plugin| {
        let mut fields = json!({
            "name": about.name, "origin": library.origin(), "summary": about.summary,
            "stage": stage(plugin), "parallel": about.is_parallel(), "supports": declared(plugin, false),
            "distances": declared(plugin, true),
            "aims": feature::names(&about.aims()), "specialist": about.is_specialist(),
            "parameters": about.parameters,
        });
        if with_versions {
            fields["version"] = json!(about.version);
        }
        fields
    };
    let json = json!({
        "schema": SCHEMA,
        "warnings": warnings,
        "plugins": catalog.plugins.iter().map(describe).collect::<Vec<_>>(),
        "refused": catalog.refused.iter().map(|refused| json!({"origin": refused.library.origin(), "error": refused.cause})).collect::<Vec<_>>(),
    });
    let row = |plugin @ Plugin { about, library }: &Plugin| {
        let parameters: Vec<_> = about
            .parameters
            .iter()
            .map(|parameter| format!("{}={}", parameter.name, parameter.default))
            .collect();
        [
            about.name.clone(),
            if with_versions { about.version.clone() } else { String::new() },
            library.origin(),
            stage(plugin).to_owned(),
            declared(plugin, false).join(","),
            parameters.join(","),
            about.summary.clone(),
            declared(plugin, true).join(","),
            feature::names(&about.aims()).join(","),
        ]
    };
    let header = [
        "name",
        "version",
        "origin",
        "stage",
        "supports",
        "parameters",
        "summary",
        "distances",
        "aims",
    ]
    .map(str::to_owned);
    output.print(
        || table(&catalog.plugins, with_versions),
        &json,
        |out| csv::write(out, std::iter::once(header).chain(catalog.plugins.iter().map(row))),
    )
}

fn table(plugins: &[Plugin], with_versions: bool) -> String {
    let mut grid = Grid::new(if with_versions { "<<" } else { "<" });
    plugins.iter().for_each(|plugin| grid.row([&plugin.about.name, &plugin.about.version]));
    let kinds = Feature::ALL.iter().filter(|feature| !feature.is_aim()).count();
    grid.render_with(|row| {
        let plugin @ Plugin { about, library } = &plugins[row];
        let mut supports = match [declared(plugin, false), declared(plugin, true)].concat() {
            names if names.is_empty() => "plain graphs only".to_owned(),
            names if names.len() == kinds => "all problems".to_owned(),
            names => names.join(", "),
        };
        if !about.aims().is_empty() {
            let verb = if about.is_specialist() { "only for" } else { "aims at" };
            supports += &format!("; {verb} {}", feature::names(&about.aims()).join(", "));
        }
        let mut lines = wrap(about.summary.split(' '), grid.room());
        // A path stays whole, so that it can be copied.
        let place = visible(&format!("{}; {};", library.origin(), stage(plugin))).into_owned();
        let words = [place.as_str(), "supports"].into_iter().chain(supports.split(' '));
        match library {
            Library::Stock(_) => lines.extend(wrap(words, grid.room())),
            _ => lines.push(words.collect::<Vec<_>>().join(" ")),
        }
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
