//! Small inputs of the kinds that break other tools.

use serde_json::{Value, json};

use crate::support::Folder;

/// Solves the first of `files`, and compares the graph and the result with the `expected` fields.
#[track_caller]
fn check(files: &[(&str, &str)], flags: &str, expected: Value) {
    let (folder, line) = (Folder::new(), format!("run {} {flags} --strict", files[0].0));
    files.iter().for_each(|(name, text)| folder.write(name, text));
    if let Some(cause) = expected["error"].as_str() {
        let error = folder.error(&line);
        return assert!(error.contains(cause), "{error}");
    }
    let result = folder.json(&line);
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(
            result["graph"].get(field).unwrap_or(&result["results"][0][field]),
            value,
            "{field}"
        );
    }
}

#[test]
fn k_above_the_vertex_count() {
    check(&[("g.txt", "a b\n")], "-k 3", json!({"error": "the graph has 2 vertices"}));
}

#[test]
fn k_equal_to_the_vertex_count() {
    check(&[("g.txt", "a b\nb c\n")], "-k 3", json!({"vertices": 3, "farness": 0}));
}

#[test]
fn empty_file() {
    check(&[("g.txt", "")], "-k 1", json!({"error": "there are no edges"}));
}

#[test]
fn star_votes_run_out_leaves_must_be_chosen() {
    check(&[("g.txt", "h a\nh b\nh c\nh d\n")], "-k 3", json!({"vertices": 5, "farness": 2}));
}

#[test]
fn a_tiny_component_must_not_win() {
    check(
        &[("g.txt", "0 1\n1 2\n2 3\n3 4\n8 9\n")],
        "-k 1",
        json!({"vertices": 5, "farness": 6, "centers": ["2"]}),
    );
}

#[test]
fn loops_and_repeated_edges() {
    check(
        &[("g.txt", "0 0\n0 1\n1 0\n0 1\n1 2\n")],
        "-k 1",
        json!({"vertices": 3, "edges": 2, "farness": 2}),
    );
}

#[test]
fn huge_sparse_ids() {
    check(
        &[("g.txt", "900000000001 7\n7 18446744073709551616\n")],
        "-k 1",
        json!({"vertices": 3, "centers": ["7"]}),
    );
}

#[test]
fn hash_inside_a_name() {
    check(&[("g.txt", "C# F#\nF# OCaml\n")], "-k 1", json!({"vertices": 3, "centers": ["F#"]}));
}

#[test]
fn names_with_spaces_empty_last_field() {
    check(
        &[("g.tsv", "Port Elm\tOak Bay\t\nOak Bay\tAsh Hill\t\n")],
        "-k 1",
        json!({"vertices": 3, "centers": ["Oak Bay"]}),
    );
}

#[test]
fn byte_order_mark_before_the_header() {
    check(
        &[("g.csv", "\u{feff}Source,Target\r\na,b\r\nb,c\r\n")],
        "-k 1",
        json!({"vertices": 3, "centers": ["b"]}),
    );
}

#[test]
fn title_blank_rows_semicolons_decimal_commas() {
    check(
        &[("g.csv", "Depot links;;\n;;\nfrom;to;length\nNürn;Örby;1,5\nÖrby;Łęka;2,25\n;;\n")],
        "-k 1 --weighted",
        json!({"vertices": 3, "farness": 3.75, "centers": ["Örby"]}),
    );
}

#[test]
fn ends_are_not_the_first_two_columns() {
    check(
        &[("g.csv", "Id,Weight,Source,Target\n0,1,a,b\n1,1,b,c\n")],
        "-k 1",
        json!({"vertices": 3, "centers": ["b"]}),
    );
}

#[test]
fn one_id_in_two_spellings_as_r_writes_it() {
    check(
        &[("g.txt", "99999 1e+05\n100000 100001\n")],
        "-k 1",
        json!({"vertices": 3, "farness": 2}),
    );
}

#[test]
fn single_percent_banner() {
    check(
        &[("g.mtx", "%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n")],
        "-k 1",
        json!({"vertices": 3, "edges": 2, "centers": ["2"]}),
    );
}

#[test]
fn gml_with_a_creator_line_no_labels_an_edge_twice() {
    check(
        &[(
            "g.gml",
            "Creator \"x\"\ngraph\n[\nnode [ id 1 ]\nnode [ id 2 ]\nnode [ id 3 ]\nedge [ source 1 target 2 ]\nedge [ source 1 target 2 ]\nedge [ source 2 target 3 ]\n]\n",
        )],
        "-k 1",
        json!({"vertices": 3, "edges": 2, "centers": ["2"]}),
    );
}

#[test]
fn a_row_cut_short() {
    check(&[("g.txt", "1 2\n2 3\n3\n3 4\n4 5\n")], "-k 1", json!({"error": "line 3"}));
}

#[test]
fn demand_pulls_the_center() {
    check(
        &[("g.txt", "a b\nb c\n"), ("d.csv", "a,1\nb,1\nc,100\n")],
        "-k 1 --demand d.csv",
        json!({"farness": 3, "centers": ["c"]}),
    );
}

#[test]
fn a_fixed_site() {
    check(&[("g.txt", "0 1\n1 2\n2 3\n3 4\n4 5\n5 6\n")], "-k 2 --fixed 0", json!({"farness": 7}));
}

#[test]
fn zero_lengths_still_give_k_distinct_centers() {
    check(&[("g.txt", "a b 0\nb c 0\nc d 0\n")], "-k 3 --weighted", json!({"farness": 0}));
}

#[test]
fn negative_length() {
    check(&[("g.txt", "a b 1\nb c -2\n")], "-k 1 --weighted", json!({"error": "line 2"}));
}
