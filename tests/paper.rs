//! The paper's figures, on the real networks.

use crate::support::{Folder, data, data_table, items, number};

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn table_1_sizes() {
    for row in data_table("networks.tsv") {
        let result =
            Folder::new().json(&format!("info {}", data(&format!("networks/{}", row["file"]))));
        for size in ["vertices", "edges", "max_degree"] {
            assert_eq!(result["graph"][size].to_string(), row[size], "{size} of {}", row["file"]);
        }
    }
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn table_2_baseline() {
    let result = Folder::new()
        .json(&format!("run {} -k 1..5 --methods degree", data("networks/ca-netscience.txt")));
    let means: Vec<_> = items(&result["results"])
        .iter()
        .map(|best| format!("{:.2}", number(&best["baseline"]["average_distance"])))
        .collect();
    assert_eq!(means, ["6.04", "4.90", "4.33", "3.97", "3.70"]);
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn table_7_quality() {
    let rankings = ["degree", "degree+", "vrank", "prank", "core", "core+", "h-index"];
    for row in data_table("table7.tsv") {
        let result = Folder::new().json(&format!(
            "run {} -k 1..100 --methods {}",
            data(&format!("networks/{}", row["file"])),
            rankings.join(",")
        ));
        for name in rankings[..6].iter().chain(&["random"]) {
            let above = |best: &serde_json::Value| {
                let score =
                    if *name == "random" { &best["baseline"] } else { &best["methods"][name] };
                number(&score["average_distance"]) / number(&best["average_distance"]) - 1.0
            };
            let percent: f64 = items(&result["results"]).iter().map(above).sum();
            let allowed = if *name == "random" { 2.0 } else { 1.0 };
            assert!(
                (percent - row[*name].parse::<f64>().unwrap()).abs() <= allowed,
                "{name} on {}: {percent}",
                row["file"]
            );
        }
    }
}
