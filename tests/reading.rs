//! The inputs that were reported as misread, and the flags that settle a doubt about a file.

use serde_json::{Value, json};

use crate::support::{Folder, codes, data_path, items, number};

/// What is wrong with the outcome of `case`. The data folder's README says what its fields mean.
fn fault(case: &Value) -> Option<String> {
    let (folder, expect, file) = (Folder::new(), &case["expect"], case["file"].as_str().unwrap());
    folder.write(file, case["text"].as_str().unwrap());
    for (name, text) in case["files"].as_object().into_iter().flatten() {
        folder.write(name, text.as_str().unwrap());
    }
    let words = items(&case["args"]).iter().map(|word| word.as_str().unwrap());
    let outcome =
        folder.run(&format!("run {file} {} --format json", shlex::try_join(words).unwrap()));
    let result: Value = serde_json::from_str(&outcome.stdout).unwrap_or_default();
    let says = |part: &Value| part.as_str().is_some_and(|part| outcome.stderr.contains(part));
    let is_met = |(field, value): (&String, &Value)| {
        let found = result["graph"].get(field).unwrap_or(&result["results"][0][field]);
        let tolerance = expect["tolerance"].as_f64().unwrap_or(0.0);
        match (&**field, found.as_f64().zip(value.as_f64())) {
            ("or_says" | "or_error" | "tolerance", _) => true,
            ("says", _) => items(value).iter().all(says),
            (_, Some((found, value))) => (found - value).abs() <= tolerance * value,
            _ => found == value,
        }
    };
    let may_refuse = expect["or_error"] == true || case["or_error"] == true;
    let is_right = expect.as_object().unwrap().iter().all(is_met)
        || says(&expect["or_says"])
        || may_refuse && outcome.code == Some(2);
    (!is_right)
        .then(|| format!("{}: {}{}", case["name"], outcome.stderr, result["results"][0]["farness"]))
}

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn the_reported_files() {
    for name in ["graphs.json", "planners.json"] {
        let cases: Value =
            serde_json::from_slice(&std::fs::read(data_path(name)).unwrap()).unwrap();
        let faults: Vec<String> = items(&cases).iter().filter_map(fault).collect();
        assert!(!items(&cases).is_empty() && faults.is_empty(), "{}", faults.join("\n"));
    }
}

/// The farness of the best single center of `text`, and the codes of the warnings.
#[track_caller]
fn solved(text: &str, flags: &str) -> (f64, Vec<String>) {
    let result = Folder::with_graph(text).json(&format!("run g.txt -k 1 --methods greedy {flags}"));
    (
        number(&result["results"][0]["farness"]),
        codes(&result).into_iter().map(str::to_owned).collect(),
    )
}

#[test]
fn ends_that_are_not_the_first_two_columns() {
    let contacts: String =
        (1..9).map(|at| format!("{} {} {} NUR PAT\n", 20 * at, 1100 + at, 1101 + at)).collect();
    for (text, farness, warnings) in [
        ("name,bus0,bus1\nl1,A,B\nl2,B,C\nl3,B,D\n", 3.0, &[][..]),
        ("name,bus0,bus1,x\n1,1,2,1\n2,2,3,1\n3,2,4,1\n", 3.0, &[]),
        ("#Id\tGene A\tGene B\n7\ta\tb\n8\tb\tc\n", 2.0, &[]),
        ("a is b x\nb is c x\nc has d x\nc is e x\n", 5.0, &["ambiguous-ends"]),
        (&contacts, 20.0, &["ambiguous-ends"]),
    ] {
        let (found, codes) = solved(text, "--unweighted");
        assert_eq!(
            (found, &codes[..]),
            (farness, &Vec::from_iter(warnings.iter().map(|code| code.to_string()))[..]),
            "{text}"
        );
    }
}

#[test]
fn a_row_that_starts_with_a_hash_is_not_dropped_in_silence() {
    for (text, format) in [("a pp b\n#c likes b\n", "sif"), ("a b\n#c b a\n", "adjlist")] {
        assert_eq!(solved(text, &format!("--input-format {format}")).1, ["skipped-comments"]);
    }
}

#[test]
fn matrices_with_labels_on_one_side() {
    assert_eq!(solved(",a,,c\na,1,1,1\nb,1,1,1\nc,1,1,1\n", "").0, 2.0);
    assert_eq!(solved("Oak,Elm,Ash\n0,2,9\n2,0,3\n8,3,0\n", "--weighted").0, 5.0);
}

