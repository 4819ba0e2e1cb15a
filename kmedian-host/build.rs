//! Builds the stock plugins and lists them for embedding.
//!
//! `cargo install` keeps only executables, and several plugins cannot be linked into one because
//! they export the same symbol. So a nested Cargo builds them as the dynamic libraries they are.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    let mut list = String::from("&[");
    println!("cargo::rerun-if-changed=build.rs");
    // The tests on real networks show as ignored unless this names their folder.
    println!("cargo::rerun-if-env-changed=KMEDIAN_DATA");
    println!("cargo::rustc-check-cfg=cfg(real_networks)");
    if env::var_os("KMEDIAN_DATA").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=real_networks");
    }
    // A packaged crate has no siblings. It embeds nothing, and says so when it finds no plugin.
    if root.join("kmedian-plugins/sdk/Cargo.toml").exists() {
        for watched in [
            "kmedian-plugins",
            "kmedian-core/src",
            "kmedian-core/Cargo.toml",
            "Cargo.toml",
            "Cargo.lock",
        ] {
            println!("cargo::rerun-if-changed={}", root.join(watched).display());
        }
        for (name, path) in build_plugins(&root, &out)? {
            write!(list, "({name:?}, include_bytes!({path:?})),")?;
        }
    }
    Ok(fs::write(out.join("stock.rs"), list + "]")?)
}

/// Returns each library's file name and path.
fn build_plugins(root: &Path, out: &Path) -> Result<Vec<(String, PathBuf)>> {
    let (target, folder) = (env::var("TARGET")?, out.join("plugins"));
    let status = Command::new(env::var("CARGO")?)
        .args(["build", "--release", "--locked", "-p", "kmedian-plugin-*", "--target", &target])
        .current_dir(root)
        .env("CARGO_TARGET_DIR", &folder)
        .env("CARGO_BUILD_BUILD_DIR", &folder)
        .env("CARGO_PROFILE_RELEASE_PANIC", "unwind")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .status()?;
    if !status.success() {
        return Err("the stock plugins did not build".into());
    }
    let extension = if target.contains("apple") { "dylib" } else { "so" };
    let mut libraries = Vec::new();
    for entry in fs::read_dir(root.join("kmedian-plugins"))? {
        let name = entry?.file_name().to_string_lossy().replace('-', "_");
        let file = format!("libkmedian_plugin_{name}.{extension}");
        let path = folder.join(&target).join("release").join(&file);
        if path.exists() {
            libraries.push((file, path));
        }
    }
    libraries.sort();
    Ok(libraries)
}
