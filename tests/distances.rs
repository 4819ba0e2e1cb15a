//! The mean and the worst distance, and what the table and the page lead with.

use crate::support::{Folder, items, number};

const FLAGS: &str = "g.txt --weighted --demand d.csv";

fn towns(demand: &str) -> Folder {
    let folder = Folder::with_graph("A B 1\nB C 10\n");
    folder.write("d.csv", demand);
    folder
}

#[test]
fn with_demand_the_mean_leads() {
    let folder = towns("town,orders\nA,1000\nB,100\nC,1\n");
    let line = format!("run {FLAGS} -k 1..3 --exact --methods greedy --no-timings");
    insta::assert_snapshot!(folder.run(&format!("{line} --report r.html")).success());
    let page = folder.read("r.html");
    assert!(page.contains("<dt>Mean distance</dt>") && !page.contains("verage distance"));

    let result = folder.json(&line);
    let field =
        |name| items(&result["results"]).iter().map(|best| number(&best[name])).collect::<Vec<_>>();
    assert_eq!(field("mean_distance"), [111.0 / 1101.0, 10.0 / 1101.0, 0.0]);
    assert_eq!(field("average_distance"), [111.0 / 101.0, 10.0, 0.0]);
    assert_eq!(field("worst_distance"), [11.0, 10.0, 0.0]);
    // The three single centers have the farness 111, 1,010 and 12,000.
    let baseline = number(&result["results"][0]["baseline"]["mean_distance"]);
    assert!((baseline - 13_121.0 / 3.0 / 1101.0).abs() < 1e-12, "{baseline}");
}

#[test]
fn only_a_client_with_demand_can_be_farthest() {
    let folder = towns("A,9\nB,1\n");
    let (run, eval) = (
        folder.json(&format!("run {FLAGS} -k 1")),
        folder.json(&format!("eval {FLAGS} --centers A")),
    );
    for best in [&run["results"][0], &eval] {
        let figures =
            [&best["mean_distance"], &best["worst_distance"], &best["loads"][0]["farthest"]];
        assert_eq!(figures.map(number), [0.1, 1.0, 1.0]);
    }
    let row = folder.run(&format!("eval {FLAGS} --centers A --format csv")).success();
    assert!(
        row.ends_with(",centers,mean_distance,worst_distance,unreached_demand\n1,1,1,A,0.1,1,0\n"),
        "{row}"
    );
}

/// On a ring every single center is optimal, so sampling or rounding alone decides the sign.
#[test]
fn an_optimal_set_is_never_worse_than_random() {
    let folder = Folder::with_graph(
        (0..37).map(|v| format!("{v} {} 0.1\n", (v + 1) % 37)).collect::<String>(),
    );
    folder.write("d.csv", (0..37).map(|v| format!("{v},0.7\n")).collect::<String>());
    for flags in ["g.txt --weighted", FLAGS] {
        let table = folder.run(&format!("run {flags} -k 1 --exact")).success();
        assert!(table.contains(" 0.0%  optimal"), "{table}");
    }
}
