//! Opening costs, rules on sites, and today against the plan. The sweep holds their optima against brute force.

use serde_json::{Value, json};

use crate::support::{Folder, Outcome, codes, data, items, method, number};

const SITES: &str =
    "id,cost,zone,now\na,1,west,yes\nb,5,west,yes\nc,9,west,no\nd,5,east,no\ne,1,east,no\n";
const PATH: &str = "g.txt --candidates sites.csv";

/// A path of five vertices.
fn path() -> Folder {
    let folder = Folder::with_graph("a b\nb c\nc d\nd e\n");
    folder.write("sites.csv", SITES);
    folder
}

/// The arguments for the example town, in minutes on foot.
fn town() -> String {
    let town = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/town");
    format!(
        "'{town}/town.osm' --clients '{town}/homes.csv' --demand-column people \
         --sites '{town}/schools.csv' --travel walk --measure time --methods greedy,swap,center"
    )
}

/// `text` on one line.
fn unwrapped(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn each_rule_has_its_optimum_from_the_flags_and_from_a_stored_network() {
    let folder = path();
    for (rules, k, size, value) in [
        ("--opening-column cost", "-k 1", 1, 11.0),
        ("--opening-column cost", "", 2, 6.0),
        ("--opening-column cost --rate 10", "", 5, 21.0),
        ("--opening-cost 1.5", "", 2, 6.0),
        ("--opening-column cost --spend 2", "-k 2", 2, 4.0),
        ("--opening-column cost --spend 6", "-k 2", 2, 3.0),
        ("--opening-column cost --spend 7", "", 3, 2.0),
        ("--group-column zone --per-group 1..1 --fixed c", "-k 2", 2, 4.0),
        ("--group-column zone --per-group 2..", "-k 4", 4, 1.0),
        ("--exclude c", "-k 1", 1, 7.0),
        ("--fixed-column now", "-k 2", 2, 6.0),
        ("--max-distance 1", "-k 1", 1, 2.0),
        ("--opening-column cost --capacity 2", "", 3, 9.0),
    ] {
        folder.run(&format!("convert {PATH} g.kmg {rules}")).success();
        for input in [format!("{PATH} {rules}"), "g.kmg".to_owned()] {
            let result = folder.json(&format!("run {input} {k} --exact --methods greedy"));
            let [best] = items(&result["results"]) else { panic!("{input}") };
            let found = (&best["k"], number(&best["value"]), &best["optimal"]);
            assert_eq!(found, (&json!(size), value, &json!(true)), "{input} {rules}");
        }
    }
    for (most, value) in [(0, 6.0), (1, 3.0)] {
        let result = folder.json(&format!("run {PATH} -k 2 --compare-column now --max-new {most}"));
        assert_eq!(number(&result["results"][0]["value"]), value);
    }
}

#[test]
fn rules_that_cannot_be_met_say_what_would_be_enough() {
    let folder = path();
    for (flags, words) in [
        ("-k 3 --opening-column cost --spend 6", "--spend 7 would be enough"),
        ("--opening-column cost --spend 0.5", "--spend 1 would be enough"),
        ("-k 4 --compare-column now --max-new 1", "--max-new 2 would be enough"),
        ("-k 1 --group-column zone --per-group 1..", "k = 2 would be enough"),
        ("-k 5 --group-column zone --per-group 3..", "the group \"east\" has 2 sites"),
        ("-k 1 --fixed a --exclude a", "\"a\" is both fixed and excluded"),
        ("-k 1 --spend 3", "--spend needs --opening-column"),
        ("-k 1 --max-new 1", "--max-new needs today's sites"),
        ("-k 1 --opening-cost 1 --objective center", "the center objective"),
    ] {
        let Outcome { code, stderr, .. } = folder.run(&format!("run {PATH} {flags}"));
        assert!(code == Some(2) && stderr.contains(words), "{flags}: {stderr}");
    }
}

#[test]
fn a_bad_cost_is_refused_with_its_line() {
    let folder = path();
    for cost in ["-9", "", "dear", "inf"] {
        folder.write("sites.csv", SITES.replace('9', cost));
        let error = folder.error(&format!("run {PATH} -k 1 --opening-column cost"));
        assert!(error.contains("sites.csv: line 4"), "{cost}: {error}");
    }
}

#[test]
fn a_set_that_breaks_a_rule_never_wins() {
    let folder = path();
    let rules = format!("run {PATH} -k 1 --opening-column cost --spend 1");
    for methods in ["degree", "degree,swap"] {
        let result = folder.json(&format!("{rules} --methods {methods}"));
        let best = &result["results"][0];
        assert_eq!([&best["opening_cost"], &best["value"]].map(number), [1.0, 10.0]);
        assert_eq!(method(&result, "degree")["notes"], json!(["breaks --spend at k = 1"]));
    }
    let own = folder.json(&format!("eval {PATH} --centers c --opening-column cost --spend 1"));
    assert!(codes(&own).contains(&"broken-rule"));
}

#[test]
fn the_losers_are_in_every_output() {
    let folder = path();
    let files = "--assign a.csv --report a.html";
    let line = format!("run {PATH} -k 2 --compare-column now --fixed b --exclude a,c,d {files}");
    let compared = &folder.json(&line)["compared"];
    let sites = ["opened", "closed", "kept"].map(|field| &compared[field]);
    assert_eq!(sites, [&json!(["e"]), &json!(["a"]), &json!(["b"])]);
    let demands = ["better_demand", "worse_demand", "moved_demand"].map(|own| &compared[own]);
    assert_eq!(demands.map(number), [2.0, 1.0, 3.0]);
    assert_eq!(compared["losers"][0]["client"], "a");
    let rows = folder.read("a.csv");
    assert!(rows.contains(",today_center,today_distance\n") && rows.contains("2,a,b,1,a,0\n"));
    for text in [folder.run(&line).success(), folder.read("a.html")] {
        assert!(text.contains("Who loses most") && unwrapped(&text).contains("a closes."));
    }
}

#[test]
fn the_town_has_homes_that_lose() {
    let folder = Folder::new();
    let line = format!("run {} -k 4 --compare-column today --group-column district", town());
    let compared = &folder.json(&format!("{line} --geojson plan.geojson"))["compared"];
    assert_eq!(compared["closed"], json!(["Harbour Road", "Meadow View"]));

    // The map's own figures add up to the same.
    let map: Value = serde_json::from_str(&folder.read("plan.geojson")).unwrap();
    let all = || items(&map["features"]).iter().map(|feature| &feature["properties"]);
    let losers = || all().filter(|own| own["change"].as_f64().is_some_and(|change| change > 0.0));
    let people: f64 = losers().map(|own| number(&own["demand"])).sum();
    assert_eq!((people, losers().count()), (724.0, 28));
    assert_eq!(
        (number(&compared["worse_demand"]), &compared["worse_clients"]),
        (724.0, &json!(28))
    );
    assert_eq!(all().filter(|own| own["role"] == "closed").count(), 2);
    let by_group = items(&compared["by_group"]).iter().map(|own| number(&own["worse_demand"]));
    assert_eq!(by_group.sum::<f64>(), 724.0);
}

#[test]
fn equally_good_assignments_keep_clients_at_today_s_center() {
    let folder = path();
    for capacity in ["", "--capacity 3"] {
        for (today, center) in [("a,d", "d"), ("b,e", "b")] {
            let flags = format!("--centers b,d --compare {today} --assign a.csv {capacity}");
            folder.run(&format!("eval g.txt {flags}")).success();
            assert!(folder.read("a.csv").contains(&format!("2,c,{center},1,")), "{flags}");
        }
    }
}

#[test]
fn today_s_sites_need_not_have_room_for_all() {
    let result = path().json("run g.txt -k 2 --capacity 3 --compare a");
    assert!(codes(&result).contains(&"overfull-today"));
    assert_eq!(number(&result["compared"]["farness"]), 10.0);
}

#[test]
fn a_farness_of_zero_beside_unreached_clients_is_no_underflow() {
    let folder = Folder::new();
    folder.write("c.csv", "client,S,T,people\na,0,9,1\nb,1,9,1\n");
    let flags = "--demand-column people --capacity 1 --max-distance 2 -k 2 --exact";
    let best = &folder.json(&format!("run c.csv --input-format costs {flags}"))["results"][0];
    assert_eq!([&best["farness"], &best["unreached_demand"]].map(number), [0.0, 1.0]);
}

#[test]
fn claims_name_their_rules_and_their_measure() {
    let folder = Folder::new();
    for (flags, claim) in [
        ("-k 3 --fixed Westgate --exact", "The best 3 sites with Westgate fixed"),
        ("-k 3 --fixed Westgate --exact", "proved optimal among the sets with Westgate fixed"),
        ("-k 1..3 --objective center --compare-column today", "By the worst trip, 2 sites can do"),
    ] {
        let table = folder.run(&format!("run {} {flags} --report a.html", town())).success();
        for text in [table, folder.read("a.html")] {
            assert!(unwrapped(&text).contains(claim), "{claim}: {text}");
        }
    }
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn ties_in_the_worst_distance_go_to_the_shorter_mean() {
    let line = format!("run {} -k 10 --objective center", data("networks/ca-netscience.txt"));
    let best = &Folder::new().json(&line)["results"][0];
    assert!(number(&best["value"]) == 3.0 && number(&best["farness"]) <= 638.0, "{best}");
}
