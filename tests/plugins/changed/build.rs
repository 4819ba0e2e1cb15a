//! abi_stable records the name of the crate that defines a type, so this one poses as the interface.

fn main() {
    println!("cargo::rustc-env=CARGO_PKG_NAME=kmedian-abi");
}
