//! The paper's figures, on the real networks.

use serde_json::Value;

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
fn table_2_optimum_and_baseline() {
    let network = data("networks/ca-netscience.txt");
    let rounded = |results: &Value, value: fn(&Value) -> &Value| {
        items(&results["results"])
            .iter()
            .map(|row| format!("{:.2}", number(value(row))))
            .collect::<Vec<_>>()
    };
    let (optima, means) =
        (["3.90", "2.97", "2.53", "2.20", "2.08"], ["6.04", "4.90", "4.33", "3.97", "3.70"]);
    let solved = Folder::new().json(&format!("run {network} -k 1..5 --exact"));
    assert_eq!(rounded(&solved, |best| &best["average_distance"]), optima);
    assert_eq!(rounded(&solved, |best| &best["baseline"]["average_distance"]), means);
    let enumerated = Folder::new().json(&format!("distribution {network} -k 1..4"));
    assert_eq!(rounded(&enumerated, |row| &row["minimum"]), optima[..4]);
    assert_eq!(rounded(&enumerated, |row| &row["mean"]), means[..4]);
    assert_eq!(enumerated["results"][3]["evaluated"], 846_153_126);
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn table_3_jazz() {
    let study = Folder::new()
        .json(&format!("study {} --methods paper --exact -k 1..5", data("networks/jazz.txt")));
    for (method, percent) in [
        ("degree", 7.7),
        ("degree+", 10.1),
        ("vrank", 7.7),
        ("prank", 5.8),
        ("core", 10.1),
        ("core+", 10.1),
        ("h-index", 15.0),
    ] {
        assert!(
            (number(&study["tables"]["error"][0][method]) - percent).abs() <= 0.05,
            "{method}: {}",
            study["tables"]["error"]
        );
    }
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn table_7_quality() {
    let rows = data_table("table7.tsv");
    let networks: Vec<String> =
        rows.iter().map(|row| data(&format!("networks/{}", row["file"]))).collect();
    let study = Folder::new()
        .json(&format!("study {} --methods paper -k 1..100 --strict", networks.join(" ")));
    for (row, found) in rows.iter().zip(items(&study["tables"]["quality"])) {
        for method in ["degree", "degree+", "vrank", "prank", "core", "core+", "random"] {
            let allowed = if method == "random" { 2.0 } else { 1.0 };
            assert!(
                (number(&found[method]) - row[method].parse::<f64>().unwrap()).abs() <= allowed,
                "{method} in {found}"
            );
        }
    }
}
