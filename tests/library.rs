//! The Rust library does what the command does.

use kmedian_host::{Direction, Network, ReadOptions, Served, evaluate, solve};
use serde_json::json;

use crate::support::{Folder, options};

const ARCS: &str = "a b\nb c\nc d\nd e\ne c\nf a\ng g2\n";
const FLAGS: &str = "--direction from-centers --all-components";

fn network(folder: &Folder) -> Network {
    let mut read = ReadOptions::default();
    (read.direction, read.all_components) = (Some(Direction::FromCenters), true);
    Network::read_with(folder.path("g.txt"), &read).unwrap()
}

/// `served` as the rows of `--assign` for `k`.
fn rows(k: usize, served: Vec<Served>) -> String {
    let row = |one: Served| match one.center {
        Some(center) => format!("{k},{},{center},{}\n", one.client, one.distance),
        None => format!("{k},{},,\n", one.client),
    };
    served.into_iter().map(row).collect()
}

#[test]
fn a_set_is_evaluated_as_by_eval() {
    let folder = Folder::with_graph(ARCS);
    let (network, wanted) =
        (network(&folder), folder.json(&format!("eval g.txt {FLAGS} --centers b --assign a.csv")));
    let plan = evaluate(&network, ["b"]).unwrap();
    assert_eq!((plan.score.farness, plan.score.unreached_demand), (6.0, 4.0));
    for field in ["farness", "worst_distance", "average_distance"] {
        assert_eq!(json!(plan)[field].as_f64(), wanted[field].as_f64(), "{field}");
    }
    let assigned = rows(1, plan.assignment(&network).unwrap());
    assert_eq!(folder.read("a.csv"), format!("k,vertex,center,distance\n{assigned}"));
}

#[test]
fn a_solution_gives_its_assignment_and_its_gap() {
    let (folder, mut options) = (Folder::with_graph(ARCS), options());
    (options.k, options.methods) = (vec![1..=2], vec!["greedy".to_owned()]);
    let network = network(&folder);
    assert_eq!(solve(&network, &options).unwrap().results[0].gap(), None);
    options.exact = true;
    let solution = solve(&network, &options).unwrap();
    assert_eq!(solution.results[1].gap(), Some(0.0));
    folder.json(&format!("run g.txt {FLAGS} -k 1..2 --methods greedy --exact --assign a.csv"));
    let [one, two] = [1, 2].map(|k| rows(k, solution.assignment(&network, k).unwrap()));
    assert_eq!(folder.read("a.csv"), format!("k,vertex,center,distance\n{one}{two}"));
    assert!(
        solution.assignment(&network, 3).unwrap_err().to_string().contains("no result for k = 3")
    );
}

#[test]
fn a_gap_is_a_share_of_the_bound() {
    let star = Network::from_edges([(0, 1), (0, 2), (0, 3), (3, 4), (4, 5)]).unwrap();
    let mut options = options().with_parameter("swap", "effort", 0);
    (options.k, options.gap) = (vec![2..=2], Some(0.9));
    options.methods = vec!["swap".to_owned()];
    let mut best = solve(&star, &options).unwrap().results.remove(0);
    (best.value, best.farness, best.lower_bound) = (5.0, 5.0, Some(4.0));
    assert_eq!(best.gap(), Some(0.25));
}

#[test]
fn sets_that_the_network_does_not_allow_are_refused() {
    let path = Network::from_edges([("a", "b"), ("b", "c")]).unwrap();
    let limited = path.with_candidates(["a", "b"]).unwrap();
    for (centers, cause) in
        [(&["c"][..], "not a candidate"), (&["a", "a"], "twice"), (&[], "at least one")]
    {
        let error = evaluate(&limited, centers).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(cause), "{error}");
    }
    assert_eq!(evaluate(&path.with_fixed(["c"]).unwrap(), ["a"]).unwrap().centers, ["a", "c"]);
    let other = Network::from_edges([("x", "y")]).unwrap();
    assert!(evaluate(&path, ["c"]).unwrap().assignment(&other).is_err());
}
