//! The trials by which an author tests a method.

use kmedian_sdk::testing::Trial;
use kmedian_sdk::{About, Answer, Method, Request, Result};

struct Idle;

impl Method for Idle {
    const ABOUT: About = About::new("idle", "").refiner();

    fn solve(request: &Request) -> Result<Answer> {
        let start = |&k: &usize| request.best_set(k).unwrap().to_vec();
        Ok(Answer::Sets(request.ks().iter().map(start).collect()))
    }
}

struct Longest;

impl Method for Longest {
    const ABOUT: About = About::new("longest", "");

    fn solve(request: &Request) -> Result<Answer> {
        Ok(request.top_k(|vertex| request.label(vertex).unwrap().len() as f64))
    }
}

fn path() -> Trial {
    Trial::new(&[(1, 2), (2, 3), (3, 40)])
}

#[test]
fn each_k_has_its_start() {
    let report = path().start(&[1, 2, 3]).start(&[3]).report::<Idle>([2, 1]).unwrap();
    assert_eq!(report, "k = 1: farness 4, centers 3\nk = 2: farness 3, centers 1, 2\n");
}

#[test]
fn what_would_have_no_effect_is_refused() {
    let error = |trial: Trial| trial.run::<Idle>(2).unwrap_err().to_string();
    assert_eq!(error(path().parameter("x", "1")), "idle has no parameter \"x\"; it has none");
    assert_eq!(error(path().start(&[1])), "no start has enough sites for k = 2");
    assert_eq!(error(path().start(&[1, 9])), "the start's 9 is not in the graph");
    assert!(path().start(&[1]).run::<Longest>(1).is_err());
}

#[test]
fn a_file_keeps_its_labels() {
    let file = std::env::temp_dir().join(format!("kmedian-trial-{}", std::process::id()));
    std::fs::write(&file, "7 4000000000 2\n7 12 3\n").unwrap();
    let (hops, lengths) = (Trial::from_file(&file), Trial::weighted_from_file(&file));
    std::fs::remove_file(&file).unwrap();
    let outcome = hops.unwrap().run::<Longest>(1).unwrap();
    assert_eq!((outcome.centers, outcome.farness), (vec![4_000_000_000], 3.0));
    assert_eq!(lengths.unwrap().run::<Longest>(1).unwrap().farness, 7.0);
}
