//! Holds today's output against a release's, which it may add to and never change.

use serde_json::Value;

/// Fields whose type is promised, and whose values are the machine's, the version's or prose.
const VARYING: [&str; 12] = [
    "version",
    "threads",
    "seconds",
    "stages",
    "times",
    "cost",
    "notes",
    "summary",
    "help",
    "detail",
    "default",
    "parameters",
];

/// A file of `release/`.
pub fn frozen(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/release");
    std::fs::read_to_string(format!("{folder}/{name}")).unwrap()
}

/// Asserts that `new` has all of `old`, with the same values unless they may `vary`.
pub fn assert_holds(new: &Value, old: &Value, vary: bool, place: &str) {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            for (key, old) in old {
                let place = format!("{place}.{key}");
                let new = new.get(key).unwrap_or_else(|| panic!("{place} is gone"));
                assert_holds(new, old, vary || VARYING.contains(&&**key), &place);
            }
        }
        (Value::Array(new), Value::Array(old)) => {
            // Lists of plugins, their parameters and checks may grow.
            let key = ["name", "check"]
                .into_iter()
                .find(|key| old.iter().any(|old| old[key].is_string()));
            assert!(vary || key.is_some() || new.len() == old.len(), "{place} has another length");
            for (at, old) in old.iter().enumerate() {
                let new =
                    key.map_or(new.get(at), |key| new.iter().find(|new| new[key] == old[key]));
                let place = format!("{place}[{at}]");
                assert_holds(new.unwrap_or_else(|| panic!("{place} is gone")), old, vary, &place);
            }
        }
        (Value::Number(new), Value::Number(old)) => {
            assert!(
                vary || is_near(&new.to_string(), &old.to_string()),
                "{place}: {new}, not {old}"
            );
        }
        (Value::String(_), Value::String(_)) if vary => {}
        _ => assert_eq!(new, old, "{place}"),
    }
}

/// Whether two cells are the same text, or the same number but for rounding.
fn is_near(new: &str, old: &str) -> bool {
    let numbers = new.parse::<f64>().ok().zip(old.parse::<f64>().ok());
    new == old || numbers.is_some_and(|(new, old)| (new - old).abs() <= 1e-9 * old.abs())
}

/// Asserts that the first `count` rows of the CSV `new` begin with the cells of `old`, or else all rows.
pub fn assert_columns_hold(new: &str, old: &str, count: Option<usize>, place: &str) {
    let [new, old] = [new, old].map(|text| -> Vec<csv::StringRecord> {
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
        reader.records().map(Result::unwrap).collect()
    });
    let count = count.unwrap_or(new.len().max(old.len()));
    for (new, old) in new[..count].iter().zip(&old[..count]) {
        let is_kept = old.iter().enumerate().all(|(at, old)| is_near(&new[at], old));
        assert!(is_kept, "{place}: {new:?}, not {old:?}");
    }
}
