//! What a plugin's author meets: the scaffold, the check, the list, and the promise to load.

use crate::support::{C_EXAMPLE, Folder, items, path_of};

#[test]
fn a_plugin_built_on_interface_1_still_runs() {
    let folder = Folder::with_graph("a b\nb c\n");
    folder.install("frozen", "p/frozen.so");
    let result = folder.json("run g.txt -k 2 --plugins p --methods frozen --strict");
    assert_eq!(result["results"][0]["centers"], serde_json::json!(["c", "b"]));
}

#[test]
fn a_new_c_plugin_passes_the_check() {
    let folder = Folder::new();
    folder.run("plugins new work/far+ --c").success();
    assert_eq!(folder.read("work/far+/kmedian.h"), kmedian_abi::C_HEADER);
    folder.compile(&folder.read("work/far+/plugin.c"), "far.so");
    insta::assert_snapshot!(folder.run("plugins check far.so").success());
    assert_eq!(folder.error("plugins new work/far+"), "error: work/far+ exists already\n");
}

#[test]
fn the_check_says_what_to_fix() {
    let folder = Folder::new();
    folder.install("faulty", "faulty.so");
    let outcome = folder.run("plugins check faulty.so --format json");
    let result: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    let failed: Vec<_> =
        items(&result["checks"]).iter().filter(|check| check["status"] == "failed").collect();
    assert_eq!(
        failed.iter().map(|check| &check["check"]).collect::<Vec<_>>(),
        ["candidates", "fixed sites", "all that it declares", "repeatability"]
    );
    assert!(
        failed[0]["detail"].as_str().unwrap().ends_with(
            "which is no candidate. Choose only candidates, or do not declare candidates."
        )
    );
    assert_eq!((outcome.code, &*outcome.stderr), (Some(1), "error: faulty failed 4 checks\n"));
}

#[test]
fn every_stock_plugin_passes_the_check() {
    let folder = Folder::new();
    for library in folder.run("plugins export p").success().lines() {
        // The refiners' full effort on every k of every problem takes minutes.
        let has_effort = ["capacity", "center", "swap"].iter().any(|name| library.contains(name));
        let less = if has_effort { "--param effort=0.001" } else { "" };
        assert!(
            items(
                &folder.json(&format!("plugins check {library} --time-limit 120 {less}"))["checks"]
            )
            .iter()
            .all(|check| check["status"] == "ok" || check["detail"] == "not declared"),
            "{library}"
        );
    }
}

#[test]
fn list() {
    insta::assert_snapshot!(
        Folder::new().run("plugins list").success().replace(env!("CARGO_PKG_VERSION"), "x.y.z")
    );
}

#[test]
fn a_c_plugin_finds_an_extension_by_its_name() {
    let look_up = r#"
        const kmedian_shape *shape = host->extension(host->context, KMEDIAN_EXTENSION_SHAPE);
        host->note(host->context, !shape ? "null" : shape->is_shallow ? "shallow" : "deep");
        host->note(host->context, host->extension(host->context, "kmedian.shape.0") ? "found" : "null");
        host->note(host->context, host->extension(host->context, NULL) ? "found" : "null");
        free(entries);"#;
    let folder = Folder::with_graph(path_of(200));
    folder.compile(&C_EXAMPLE.replace("free(entries);", look_up), "p/curious.so");
    for (graph, shape) in [("", "shallow"), ("g.txt", "deep")] {
        let result = folder.json(&format!("run {graph} -k 1 --plugins p --methods my-method"));
        assert_eq!(result["methods"][0]["notes"], serde_json::json!([shape, "null", "null"]));
    }
}

#[test]
fn a_reserved_flag_is_refused() {
    let folder = Folder::new();
    for bit in [kmedian_abi::KNOWN_FLAGS.trailing_ones(), 31] {
        let source = C_EXAMPLE.replace(".flags = ", &format!(".flags = 1u << {bit} | "));
        folder.compile(&source, "p/eager.so");
        assert_eq!(
            folder.json("plugins list --plugins p")["refused"][0]["error"],
            "its descriptor sets flags that this kmhost does not know"
        );
    }
}

#[test]
fn a_c_plugin_reads_labels() {
    let look_up = r#"
        const kmedian_labels *labels = host->extension(host->context, KMEDIAN_EXTENSION_LABELS);
        for (size_t degree = 1; degree <= 3; degree++)
            for (size_t v = 0; v < problem->vertex_count; v++)
                if (problem->offsets[v + 1] - problem->offsets[v] == degree && degree != 2)
                    host->note(host->context, labels->text + labels->starts[v]);
        free(entries);"#;
    let folder = Folder::with_graph("1 2\n70 Zürich\nZürich a\nZürich b\na b\n");
    folder.compile(&C_EXAMPLE.replace("free(entries);", look_up), "p/curious.so");
    let result = folder.json("run g.txt -k 1 --plugins p --methods my-method");
    assert_eq!(result["methods"][0]["notes"], serde_json::json!(["70", "Zürich"]));
}

#[test]
fn the_check_takes_parameters() {
    let folder = Folder::new();
    let libraries = folder.run("plugins export p").success();
    let library = libraries.lines().find(|path| path.contains("prank")).unwrap();
    let check = |setting| folder.run(&format!("plugins check {library} --param {setting}"));
    check("prank.damping=0.5").success();
    let refused = check("damping=much");
    assert!(refused.code == Some(1) && refused.stdout.contains("much"), "{}", refused.stdout);
    assert_eq!(check("dampness=1").code, Some(2));
}

/// The host reads the stock plugins' cards, and asks any other library.
#[test]
fn a_stock_plugin_says_what_its_card_does() {
    let folder = Folder::new();
    folder.run("plugins export p").success();
    let abouts = |line: &str| {
        let mut plugins = items(&folder.json(line)["plugins"]).to_vec();
        let origins = plugins.iter_mut().map(|plugin| plugin["origin"].take() == "stock");
        (origins.filter(|&is_stock| is_stock).count(), plugins)
    };
    let (cards, asked) = (abouts("plugins list"), abouts("plugins list --plugins p"));
    assert_eq!([cards.0, asked.0], [12, 0]);
    assert_eq!(cards.1, asked.1);
}
