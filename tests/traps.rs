//! Problems on which crossed features once gave a false proof, a poor set or a wrong word.

use kmedian_host::{Network, ReadOptions, solve};

use crate::support::{Folder, Outcome, data_path, data_table, items, number, options, path_of};

#[test]
#[cfg_attr(not(real_networks), ignore = "needs KMEDIAN_DATA")]
fn the_known_traps_get_their_values() {
    for row in data_table("traps.tsv") {
        let field = match &*row["measure"] {
            "value" => "value",
            "unreached" => "unreached_demand",
            _ => continue,
        };
        let line = format!("{} --format json", row["arguments"]);
        let output = Folder::new().command(&line).current_dir(data_path("traps")).output();
        let result = Outcome::from(output.unwrap()).json();
        let found = number(&items(&result["results"]).last().unwrap()[field]);
        let right: f64 = row["right"].parse().unwrap();
        assert!((found - right).abs() <= 0.005 * right, "{line}: {found}, not {right}");
    }
}

#[test]
fn a_huge_cost_beside_missing_routes_leaves_the_proof_true() {
    // Only the sites S and T together reach everybody at small costs.
    let folder = Folder::with_graph(
        "client,site,cost\na,S,1\nb,S,2\nc,T,4\nd,T,8\na,U,3\nb,U,5\nc,U,1e15\nc,V,6\nd,V,9\n",
    );
    let best =
        &folder.json("run g.txt --input-format costs -k 2 --methods random --exact")["results"][0];
    assert_eq!([number(&best["value"]), number(&best["bound"])], [15.0, 15.0]);
    assert_eq!(best["optimal"], true);
}

#[test]
fn the_names_of_the_hosts_own_sets_are_refused_where_they_would_collide() {
    let folder = Folder::with_graph(path_of(4));
    folder.write("s.csv", "0,4\n1,3\n2,2\n3,1\n");
    for (name, line) in [
        ("certify", "run g.txt -k 1 --certify"),
        ("certify", "run g.txt -k 1 --gap 1%"),
        ("cover", "run g.txt --radius 1 --cover 0.5"),
        ("exhaustive", "run g.txt -k 2 --capacity 2"),
        ("network", "study g.txt -k 1"),
    ] {
        let error = folder.error(&format!("{line} --scores {name}=s.csv"));
        assert!(
            error.contains(&format!("\"{name}\"")) && error.contains("another name"),
            "{error}"
        );
        let plain = folder.json(&format!("run g.txt -k 1 --methods degree --scores {name}=s.csv"));
        assert_eq!(number(&plain["results"][0]["methods"][name]["farness"]), 6.0);
    }
}

#[test]
fn networks_in_memory_take_and_refuse_the_options_that_a_file_does() {
    let mut read = ReadOptions::default();
    read.capacity = Some(2.0);
    let edges = || [("a", "b", 1.0), ("b", "c", 1.0), ("c", "d", 8.0)];
    let points = || [("a", 0.0, 0.0), ("b", 1.0, 0.0), ("c", 2.0, 0.0), ("d", 10.0, 0.0)];
    let farness = |network: kmedian_host::Result<Network>| {
        let mut options = options();
        (options.k, options.exact) = (vec![2..=2], true);
        solve(&network.unwrap(), &options).unwrap().results[0].farness
    };
    // Without the capacity, b serves both its neighbours.
    assert_eq!(farness(Network::from_edges_with(edges(), &read)), 9.0);
    assert_eq!(farness(Network::from_points(points(), &read)), 9.0);
    let degree = farness(Network::from_degrees(points(), &ReadOptions::default())) / 2.0;
    assert!((farness(Network::from_degrees(points(), &read)) / degree - 9.0).abs() < 1e-9);

    let read = ReadOptions::default;
    assert!(Network::from_edges_with(edges(), &read().with_round("up").unwrap()).is_err());
    assert!(Network::from_points(points(), &read().with_direction("to-centers").unwrap()).is_err());
    assert!(Network::from_degrees(points(), &read().with_travel("walk").unwrap()).is_err());
}

#[test]
fn a_sampled_baseline_is_not_called_exact() {
    // Every set covers everything, so the sample has no error.
    let folder = Folder::with_graph(path_of(200));
    let line = "run g.txt -k 50 --objective coverage --radius 200 --methods degree";
    let table = folder.run(&format!("{line} --report r.html")).success();
    assert!(table.contains("(sampled)") && !table.contains("-0.0"), "{table}");
    let page = folder.read("r.html");
    assert!(page.contains("(sampled)") && !page.contains("all sets"));
    assert_eq!(folder.json(line)["results"][0]["baseline"]["exact"], false);
}

#[test]
fn nearly_all_vertices_need_no_rounds() {
    let line = "run g.txt -k 20000,29999 --methods greedy";
    let result = Folder::with_graph(path_of(30_000)).json(line);
    assert_eq!([0, 1].map(|at| number(&result["results"][at]["farness"])), [10_000.0, 1.0]);
    assert!(result["methods"][0]["notes"][0].as_str().unwrap().contains("no rounds"));
}

#[test]
fn a_limit_that_no_method_meets_leaves_a_set_for_every_k() {
    let folder = Folder::with_graph("hub a\nhub b\nhub c\nc d\n");
    folder.install("faulty", "p/faulty.so");
    let line = "run g.txt -k 1,2 --plugins p --methods faulty --param faulty.fault=hang";
    let result = folder.json(&format!("{line} --time-limit 0.2"));
    for (best, farness) in items(&result["results"]).iter().zip([5.0, 3.0]) {
        assert_eq!((number(&best["farness"]), &best["winner"]), (farness, &"(fallback)".into()));
    }
    assert_eq!((items(&result["results"]).len(), &result["cut_short"]), (2, &true.into()));
}
