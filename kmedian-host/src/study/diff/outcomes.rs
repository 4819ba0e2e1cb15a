//! The answers and times of a run or a study, in the terms that all releases share.

use std::collections::HashSet;
use std::path::Path;

use indexmap::IndexMap;
use serde_json::Value;

use crate::study::run::RANDOM;
use crate::{Error, Result, Solution};

/// What stands for the host's own sets, which it lists only if they are better than all methods'.
const BEST: &str = "(best)";
/// The fields of a result's `graph` that say which problem it is about. A release leaves out those that it
/// lacks or that do not apply.
const FACTS: [&str; 10] = [
    "vertices",
    "edges",
    "weighted",
    "direction",
    "arcs",
    "distances",
    "clients",
    "sites",
    "measure",
    "round",
];

/// What an answer is to. A time has no k.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Case {
    pub network: Option<String>,
    pub seed: Option<u64>,
    pub method: String,
    pub k: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Answer {
    pub value: f64,
    pub unreached: f64,
}

/// What is known of a problem, by name.
pub(super) type Facts = IndexMap<&'static str, String>;

#[derive(Default)]
pub(super) struct Outcomes {
    pub is_study: bool,
    pub is_gain: bool,
    pub problems: IndexMap<Option<String>, Facts>,
    pub answers: IndexMap<Case, Answer>,
    pub seconds: IndexMap<Case, f64>,
    /// The best answer of all, for each case without its method.
    pub best: IndexMap<Case, Answer>,
}

pub(super) fn json(path: &Path) -> Result<Value> {
    let text = std::fs::read_to_string(path)?;
    serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| Error::input(format!("it is not JSON: {error}")))
}

/// The outcomes in a JSON file of `kmhost run`.
pub(super) fn of_run(path: &Path) -> Result<Outcomes> {
    let mut outcomes = Outcomes::default();
    outcomes.add(None, &json(path)?)?;
    Ok(outcomes)
}

/// The facts of a run's JSON.
pub(super) fn facts(run: &Value) -> Facts {
    let shown = |value: &Value| {
        if value.is_null() {
            "none".to_owned()
        } else {
            value.as_f64().map_or(value.to_string(), |number| number.to_string())
        }
    };
    let mut facts = Facts::from_iter(FACTS.map(|name| (name, shown(&run["graph"][name]))));
    facts.extend(["radius", "cover"].map(|name| (name, shown(&run[name]))));
    facts.insert("objective", run["objective"].as_str().unwrap_or("median").to_owned());
    // The first release did not say whether there was demand.
    if run.get("objective").is_some() {
        facts.insert(
            "demand",
            run["graph"]["demand_columns"]
                .as_array()
                .is_some_and(|all| !all.is_empty())
                .to_string(),
        );
    }
    facts
}

impl Outcomes {
    /// Adds a `run`, which in a study is of a `network`.
    pub fn add(&mut self, network: Option<String>, run: &Value) -> Result<()> {
        let solution: Solution = serde_json::from_value(run.clone()).map_err(|error| {
            Error::input(format!("it is no result of `kmhost run --format json`: {error}"))
        })?;
        let seed = network.as_ref().map(|_| solution.seed);
        let case =
            |method: &str, k| Case { network: network.clone(), seed, method: method.to_owned(), k };
        let methods = solution.methods.iter().filter(|method| method.name != RANDOM);
        for best in &solution.results {
            // With `--cover`, the answer is the number of centers.
            let (k, score) = (solution.cover.is_none().then_some(best.k), best.score().worth());
            let own = Answer {
                value: if k.is_some() { score.value } else { best.k as f64 },
                unreached: score.unreached,
            };
            self.best.insert(case(BEST, k), own);
            for (method, score) in methods
                .clone()
                .filter_map(|method| Some((method, best.methods.get(&method.name)?.worth())))
            {
                match method.is_of_host() || k.is_none() {
                    true => self.answers.insert(case(BEST, k), own),
                    false => self.answers.insert(
                        case(&method.name, k),
                        Answer { value: score.value, unreached: score.unreached },
                    ),
                };
            }
        }
        let timed = methods.filter(|method| method.seconds.is_finite() && method.error.is_none());
        self.seconds.extend(timed.map(|method| (case(&method.name, None), method.seconds)));
        self.is_gain = solution.objective.is_gain() && solution.cover.is_none();
        self.problems.insert(network, facts(run));
        Ok(())
    }

    pub fn answer(&self, case: &Case) -> Option<Answer> {
        if case.method == BEST { &self.best } else { &self.answers }.get(case).copied()
    }

    /// Says why `other` is about something else, if it is.
    pub fn check_compares_with(&self, other: &Self) -> std::result::Result<(), String> {
        if self.is_study != other.is_study {
            return Err("one is a run and the other a study".to_owned());
        }
        for (network, facts) in &self.problems {
            let others = other.problems.get(network);
            for (name, own) in facts {
                if let Some(theirs) =
                    others.and_then(|all| all.get(name)).filter(|theirs| *theirs != own)
                {
                    let place =
                        network.as_ref().map_or(String::new(), |name| format!(" of {name}"));
                    return Err(format!(
                        "they are about different problems, as `{name}`{place} is {own} in one and {theirs} in the other"
                    ));
                }
            }
        }
        let questions = |outcomes: &Self| {
            HashSet::<_>::from_iter(
                outcomes.answers.keys().map(|case| (case.network.clone(), case.seed, case.k)),
            )
        };
        match questions(self).is_disjoint(&questions(other))
            && (self.answers.is_empty() || !other.answers.is_empty())
        {
            true => Err("they have no network, seed and k in common".to_owned()),
            false => Ok(()),
        }
    }
}
