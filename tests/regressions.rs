//! `kmhost diff`, on runs and studies of every release.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Folder, items, path_of};

/// The exit code of `diff` with these `arguments`, and each change's method and kind.
fn diff(folder: &Folder, arguments: &str) -> (Option<i32>, Value) {
    let outcome = folder.run(&format!("diff {arguments} --format json"));
    let answer: Value = serde_json::from_str(&outcome.stdout).expect(&outcome.stderr);
    let changes = items(&answer["changes"]).iter().map(|one| json!([one["method"], one["kind"]]));
    (outcome.code, changes.collect())
}

/// Saves a run or a study of a path under `name`, in which the method `mine` chooses `center` in so many `seconds`.
fn save(folder: &Folder, command: &str, name: &str, (center, seconds): (u32, u32), flags: &str) {
    folder.write("sets/g.csv", format!("k,label,seconds\n1,{center},{seconds}\n"));
    let place = match command {
        "run" => format!("--sets mine=sets/g.csv --format json -o {name}"),
        _ => format!("--sets mine=sets --out {name}"),
    };
    folder.run(&format!("{command} g.txt -k 1 {place} {flags}")).success();
}

#[test]
fn the_exit_code_says_whether_anything_is_worse() {
    for command in ["run", "study"] {
        let folder = Folder::with_graph(path_of(9));
        save(&folder, command, "old", (4, 1), "--methods mine");
        save(&folder, command, "worse", (3, 1), "--methods mine");
        save(&folder, command, "slow", (4, 2), "--methods mine");
        save(&folder, command, "more", (4, 1), "--methods degree,random");
        assert_eq!(diff(&folder, "old worse"), (Some(1), json!([["mine", "worse"]])));
        // 21 is 5% above 20.
        assert_eq!(diff(&folder, "old worse --tolerance 5%"), (Some(0), json!([])));
        assert_eq!(diff(&folder, "worse old"), (Some(0), json!([["mine", "better"]])));
        assert_eq!(diff(&folder, "old slow"), (Some(0), json!([])));
        assert_eq!(diff(&folder, "old slow --slower 1.5"), (Some(1), json!([["mine", "slower"]])));
        assert_eq!(diff(&folder, "old more"), (Some(0), json!([])));
        assert_eq!(diff(&folder, "more old"), (Some(1), json!([["degree", "lost"]])));
    }
}

#[test]
fn less_is_worse_where_the_value_is_a_gain() {
    for command in ["run", "study"] {
        let folder = Folder::with_graph(path_of(9));
        save(&folder, command, "old", (4, 1), "--methods mine --objective harmonic");
        save(&folder, command, "new", (0, 1), "--methods mine --objective harmonic");
        assert_eq!(diff(&folder, "old new"), (Some(1), json!([["mine", "worse"]])));
    }
}

#[test]
fn different_things_cannot_be_compared() {
    let folder = Folder::with_graph(path_of(9));
    save(&folder, "run", "run", (4, 1), "--methods mine");
    save(&folder, "run", "center", (4, 1), "--methods mine --objective center");
    save(&folder, "study", "study", (4, 1), "--methods mine");
    folder.write("g.txt", path_of(10));
    save(&folder, "run", "longer", (4, 1), "--methods mine");
    for (other, cause) in [
        ("center", "`objective`"),
        ("longer", "`vertices`"),
        ("study", "one is a run"),
        ("g.txt", "not JSON"),
        ("sets", "no finished study"),
        ("absent", "absent"),
    ] {
        assert!(folder.error(&format!("diff run {other}")).contains(cause), "{other}");
    }
}

#[test]
fn the_folders_of_both_releases_compare_with_todays() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/release");
    for (graph, place, flags) in [
        ("folder/g.txt", "folder/out", "-k 1..2 --methods degree,vrank --exact"),
        (
            "4c9d920/inputs/roads.csv",
            "4c9d920/folder",
            "--weighted -k 1,2 --methods degree,greedy --seeds 2",
        ),
    ] {
        let (folder, name) = (Folder::new(), graph.rsplit('/').next().unwrap());
        folder.write(name, std::fs::read(stored.join(graph)).unwrap());
        let old = stored.join(place);
        let old = shlex::try_quote(old.to_str().unwrap()).unwrap();
        folder.run(&format!("study {name} {flags} --out same")).success();
        assert_eq!(diff(&folder, &format!("{old} same")), (Some(0), json!([])));
        folder.run(&format!("study {name} {} --out fewer", flags.replace("degree,", ""))).success();
        let (code, changes) = diff(&folder, &format!("{old} fewer"));
        assert_eq!((code, &changes[0]), (Some(1), &json!(["degree", "lost"])));
    }
}
