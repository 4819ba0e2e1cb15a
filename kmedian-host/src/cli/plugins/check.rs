//! `kmhost plugins check`.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::flags::OutputFlags;
use crate::output::csv;
use crate::output::grid::{Grid, wrap};
use crate::plugins::catalog::Catalog;
use crate::plugins::protocol::Library;
use crate::solve::plugin_check;
use crate::solve::solution::SCHEMA;
use crate::support::progress;
use crate::support::text::{count, visible};
use crate::{Error, Options, Result};

pub(super) fn run(library: PathBuf, mut options: Options, output: &OutputFlags) -> Result<()> {
    let place = library.display().to_string();
    if !library.is_file() {
        return Err(Error::input(format!(
            "{place}: there is no such file; give the compiled library"
        )));
    }
    let warnings = output.check(&[], &[&library])?;
    progress::warn(&warnings);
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
