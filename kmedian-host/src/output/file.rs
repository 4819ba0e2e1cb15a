//! Writes files so that a reader sees the old one or the whole new one, never a part.

use std::io::{BufWriter, Write};
use std::path::Path;

use atomic_write_file::AtomicWriteFile;

use crate::{Error, Result};

/// Writes the file at `path` through `fill`. A device or pipe is written directly.
pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let write = || {
        if path.metadata().is_ok_and(|found| !found.is_file())
            || path.starts_with("/dev/fd")
            || path == Path::new("/dev/stdout")
        {
            return buffered(&mut std::fs::OpenOptions::new().append(true).open(path)?, fill);
        }
        // Renaming onto a link would replace the link instead of its file.
        let mut file =
            AtomicWriteFile::open(path.canonicalize().unwrap_or_else(|_| path.to_owned()))?;
        buffered(&mut file, fill)?;
        Ok(file.commit()?)
    };
    write().map_err(|error| error.within(format!("cannot write {}", path.display())))
}

/// Writes to `path`, or to standard output if there is none or it is `-`.
pub(crate) fn write_or_print(
    path: Option<&Path>,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    match path.filter(|&path| path != Path::new("-")) {
        Some(path) => write(path, fill),
        None => {
            crate::progress::finish();
            buffered(&mut std::io::stdout().lock(), fill)
        }
    }
}

fn buffered(out: &mut dyn Write, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    fill(&mut out)?;
    Ok(out.flush()?)
}

pub(crate) fn create_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|error| {
        Error::input(format!("cannot create {}: {}", path.display(), crate::error::reason(&error)))
    })
}

/// Before long work, refuses `outputs` that cannot be written or would replace another file of
/// the run.
pub(crate) fn check_outputs(outputs: &[&Path], inputs: &[&Path]) -> Result<()> {
    let mut taken: Vec<_> = inputs.iter().filter_map(|path| path.canonicalize().ok()).collect();
    for &path in outputs.iter().filter(|&&path| path != Path::new("-")) {
        let refuse =
            |cause: &str| Err(Error::input(format!("cannot write {}: {cause}", path.display())));
        if path.is_dir() {
            return refuse("it is a folder");
        }
        if path.exists() && !path.is_file() {
            continue;
        }
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let Ok(folder) = folder.canonicalize() else { return refuse("its folder does not exist") };
        let real = path
            .canonicalize()
            .unwrap_or_else(|_| folder.join(path.file_name().unwrap_or_default()));
        if taken.contains(&real) {
            return refuse("this command reads or writes that file already");
        }
        taken.push(real);
    }
    Ok(())
}
