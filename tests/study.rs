//! `kmhost study` and `kmhost distribution`.

use crate::support::{Folder, edge_list, items, number, path_of};

fn networks() -> Folder {
    let folder = Folder::new();
    folder.write("nets/path.txt", path_of(7));
    folder.write("nets/more/=star.txt", "h a\nh b\nh c\n");
    folder.write("nets/broken.txt", "1 2\n3\n");
    folder.write("nets/README.txt", "Some networks\n");
    folder
}

#[test]
fn tables() {
    let folder = networks();
    let outcome = folder
        .run("study nets -k 1..4 --methods degree,vrank,greedy --exact --threads 2 --out out");
    let steady =
        folder.run("study nets -k 1..4 --methods degree,vrank,greedy --exact --no-timings");
    let ranks = folder.read("out/ranks.csv");
    insta::assert_snapshot!(format!("{}{}\n{ranks}", outcome.stderr, steady.stdout));
    assert_eq!(outcome.code, Some(0));
    for name in ["quality", "times", "error"] {
        assert!(
            folder
                .read(&format!("out/{name}.csv"))
                .starts_with("network,degree,vrank,greedy,random\n")
        );
    }
    assert!(folder.read("out/report.html").contains("Table 10"));
}

#[test]
fn a_result_is_reused_only_while_nothing_changes() {
    let folder = networks();
    let reused = |flags: &str| {
        let outcome = folder.run(&format!(
            "study nets --plugins p --methods degree,my-method --out nets/out {flags}"
        ));
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
        (outcome.stderr.matches("reusing").count(), folder.read("nets/out/times.csv"))
    };
    let source = include_str!("../kmedian-host/examples/plugin.c");
    folder.compile(source, "p/mine.so");
    let (first, again) = (reused(""), reused(""));
    assert_eq!((first.0, again), (0, (2, first.1)));
    folder.write("nets/more/=star.txt", "h a\nh b\na c\n");
    assert_eq!(reused("").0, 1);
    folder.compile(&source.replace("+= 1.0", "-= 1.0"), "p/mine.so");
    assert_eq!(reused("").0, 0);
    assert_eq!(
        [reused("--seed 1").0, reused("--seed 1").0, reused("--seed 1 --one-at-a-time").0],
        [0, 2, 0]
    );
}

#[test]
fn distribution_of_a_path() {
    insta::assert_snapshot!(networks().run("distribution nets/path.txt -k 1,2").success());
}

#[test]
fn too_many_sets_are_sampled() {
    let folder = Folder::with_graph(edge_list(&(1..200).map(|v| [v / 2, v]).collect::<Vec<_>>()));
    let outcome = folder.run("distribution g.txt -k 20 --format json");
    assert!(outcome.stderr.contains("would take too long, so this is a sample"));
    let (sampled, exact) = (
        &outcome.json()["results"][0],
        &folder.json("run g.txt -k 20 --methods degree")["results"][0]["baseline"],
    );
    assert_eq!((&sampled["exact"], &exact["exact"]), (&false.into(), &true.into()));
    assert!(
        (number(&sampled["mean"]) - number(&exact["average_distance"])).abs()
            < 4.0 * number(&sampled["std_error"])
    );
    assert_eq!(
        items(&sampled["histogram"]).iter().map(|bin| number(&bin["count"])).sum::<f64>(),
        number(&sampled["evaluated"])
    );
}

#[test]
fn a_file_of_sites_is_an_input_and_no_network() {
    let folder = Folder::new();
    folder.write("nets/homes.csv", "id,x,y\na,0,0\nb,3,4\nc,6,8\n");
    folder.write("nets/shops.csv", "id,x,y\nwest,0,0\neast,3,4\n");
    let line = "study nets --input-format points --sites nets/shops.csv -k 1 --methods greedy";
    let study = folder.json(&format!("{line} --no-timings"));
    assert_eq!(Vec::from_iter(study["graphs"].as_object().unwrap().keys()), ["homes.csv"]);
    assert_eq!(number(&study["tables"]["runs"][0]["farness"]), 10.0);
    assert!(folder.error(&format!("{line} -o nets/shops.csv")).contains("already"));
}
