//! Opens a library and checks its interface. Only a worker does this.

#![allow(unsafe_code, reason = "loading foreign code")]

use std::error::Error as _;
use std::io::Write;
use std::os::fd::IntoRawFd;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use abi_stable::library::{AbiHeaderRef, LibraryError};
use kmedian_abi as abi;

use super::about::{About, Parameter};
use super::protocol::{Library, Place};
use super::stock;
use crate::support::error::{quoted, reason};
use crate::support::nameless::nameless_file;

/// The longest name of a method, which must fit in a table. The C header promises it.
const MAX_NAME: usize = 32;
/// A greater count of parameters is a field left unset, and following it would crash.
const MAX_PARAMETERS: usize = 256;
/// Names that mean something else in `--methods` or in a result.
const RESERVED_NAMES: [&str; 2] = ["paper", "exact"];

/// Loads `library` for good. The error says why it cannot be used.
pub(super) fn load(library: &Library, place: Place) -> Result<&'static abi::Descriptor, String> {
    let library = match library {
        Library::File(path) => open_anew(path)?,
        Library::Program(_) => return Err("a program is no library".to_owned()),
        Library::Stock(index) => {
            let bytes = stock::LIBRARIES.get(*index).ok_or("no such stock plugin")?.1;
            // A debugger reads a library by its path, which one in memory lacks.
            if place == Place::Host { open_copy(bytes)? } else { open_bytes(bytes)? }
        }
    };
    // SAFETY: a library that exports these names promises their types.
    let descriptor = unsafe {
        if let Ok(header) = library.get::<AbiHeaderRef>(abi::RUST_SYMBOL.to_bytes_with_nul()) {
            checked_module(*header)?.descriptor()()
        } else if let Ok(entry) = library
            .get::<extern "C" fn() -> *const abi::Descriptor>(abi::C_SYMBOL.to_bytes_with_nul())
        {
            entry()
        } else {
            return Err(
                "not a kmhost plugin: it exports neither kmedian_plugin_v1 nor kmedian_plugin_c_v1"
                    .to_owned(),
            );
        }
    };
    // SAFETY: every version of the descriptor starts with its version number.
    match unsafe { descriptor.cast::<u32>().as_ref() } {
        None => Err("its descriptor is null".to_owned()),
        // SAFETY: a version 1 descriptor lasts as long as its library, which is never closed.
        Some(&abi::ABI_VERSION) => Ok(unsafe { &*descriptor }),
        Some(version) => Err(format!(
            "built for plugin interface {version}, but this kmhost has interface {}",
            abi::ABI_VERSION
        )),
    }
}

/// Copies and checks what a plugin says of itself.
pub(super) fn describe(descriptor: &abi::Descriptor) -> Result<About, String> {
    if descriptor.stage > abi::STAGE_REFINER || descriptor.parameter_count > MAX_PARAMETERS {
        return Err("its descriptor has an unknown stage or too many parameters".to_owned());
    }
    if descriptor.flags & !abi::KNOWN_FLAGS != 0 {
        return Err("its descriptor sets flags that this kmhost does not know".to_owned());
    }
    // SAFETY: the interface promises C strings, and as many parameters as the count says.
    let about = unsafe {
        let parameters =
            abi::slice(descriptor.parameters, descriptor.parameter_count).unwrap_or_default();
        let copy = |raw: &abi::Parameter| Parameter {
            name: abi::text(raw.name),
            default: abi::text(raw.default_value),
            help: abi::text(raw.help),
        };
        About {
            name: abi::text(descriptor.name),
            version: abi::text(descriptor.version),
            summary: abi::text(descriptor.summary),
            stage: descriptor.stage,
            flags: descriptor.flags,
            parameters: parameters.iter().map(copy).collect(),
        }
    };
    check_name(&about.name)?;
    Ok(about)
}

/// Checks that `name` can stand in `--methods` and `--param`.
pub(crate) fn check_name(name: &str) -> Result<(), String> {
    let allowed = |char: char| char.is_alphanumeric() || "+-_".contains(char);
    if !name.starts_with(char::is_alphanumeric)
        || name.chars().count() > MAX_NAME
        || !name.chars().all(allowed)
    {
        return Err(format!(
            "the name {} is not 1 to {MAX_NAME} letters and digits, with +, - or _ after the first",
            quoted(name)
        ));
    }
    if RESERVED_NAMES.contains(&name) {
        return Err(format!("the name {} is reserved", quoted(name)));
    }
    Ok(())
}

fn checked_module(header: AbiHeaderRef) -> Result<abi::ModuleRef, String> {
    // abi_stable's own account of a layout error runs to hundreds of lines.
    let explain = |error: LibraryError| match error {
        LibraryError::AbiInstability(_) => {
            "its types differ in layout from plugin interface 1; rebuild it against kmedian-abi 1"
                .to_owned()
        }
        LibraryError::IncompatibleVersionNumber { actual_version, .. } => {
            format!("built for plugin interface {actual_version}, but this kmhost has interface 1")
        }
        LibraryError::InvalidAbiHeader(_) => {
            "its header is not that of abi_stable 0.11; rebuild it with kmedian-sdk".to_owned()
        }
        other => other.to_string().trim().lines().next().unwrap_or_default().to_owned(),
    };
    let header = header.upgrade().map_err(explain)?;
    header.layout().ok_or("it records no type layout, so it cannot be checked")?;
    header.init_root_module().map_err(explain)
}

fn open(path: &Path) -> Result<&'static libloading::Library, String> {
    // SAFETY: running the library's code is the point, and this process exists to contain it.
    match unsafe { libloading::Library::new(path) } {
        Ok(library) => Ok(Box::leak(Box::new(library))),
        Err(error) => {
            let cause = error.source().map_or(error.to_string(), ToString::to_string);
            Err(format!(
                "cannot be loaded: {}",
                cause.trim_start_matches(&format!("{}: ", path.display()))
            ))
        }
    }
}

/// A plugin may count on being called once. So a process that has opened it before gets a copy.
fn open_anew(path: &Path) -> Result<&'static libloading::Library, String> {
    static OPENED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    let path = std::path::absolute(path).map_err(|error| reason(&error))?;
    let mut opened = OPENED.lock().unwrap_or_else(PoisonError::into_inner);
    if opened.contains(&path) {
        return open_copy(&std::fs::read(&path).map_err(|error| reason(&error))?);
    }
    opened.push(path.clone());
    open(&path)
}

/// Opens a library from memory where the system can, which leaves no file and needs no folder
/// that allows execution.
fn open_bytes(bytes: &[u8]) -> Result<&'static libloading::Library, String> {
    match nameless_file(|file| file.write_all(bytes)) {
        Ok(file) if cfg!(target_os = "linux") => {
            if let Ok(library) = open(Path::new(&format!("/proc/self/fd/{}", file.into_raw_fd()))) {
                return Ok(library);
            }
        }
        Err(error) if error.kind() == std::io::ErrorKind::FileTooLarge => {
            return Err(format!("cannot be unpacked: {error}"));
        }
        _ => {}
    }
    open_copy(bytes)
}

/// Opens a library through a temporary file, which is removed at once.
fn open_copy(bytes: &[u8]) -> Result<&'static libloading::Library, String> {
    let unpack =
        || tempfile::NamedTempFile::new().and_then(|mut file| file.write_all(bytes).map(|()| file));
    let file = unpack().map_err(|error| format!("cannot be unpacked: {}", reason(&error)))?;
    open(file.path())
        .map_err(|cause| format!("{cause}; set TMPDIR to a folder that allows execution"))
}
