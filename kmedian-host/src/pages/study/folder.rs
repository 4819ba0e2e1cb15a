//! Writes a study into its folder.

use std::path::{Path, PathBuf};

use super::figures::{self, OVERALL, PER_NETWORK};
use super::report;
use crate::output::sheet::Sheet;
use crate::output::study::{DATA, SUMMARIES};
use crate::output::{json, latex};
use crate::pages::canvas::SVG_START;
use crate::pages::page::Recipe;
use crate::study::provenance;
use crate::support::file;
use crate::{Result, Study};

const REPORT: &str = "report.html";

impl Study {
    /// Writes `report.html`, `provenance.json`, each table as CSV and LaTeX, and each figure as SVG into `folder`.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let command = "kmedian_host::study(&paths, &options)".to_owned();
        file::create_folder(folder.as_ref())?;
        write(
            folder.as_ref(),
            self,
            &self.tables(),
            &Recipe { command, with_versions: self.has_timings() },
        )
    }
}

/// The files that any study may write into `out`, each with its kind of text.
pub(crate) fn files(out: &Path) -> Vec<(PathBuf, &'static str)> {
    let kinds: [(&[&str], _); 4] =
        [(&SUMMARIES, "csv"), (&DATA, "csv"), (&SUMMARIES, "tex"), (&OVERALL, "svg")];
    let files = kinds
        .into_iter()
        .flat_map(|(names, kind)| names.iter().map(move |name| (path(out, name, kind), kind)));
    files.chain([(out.join(REPORT), "html"), (out.join(provenance::FILE), "json")]).collect()
}

fn path(out: &Path, name: &str, ending: &str) -> PathBuf {
    out.join(format!("{name}.{ending}"))
}

/// Tries every file, so that one failure does not cost the others. A shard writes none.
pub(crate) fn write(out: &Path, study: &Study, sheets: &[Sheet], recipe: &Recipe) -> Result<()> {
    if study.options.shard.is_some() {
        return Ok(());
    }
    let (mut written, mut outcomes) =
        (vec![out.join(REPORT), out.join(provenance::FILE)], Vec::new());
    let provenance = study.provenance.of_command(&recipe.command);
    outcomes.push(file::write(&out.join(provenance::FILE), |out| json::write(out, &provenance)));
    let mut put = |name: &str, ending, fill: &dyn Fn(&mut dyn std::io::Write) -> Result<()>| {
        outcomes.push(file::write(&path(out, name, ending), fill));
        written.push(path(out, name, ending));
    };
    for sheet in sheets {
        put(sheet.name, "csv", &|out| sheet.csv(out));
        if SUMMARIES.contains(&sheet.name) {
            put(sheet.name, "tex", &|out| Ok(out.write_all(latex::table(sheet).as_bytes())?));
        }
    }
    let page = figures::all(study).and_then(|figures| {
        for figure in &figures {
            put(&figure.name, "svg", &|out| Ok(out.write_all(figure.svg.0.as_bytes())?));
        }
        report::page(study, sheets, &figures, recipe).write(&out.join(REPORT))
    });
    // An earlier study's table or figure would pass for this one's.
    let earlier = files(out).into_iter().map(|(path, _)| path).chain(network_figures(out));
    earlier.filter(|path| !written.contains(path)).for_each(|path| _ = std::fs::remove_file(path));
    file::all_written(outcomes.into_iter().chain([page]))
}

/// The figures of single networks that a study has left in `out`.
fn network_figures(out: &Path) -> Vec<PathBuf> {
    let is_figure = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        PER_NETWORK.iter().any(|start| name.starts_with(start))
            && name.ends_with(".svg")
            && std::fs::read_to_string(path).is_ok_and(|text| text.starts_with(SVG_START))
    };
    out.read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(is_figure)
        .collect()
}
