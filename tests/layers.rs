//! The code flows one way, as `docs/architecture.md` draws it.

use crate::imports::{Imports, Module, Sources, workspace};

/// The imports that run against `order`, which lists the layers from the lowest.
fn against(order: &[&str], imports: &Imports) -> Vec<String> {
    let rank = |module: &Module| {
        let top = module.first()?;
        let rank = order.iter().position(|layer| layer.split(' ').any(|name| name == top));
        Some(rank.unwrap_or_else(|| panic!("{top} is in no layer")))
    };
    // The root stands above all layers.
    let height = |module| rank(module).unwrap_or(order.len());
    described(imports.iter().filter(|(user, used)| height(user) < height(used)))
}

/// The imports that lie on a circle, or between two.
fn in_circles(mut imports: Imports) -> Vec<String> {
    loop {
        let before = imports.clone();
        imports.retain(|(user, used)| {
            before.iter().any(|other| other.1 == *user)
                && before.iter().any(|other| other.0 == *used)
        });
        if imports.len() == before.len() {
            return described(imports.iter());
        }
    }
}

/// Each import as one between the two siblings that hold its ends.
fn among_siblings(imports: &Imports) -> Imports {
    let siblings = |(user, used): &(Module, Module)| {
        let fork = user.iter().zip(used).position(|(a, b)| a != b)?;
        Some((user[..=fork].to_vec(), used[..=fork].to_vec()))
    };
    imports.iter().filter_map(siblings).collect()
}

fn described<'a>(imports: impl Iterator<Item = &'a (Module, Module)>) -> Vec<String> {
    imports.map(|(user, used)| format!("{} uses {}", user.join("::"), used.join("::"))).collect()
}

#[track_caller]
fn assert_none(faults: Vec<String>) {
    assert!(faults.is_empty(), "{faults:#?}");
}

/// The crates of this workspace that the one in `folder` is built on.
fn own_dependencies(folder: &str) -> Vec<String> {
    let manifest = std::fs::read_to_string(workspace().join(folder).join("Cargo.toml")).unwrap();
    let section =
        manifest.split("\n[").find(|section| section.starts_with("dependencies]")).unwrap();
    let names = section.lines().filter_map(|line| line.split(['.', ' ']).next());
    names.filter(|name| name.starts_with("kmedian")).map(str::to_owned).collect()
}

fn assert_flows_one_way(folder: &str, order: &[&str]) {
    let imports = Sources::of(folder).imports();
    assert_none(against(order, &imports));
    assert_none(in_circles(among_siblings(&imports)));
    assert_none(in_circles(imports));
}

#[test]
fn the_host() {
    let order =
        ["support", "network", "plugins", "solve", "study", "output", "pages", "cli", "main"];
    assert_flows_one_way("kmedian-host", &order);
}

#[test]
fn the_formats() {
    let order =
        ["message", "text", "draft", "source", "typed", "readers", "sites", "detect", "parse"];
    assert_flows_one_way("kmedian-host/formats", &order);
    assert_none(own_dependencies("kmedian-host/formats"));
}

#[test]
fn the_core() {
    let order = [
        "support",
        "graph",
        "metric",
        "problem",
        "strategy",
        "search",
        "lagrangian",
        "cover transport",
        "baseline proof",
        "reference",
    ];
    let imports = Sources::of("kmedian-core").imports();
    assert_none(against(&order, &imports));
    let layers = among_siblings(&imports).into_iter().filter(|(user, _)| user.len() == 1);
    assert_none(in_circles(layers.collect()));
}

/// The folder of each stock plugin.
fn stock_plugins() -> Vec<String> {
    let entries = workspace().join("kmedian-plugins").read_dir().unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let methods = names.filter(|name| !["abi", "link", "sdk"].contains(&&**name));
    let folders: Vec<_> = methods.map(|name| format!("kmedian-plugins/{name}")).collect();
    assert!(folders.iter().any(|folder| folder.ends_with("swap")));
    folders
}

#[test]
fn the_sdk_has_no_solver() {
    assert_eq!(own_dependencies("kmedian-plugins/sdk"), ["kmedian-abi", "kmedian-base"]);
    assert_none(own_dependencies("kmedian-core/base"));
}

#[test]
fn the_stock_plugins() {
    for folder in stock_plugins() {
        let is_search =
            ["capacity", "center", "greedy", "swap"].iter().any(|name| folder.ends_with(name));
        let linked = if is_search { &["kmedian-core", "kmedian-link"][..] } else { &[] };
        assert_eq!(own_dependencies(&folder), [linked, &["kmedian-sdk"]].concat(), "{folder}");
        assert_none(in_circles(among_siblings(&Sources::of(&folder).imports())));
    }
}

#[test]
fn only_the_metric_asks_whether_a_graph_has_lengths() {
    let others = ["kmedian-core", "kmedian-host", "kmedian-plugins/sdk"].map(str::to_owned);
    for folder in stock_plugins().into_iter().chain(others) {
        for (module, text) in Sources::of(&folder).0 {
            let is_owner = folder == "kmedian-core"
                && module.first().is_some_and(|top| top == "graph" || top == "metric");
            assert!(is_owner || !text.contains("is_weighted"), "{folder}: {}", module.join("::"));
        }
    }
}

#[test]
fn faults_are_seen_through_re_exports_and_macros() {
    let files = [
        ("", "mod low; mod high; pub use high::{inner::Options, Other};"),
        ("low", "use crate::{Options}; #[cfg(test)] mod tests { use crate::Other; }"),
        ("high", "pub mod inner; pub struct Other;"),
        ("high inner", "pub struct Options; fn f() { print!(\"{}\", super::super::low::name()) }"),
    ];
    let module = |path: &str| path.split_whitespace().map(str::to_owned).collect();
    let imports =
        Sources(files.map(|(path, text)| (module(path), text.to_owned())).into()).imports();
    assert_eq!(against(&["low", "high"], &imports), ["low uses high::inner"]);
    assert_eq!(in_circles(among_siblings(&imports)), ["high uses low", "low uses high"]);
}
