//! `kmhost plugins`.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::flags::OutputFlags;
use crate::network::feature::{self, Feature};
use crate::output::csv;
use crate::output::grid::{Grid, wrap};
use crate::plugins::catalog::{Catalog, Plugin, Refused};
use crate::plugins::protocol::Library;
use crate::plugins::{scaffold, stock};
use crate::solve::plugin_check;
use crate::solve::solution::SCHEMA;
use crate::support::text::{count, visible};
use crate::support::{file, progress};
use crate::{Error, Options, Result, Warning};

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
    /// Create a plugin that builds and runs at once
    New {
        /// The folder to create. Its last part is the method's name
        #[arg(value_name = "NAME")]
        folder: PathBuf,
        /// Write it in C instead of Rust
        #[arg(long)]
        c: bool,
    },
    /// Try a plugin on small and awkward problems, and say what to fix
    Check {
        /// The compiled library
        library: PathBuf,
        /// Set one of its parameters
        #[arg(long = "param", value_name = "[METHOD.]NAME=VALUE", value_parser = super::values::setting)]
        parameters: Vec<(String, String)>,
        /// How long one problem may take [default: 10]
        #[arg(long, value_name = "SECONDS", value_parser = super::values::seconds)]
        time_limit: Option<Duration>,
        #[command(flatten)]
        output: OutputFlags,
    },
}

impl Plugins {
    pub fn run(self, common: Options) -> Result<()> {
        match self {
            Self::List { folders, output } => {
                let misnamed = output.check(&[], &[])?;
                list(&Catalog::discover(&folders, common.loading())?, &output, misnamed)
            }
            Self::New { folder, c } => {
                let steps = scaffold::create(&folder, c)?;
                file::write_or_print(None, |out| {
                    Ok(write!(out, "Created the plugin. To build and run it:\n\n{steps}")?)
                })
            }
            Self::Check { library, parameters, time_limit, output } => {
                check(library, Options { parameters, time_limit, ..common }, &output)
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

fn check(library: PathBuf, mut options: Options, output: &OutputFlags) -> Result<()> {
    let place = library.display().to_string();
    if !library.is_file() {
        return Err(Error::input(format!(
            "{place}: there is no such file; give the compiled library"
        )));
    }
    let warnings = output.check(&[], &[&library])?;
    warnings.iter().for_each(|warning| progress::say("warning", warning));
    let catalog = Catalog::load(vec![Library::File(library)], options.loading())?;
    let Some(plugin) = catalog.plugins.first() else {
        return Err(Error::failure(format!("{place}: {}", catalog.refused[0].cause)));
    };
    for (key, _) in options.parameters.iter_mut().filter(|(key, _)| !key.contains('.')) {
        *key = format!("{}.{key}", plugin.about.name);
    }
    let (findings, about) = (plugin_check::check(&catalog, plugin, &options)?, &plugin.about);
    let table = || {
        let mut grid = Grid::new("<<");
        findings.iter().for_each(|finding| grid.row([finding.check, finding.status]));
        let rows = grid.render_with(|row| wrap(findings[row].detail.split(' '), grid.room()));
        let version = if output.timings() { visible(&about.version) } else { "".into() };
        format!("{}\n\n{rows}", format!("{} {version}", about.name).trim_end())
    };
    let rows = findings.iter().map(|finding| [finding.check, finding.status, &finding.detail]);
    let json =
        json!({"schema": SCHEMA, "name": about.name, "checks": findings, "warnings": warnings});
    output.print(table, &json, |out| {
        csv::write(out, std::iter::once(["check", "status", "detail"]).chain(rows))
    })?;
    match findings.iter().filter(|finding| finding.status == "failed").count() {
        0 => Ok(()),
        failed => Err(Error::failure(format!("{} failed {}", about.name, count(failed, "check")))),
    }
}

fn stage(plugin: &Plugin) -> &'static str {
    if plugin.about.is_refiner() { "refiner" } else { "constructor" }
}

/// The kinds of distance that `plugin` declares, or else its other features.
fn declared(plugin: &Plugin, distances: bool) -> Vec<&'static str> {
    let mut features = plugin.about.supports();
    features.retain(|feature| feature.is_distance() == distances && !feature.is_aim());
    feature::names(&features)
}

fn list(catalog: &Catalog, output: &OutputFlags, mut warnings: Vec<Warning>) -> Result<()> {
    warnings.extend(catalog.refused.iter().map(Refused::warning));
    warnings.iter().for_each(|warning| progress::say("warning", warning));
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
            Library::File(_) => lines.push(words.collect::<Vec<_>>().join(" ")),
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
