//! `kmhost plugins new`: a folder that builds as a plugin at once.

use std::env::consts::DLL_SUFFIX;
use std::path::Path;

use super::loader::check_name;
use crate::support::error::reason;
use crate::{Error, Result};

/// The files of the SDK and what it builds on, by their paths in kmhost's workspace.
static SDK: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/sdk.rs"));
/// The answers that the Rust example's tests expect.
const SNAPSHOTS: [(&str, &str); 3] = [
    ("tree", include_str!("../../examples/snapshots/tree.snap")),
    ("hubs", include_str!("../../examples/snapshots/hubs.snap")),
    ("path", include_str!("../../examples/snapshots/path.snap")),
];
/// The method's name in the examples.
const PLACEHOLDER: &str = "my-method";
/// Names that a crate of a plugin cannot have.
const TAKEN: [&str; 13] = [
    "core",
    "std",
    "alloc",
    "test",
    "self",
    "super",
    "crate",
    "insta",
    "rand",
    "rayon",
    "kmedian_sdk",
    "kmedian_abi",
    "kmedian_base",
];

/// Which example a new plugin starts as.
#[derive(Clone, Copy)]
pub(crate) struct Template {
    pub in_c: bool,
    pub is_refiner: bool,
}

type Files = Vec<(String, Vec<u8>)>;

/// Creates `folder`, whose last part names the method. Returns the commands that come next.
pub(crate) fn create(folder: &Path, Template { in_c, is_refiner }: Template) -> Result<String> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    check_name(&name).map_err(Error::input)?;
    if folder.exists() {
        return Err(Error::input(format!("{} exists already", folder.display())));
    }
    let plain =
        name.replace('+', "-plus").replace(|char: char| !char.is_ascii(), "_").replace('-', "_");
    let stem = if plain.starts_with(|char: char| char.is_ascii_alphabetic())
        && !TAKEN.contains(&&*plain)
    {
        plain
    } else {
        format!("plugin_{plain}")
    };
    let (files, build, library) = if in_c {
        let library = format!("lib{stem}{DLL_SUFFIX}");
        (c_files(&name, is_refiner), format!("cc -O2 -shared -fPIC plugin.c -o {library}"), library)
    } else {
        (
            rust_files(&name, &stem, is_refiner),
            "cargo build --release".to_owned(),
            format!("target/release/lib{stem}{DLL_SUFFIX}"),
        )
    };
    write_folder(folder, files).map_err(|error| {
        Error::input(format!("cannot create {}: {}", folder.display(), reason(&error)))
    })?;
    let path = crate::support::text::shell_word(&folder.to_string_lossy());
    Ok(format!(
        "cd {path}\n{build}\nkmhost plugins check {library}\nmkdir plugins && cp {library} plugins/\nkmhost run --plugins plugins/\n"
    ))
}

fn c_files(name: &str, is_refiner: bool) -> Files {
    let example = match is_refiner {
        true => include_str!("../../examples/refiner.c"),
        false => include_str!("../../examples/plugin.c"),
    };
    vec![
        ("plugin.c".to_owned(), example.replace(PLACEHOLDER, name).into()),
        ("kmedian.h".to_owned(), kmedian_abi::C_HEADER.into()),
    ]
}

/// The crate carries a copy of the SDK, so it needs no registry to have one.
fn rust_files(name: &str, stem: &str, is_refiner: bool) -> Files {
    // A kmhost without a copy was built from a registry, which then has the SDK too.
    let source = if SDK.is_empty() {
        concat!("version = \"", env!("CARGO_PKG_VERSION"), "\"")
    } else {
        "path = \"sdk/kmedian-plugins/sdk\""
    };
    let manifest = format!(
        "[package]\nname = \"{stem}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[lib]\ncrate-type = [\"cdylib\"]\n\n\
         [dependencies]\nkmedian-sdk = {{ {source} }}\n\n\
         [dev-dependencies]\ninsta = {{ version = \"1.49\", default-features = false }}\n\n\
         # It only describes the interface, and would be a fifth of the first build.\n[profile.release.package.abi_stable]\nopt-level = 0\n\n\
         # This keeps the crate out of any workspace around it.\n[workspace]\nexclude = [\"sdk\"]\n"
    );
    let (example, snapshots) = match is_refiner {
        true => (include_str!("../../examples/refiner.rs"), &[][..]),
        false => (include_str!("../../examples/plugin.rs"), &SNAPSHOTS[..]),
    };
    let mut files: Files = vec![
        ("Cargo.toml".to_owned(), manifest.into()),
        ("src/lib.rs".to_owned(), example.replace(PLACEHOLDER, name).into()),
        (".gitignore".to_owned(), "/target\n*.snap.new\n".into()),
    ];
    files.extend(
        snapshots.iter().map(|&(name, text)| (format!("src/snapshots/{name}.snap"), text.into())),
    );
    let copy = |&(path, bytes): &(&str, &[u8])| match path {
        "Cargo.toml" => {
            ("sdk/Cargo.toml".to_owned(), workspace(&String::from_utf8_lossy(bytes)).into())
        }
        _ => (format!("sdk/{path}"), bytes.to_vec()),
    };
    files.extend(SDK.iter().map(copy));
    files
}

/// A workspace for the SDK alone, with what its crates inherit from kmhost's `manifest`.
fn workspace(manifest: &str) -> String {
    let inherited = manifest.split("\n[").filter(|table| table.starts_with("workspace."));
    let tables = inherited.map(|table| format!("\n[{}\n", table.trim_end()));
    "[workspace]\nresolver = \"3\"\nmembers = [\"kmedian-plugins/sdk\"]\n".to_owned()
        + &tables.collect::<String>()
}

/// The folder appears whole or not at all.
fn write_folder(folder: &Path, files: Files) -> std::io::Result<()> {
    let folder = std::path::absolute(folder)?;
    let parent = folder.parent().unwrap_or(&folder);
    std::fs::create_dir_all(parent)?;
    let draft = tempfile::tempdir_in(parent)?;
    for (name, bytes) in files {
        let path = draft.path().join("new").join(name);
        path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::write(path, bytes)?;
    }
    std::fs::rename(draft.path().join("new"), folder)
}
