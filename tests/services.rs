//! The host's services, as plugins in Rust and in C reach them.

use crate::support::{C_REFINER, Folder, items, method, number, path_of};

/// The flags of a problem of each kind of distance, on the files of [`inputs`].
const KINDS: [&str; 7] = [
    "roads.csv",
    "roads.csv --weighted --demand demand.csv",
    "roads.csv --weighted --direction to-centers",
    "islands.csv --all-components",
    "costs.csv --input-format costs",
    "gaps.csv --input-format costs",
    "points.csv --input-format points",
];
const AIMS: [&str; 4] =
    ["", "--objective center", "--objective coverage --radius 3", "--objective harmonic"];

fn inputs() -> Folder {
    let folder = crate::second_release::inputs();
    folder.write(
        "gaps.csv",
        "client,site,cost\na,x,1\na,y,4\nb,y,2\nb,w,5\nc,z,3\nc,x,9\nd,z,1\nd,w,2\n",
    );
    folder
}

#[test]
fn they_give_what_the_solver_does_on_every_kind_of_problem() {
    let folder = inputs();
    folder.install("audit", "p/audit.so");
    let crossed = KINDS.iter().flat_map(|kind| AIMS.map(|aim| format!("{kind} {aim}")));
    let limited = [
        "points.csv --input-format points --capacity 3",
        "roads.csv --weighted --capacity 4.5 --split",
    ];
    for problem in crossed.chain(limited.map(String::from)) {
        let result =
            folder.json(&format!("run {problem} -k 2 --plugins p --methods greedy,capacity,audit"));
        let audit = method(&result, "audit");
        assert_eq!(audit["status"], "ok", "{problem}: {}", audit["error"]);
    }
}

#[test]
fn the_c_refiner_improves_on_every_kind_of_problem() {
    let folder = inputs();
    folder.run("plugins new mine --refiner --c").success();
    assert_eq!(folder.read("mine/plugin.c"), C_REFINER.replace("my-method", "mine"));
    folder.compile(C_REFINER, "p/mine.so");
    folder.run("plugins check p/mine.so").success();
    for problem in
        KINDS.iter().flat_map(|kind| [0, 2, 3].map(|aim| format!("{kind} {}", AIMS[aim])))
    {
        // One center is the best one as soon as no swap helps.
        let flags = "-k 1 --plugins p --methods random,my-method --exact --strict";
        let result = folder.json(&format!("run {problem} {flags}"));
        let [found, best] = [&result["results"][0]["methods"]["my-method"], &result["results"][0]];
        assert!((number(&found["value"]) - number(&best["value"])).abs() < 1e-9, "{problem}");
    }
}

#[test]
fn a_bad_argument_gets_a_code_and_fails_that_method_alone() {
    let folder = Folder::with_graph(path_of(40));
    folder.compile(include_str!("misuse.c"), "p/misuse.so");
    let mut notes = String::new();
    for how in "range repeat no-center center short long huge empty null limit freed".split(' ') {
        let result = folder.json(&format!(
            "run g.txt -k 2 --plugins p --methods greedy,misuse --param misuse.how={how}"
        ));
        let statuses = items(&result["methods"]).iter().map(|method| &method["status"]);
        assert_eq!(Vec::from_iter(statuses), ["ok", "failed"], "{how}");
        let [note, error] =
            [&method(&result, "misuse")["notes"][0], &method(&result, "misuse")["error"]]
                .map(|text| text.as_str().unwrap());
        assert_eq!(&note[2..], error);
        notes += &format!("{how}: {note}\n");
    }
    insta::assert_snapshot!(notes);
}

#[test]
fn a_plugins_own_threads_may_call_at_once() {
    let folder = Folder::with_graph(path_of(40));
    folder.compile(include_str!("misuse.c"), "p/misuse.so");
    let result = folder.json("run g.txt -k 2 --plugins p --methods misuse --strict");
    assert_eq!(method(&result, "misuse")["notes"][0], "0 ");
}

#[test]
fn a_bad_argument_in_rust_names_its_line() {
    let folder = Folder::new();
    folder.install("faulty", "p/faulty.so");
    let result =
        folder.json("run -k 1 --plugins p --methods greedy,faulty --param faulty.fault=bad-vertex");
    let error = method(&result, "faulty")["error"].as_str().unwrap();
    let line = 1 + include_str!("plugins/faulty/src/lib.rs")
        .lines()
        .position(|line| line.contains("bad-vertex"))
        .unwrap();
    assert!(error.contains("there is no vertex 1000, as ids end at 76"), "{error}");
    assert!(error.contains(&format!("(at tests/plugins/faulty/src/lib.rs:{line}:")), "{error}");
}

#[test]
fn the_c_refiner_says_what_an_older_host_lacks() {
    let folder = Folder::new();
    let asks_for_more = C_REFINER
        .replace("context, KMEDIAN_EXTENSION_SERVICES)", "context, \"kmedian.services.99\")");
    folder.compile(&asks_for_more, "p/mine.so");
    let result = folder.json("run -k 1 --plugins p --methods greedy,my-method");
    assert_eq!(
        method(&result, "my-method")["error"],
        "needs the services kmedian.services.1, which this kmhost lacks; use kmhost 0.3 or later"
    );
}
