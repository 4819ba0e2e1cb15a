//! An author's day: a plugin inside the host for a debugger, and two builds of one plugin in a race.

use crate::support::{C_EXAMPLE, C_REFINER, Folder, method, options, path_of};

#[test]
fn a_plugin_runs_in_the_hosts_own_process() {
    let tell = r#"
        static int calls;
        char note[50];
        snprintf(note, sizeof note, "call %d in %d", ++calls, (int)getpid());
        host->note(host->context, note);
        puts("chatter");
        free(entries);"#;
    let source = format!(
        "#include <stdio.h>\n#include <unistd.h>\n{}",
        C_EXAMPLE.replace("free(entries);", tell)
    );
    let folder = Folder::new();
    folder.compile(&source, "p/mine.so");
    let run = |line: &str| {
        let child = folder.command(&format!("{line} --plugins p --format json")).spawn().unwrap();
        let own = format!("call 1 in {}", child.id());
        (crate::support::Outcome::from(child.wait_with_output().unwrap()).json(), own)
    };
    let (inside, own) = run("run -k 3 --methods degree --in-process my-method");
    assert_eq!(method(&inside, "my-method")["notes"][0], own);
    let (apart, own) = run("run -k 3 --methods degree,my-method");
    assert_ne!(method(&apart, "my-method")["notes"][0], own);
    assert_eq!(inside["results"], apart["results"]);
    assert!(
        folder
            .error("run --in-process degre")
            .starts_with("error: --in-process: there is no method \"degre\"")
    );
}

/// A plugin may count on being called once in a process, as one in Rust does.
#[test]
fn a_plugin_in_the_host_can_run_many_times() {
    let folder = Folder::with_graph(path_of(30));
    folder.install("audit", "p/audit.so");
    for name in ["audit", "swap"] {
        let flags = format!("--plugins p --methods greedy --in-process {name} --strict");
        folder.run(&format!("study g.txt -k 2 --seeds 3 {flags}")).success();
    }
}

#[test]
fn the_time_limit_stops_a_plugin_in_the_host() {
    let wait = "while (!host->should_stop(host->context)) {}\nfree(entries);";
    let folder = Folder::new();
    folder.compile(&C_EXAMPLE.replace("free(entries);", wait), "p/mine.so");
    let result =
        folder.json("run -k 1 --plugins p --methods my-method --in-process my-method --budget 0.2");
    assert_eq!(method(&result, "my-method")["notes"][0], "used its whole budget");
}

#[test]
fn two_builds_of_one_plugin_race() {
    let folder = Folder::with_graph(path_of(90));
    folder.compile(C_REFINER, "new/mine.so");
    folder.compile(&C_REFINER.replace("ROUNDING 1e-9", "ROUNDING 1"), "old/mine.so");
    let variants =
        "--variant new=new/mine.so --variant old=old/mine.so --variant idle=new/mine.so,batches=0";
    let result = folder.json(&format!("run g.txt -k 1 --methods degree {variants} --strict"));
    let value = |name: &str| &result["results"][0]["methods"][name]["value"];
    assert_eq!(["degree", "new", "old", "idle"].map(value), [3917.0, 2025.0, 3917.0, 3917.0]);
    assert_eq!(method(&result, "old")["origin"], "old/mine.so");

    let mut options = options();
    options.variants = vec![("new".into(), folder.path("new/mine.so").display().to_string())];
    (options.k, options.methods) = (vec![1..=1], vec!["degree".into()]);
    let network = kmedian_host::Network::read(folder.path("g.txt"), false).unwrap();
    assert_eq!(kmedian_host::solve(&network, &options).unwrap().results[0].winner, "new");
}

#[test]
fn a_variant_that_is_no_library_is_refused() {
    let folder = Folder::with_graph("a b\n");
    assert!(folder.error("run --variant x=./none.so").starts_with("error: --variant: ./none.so: "));
    assert!(
        folder
            .error("run --variant x=./g.txt")
            .starts_with("error: --variant: ./g.txt: cannot be loaded")
    );
    folder.compile(C_EXAMPLE, "mine.so");
    assert!(folder.error("run --variant x=mine.so").contains("write ./mine.so"));
}
