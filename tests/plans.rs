//! What a planner takes away: the page, GeoJSON, the comparison with today, and advice.

use serde_json::{Value, json};

use crate::support::{Folder, items, number};

/// On the equator, a thousandth of a degree is 111.2 metres.
const PLACES: &str = "id,lon,lat,people\n<b>&,0,0,3\nb,0.001,0,1\nc,0.01,0,2\nd,0.012,0,1\n";
const ON_PLACES: &str = "g.txt --input-format points --demand-column people";
const PATH: &str = "a b\nb c\nc d\nd e\ne f\nf g\n";

#[test]
fn geojson_has_the_centers_and_clients_of_the_largest_k() {
    let folder = Folder::with_graph(PLACES);
    folder.run(&format!("run {ON_PLACES} -k 1..2 --geojson p.geojson")).success();
    let file: Value = serde_json::from_str(&folder.read("p.geojson")).unwrap();
    assert_eq!((&file["type"], &file["unit"]), (&json!("FeatureCollection"), &json!("metres")));
    assert!(file.get("crs").is_none() && file.get("attribution").is_none());
    let features = items(&file["features"]);
    let roles: Vec<_> = features.iter().map(|one| &one["properties"]["role"]).collect();
    assert_eq!(roles, ["center", "center", "client", "client", "client", "client"]);
    let (place, own) = (&features[3]["geometry"], &features[3]["properties"]);
    assert_eq!(*place, json!({"type": "Point", "coordinates": [0.001, 0]}));
    assert_eq!([&own["id"], &own["center"]], ["b", "<b>&"]);
    assert!((number(&own["distance"]) - 111.195).abs() < 1e-3);

    for (graph, cause) in [(PATH, "no coordinates"), ("id,x,y\na,0,0\nb,1,1\n", "only x and y")] {
        let format = if graph == PATH { "edgelist" } else { "points" };
        for command in ["run", "eval --centers a"] {
            let line = format!("{command} g.txt --input-format {format} --geojson p.geojson");
            assert!(Folder::with_graph(graph).error(&line).contains(cause));
        }
    }
}

#[test]
fn the_page_leads_with_the_answer_and_claims_only_what_is_proved() {
    let folder = Folder::with_graph(PLACES);
    let line = format!("run {ON_PLACES} -k 1..2 --radius 150 --compare b,d --report r.html");
    let table = folder.run(&line).success().replace('\n', " ");
    assert!(table.contains("Distances are in metres.") && table.contains("from 111 m to 47.7 m"));
    let page = folder.read("r.html");
    let parts = [
        "The best 2 sites found</h1>",
        "the mean trip is 47.7 m and the worst is 222 m",
        "85.7% of all demand is within 150 m",
        "<li>&lt;b&gt;&amp;</li>",
        "Today's sites beside the answer",
        "What each further site buys",
        "<figure id=\"map\"",
        "The methods",
    ];
    assert!(parts.map(|part| page.find(part).expect(part)).is_sorted());
    assert!(["optimal", "<b>", "OpenStreetMap"].iter().all(|text| !page.contains(text)));
    folder.run(&format!("{line} --exact")).success();
    assert!(folder.read("r.html").contains("<dt>Proof</dt><dd>optimal</dd>"));
}

#[test]
fn todays_sites_are_scored_as_they_stand() {
    let folder = Folder::with_graph(PATH);
    folder.write("c.txt", "c\nf\n");
    let line = "run g.txt -k 2 --methods greedy --candidates c.txt --fixed b --compare";
    let today = &folder.json(&format!("{line} a"))["compared"];
    assert_eq!((&today["centers"], &today["farness"]), (&json!(["a"]), &json!(21)));
    assert!(folder.error(&format!("{line} z")).contains("--compare: the graph has no vertex"));
}

#[test]
fn eval_says_what_one_change_does() {
    let folder = Folder::with_graph(PATH);
    let advice = |flags: &str| folder.json(&format!("eval g.txt {flags}"))["advice"].clone();
    let free = advice("--centers a,b --fixed b --report r.html");
    let (a, b) = (&free["centers"][0], &free["centers"][1]);
    assert_eq!((&a["close"]["change"], &a["move"]["farness"]), (&json!(1), &json!(6)));
    assert_eq!((&b["move"], &free["add"]["farness"]), (&Value::Null, &json!(5)));
    assert!(free["exact"] == true && folder.read("r.html").contains("The best site to add is e"));

    let limited = advice("--centers a,b --capacity 4");
    assert_eq!(limited["centers"][0]["close"], Value::Null);
    assert_eq!(limited["centers"][0]["move"]["farness"], 6);
    assert_eq!(advice("--centers a --no-advice"), Value::Null);
}