#[test]
fn what_a_cost_table_leaves_out_or_adds() {
    for (text, flags, farness, code) in [
        ("from,to,cost\na,b,1\na,c,3\na,d,7\nb,c,2\nb,d,6\nc,d,4\n", "", 9.0, "half-matrix"),
        (",a,b,c\na,-,1,3\nb,1,-,2\nc,4,2,-\n", "", 3.0, "missing-diagonal"),
        (",a,b,c\na,inf,1,3\nb,1,inf,2\nc,4,2,inf\n", "", 3.0, "missing-routes"),
        ("zone,N,S,Total\na,4,6,10\nb,6,3,9\nTotal,10,9,19\n", "", 9.0, "skipped-totals"),
        ("zone,N,S\na,4,6\nb,6,3\nc,1,1\nCelkem,11,10\n", "", 20.0, "possible-totals"),
        ("to_id,N,S\nfrom_id,,\na,4,6\nb,99999,3\n", "", 9.0, "possible-no-route"),
        ("zone,N,S\na,4,6\nb,-1,3\n", "--no-route -1", 9.0, "missing-routes"),
    ] {
        let (found, codes) = solved(text, &format!("--input-format costs {flags}"));
        assert_eq!((found, &*codes[0]), (farness, code), "{text}");
    }
    let refusal =
        Folder::with_graph("zone,N\na,-1\n").error("info g.txt --input-format costs --header");
    assert!(refusal.contains("--no-route -1"), "{refusal}");
}

/// A road from x = 0 to 100, one that stops half a metre short of its middle, and one that stops a quarter of
/// a metre short of that one's far end.
fn loose_roads() -> Folder {
    let line = |points: Value| json!({"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": points}});
    let (x, y) = (500_000.0, 5_500_000.0);
    let lines = [
        [[x, y], [x + 100.0, y]],
        [[x + 50.0, y + 0.5], [x + 50.0, y + 40.0]],
        [[x + 50.0, y + 40.25], [x + 50.0, y + 70.0]],
    ];
    let features: Vec<Value> = lines.iter().map(|points| line(json!(points))).collect();
    let folder =
        Folder::with_graph(json!({"type": "FeatureCollection", "features": features}).to_string());
    folder.write("c.csv", format!("id,x,y\nhome,{x},{y}\n"));
    folder.write(
        "s.csv",
        format!("id,x,y,eligible\nfar,{},{},yes\nnear,{x},{y},no\n", x + 50.0, y + 70.0),
    );
    folder
}

#[test]
fn lines_that_nearly_meet_are_reported_and_joined() {
    let (folder, line) =
        (loose_roads(), "run g.txt --crs EPSG:25832 --clients c.csv --sites s.csv -k 1");
    assert!(codes(&folder.json(line)).contains(&"unjoined-lines"));
    let joined = folder.json(&format!("{line} --snap 1 --geojson plan.geojson"));
    assert_eq!(codes(&joined), ["snapped-lines", "eligible-sites"]);
    assert_eq!(
        (&joined["results"][0]["centers"], number(&joined["results"][0]["farness"])),
        (&json!(["far"]), 120.0)
    );
    let plan: Value = serde_json::from_str(&folder.read("plan.geojson")).unwrap();
    assert!(
        (number(&plan["features"][1]["geometry"]["coordinates"][0]) - 9.0).abs() < 1e-9,
        "{plan}"
    );
    assert!(folder.error("info g.txt --crs EPSG:99999").contains("\"EPSG:99999\""));
}

#[test]
fn written_costs_are_the_same_problem_and_can_be_mapped() {
    let folder = loose_roads();
    let places = "--crs EPSG:25832 --clients c.csv --sites s.csv";
    folder.run(&format!("info g.txt {places} --snap 1 --write-costs od.csv")).success();
    assert_eq!(folder.read("od.csv"), "client,site,cost\nhome,far,120\n");
    let result =
        folder.json(&format!("run od.csv --input-format costs {places} -k 1 --report r.html"));
    assert_eq!(number(&result["results"][0]["farness"]), 120.0);
    assert!(folder.read("r.html").contains("id=\"map\""));
}

#[test]
fn convert_warns_of_a_name_that_promises_text() {
    let folder = Folder::with_graph("a b\n");
    assert!(
        folder
            .run("convert g.txt x.csv")
            .stderr
            .contains("x.csv will hold the binary .kmg format, not csv")
    );
    assert_eq!(folder.run("convert g.txt x.kmg").stderr, "");
}

#[test]
fn formats_that_are_not_read_are_named() {
    for (start, name) in [
        (&b"PAR1\x15\x04"[..], "Parquet, which kmhost does not read; it works from Python"),
        (b"<kml xmlns=\"x\">", "KML"),
    ] {
        let refusal = Folder::with_graph(start).error("info g.txt --input-format points");
        assert!(refusal.contains(name), "{refusal}");
    }
}

#[test]
fn columns_that_matter_are_kept_below_the_first_rows() {
    let row = |at: usize| format!("p{at},kind,{at},0,{}\n", usize::from(at == 1400));
    let text = format!("name,use,x,y,people\n{}", (0..1500).map(row).collect::<String>());
    let result = Folder::with_graph(text)
        .json("run g.txt --input-format points --demand-column people -k 1");
    assert_eq!(result["results"][0]["centers"], json!(["p1400"]));
}
