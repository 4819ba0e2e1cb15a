//! The tests of whether methods differ.
//!
//! Values of k are nested and seeds share a network, so an observation is a network's mean. With one
//! network it is a seed, but only for two methods whose difference changes with the seed.

use std::cmp::Ordering;

use super::merit::Merit;
use super::rank_tests::{Friedman, wilcoxon};
use super::ranking::{Field, Standing};
use super::run::RANDOM;
use super::series::Reference;
use super::statistics::{Estimate, TIE, holm, varies};

/// One method against another.
pub(crate) struct Pair<'a> {
    pub methods: [&'a str; 2],
    /// The first one's percent above the best less the other's, with the paired t-test.
    pub estimate: Option<Estimate>,
    /// The observations in which the first is better, as good, and worse.
    pub record: [usize; 3],
    /// That of Wilcoxon's test, if there are independent observations.
    pub p_wilcoxon: Option<f64>,
    /// Holm's correction of the t-test and of Wilcoxon's.
    pub corrected: [Option<f64>; 2],
    /// Whether the first is better in the mean.
    pub is_ahead: bool,
}

/// Each two of the `ranked` methods, or the one that they are held `against` with each other.
pub(crate) fn pairs<'a>(
    field: &Field,
    ranked: &[Standing<'a>],
    against: Option<&str>,
) -> Vec<Pair<'a>> {
    let mut pairs = Vec::new();
    for (at, one) in ranked.iter().enumerate() {
        let others = match against {
            None => &ranked[at + 1..],
            Some(name) if name == one.method => ranked,
            Some(_) => &[],
        };
        pairs.extend(
            others
                .iter()
                .filter(|other| other.method != one.method)
                .map(|other| pair(field, [one, other])),
        );
    }
    for test in 0..2 {
        let p_value = |pair: &Pair| {
            [pair.estimate.and_then(|estimate| estimate.p_value), pair.p_wilcoxon][test]
        };
        let corrected = holm(&Vec::from_iter(pairs.iter().filter_map(p_value)));
        let tested = pairs.iter_mut().filter(|pair| p_value(pair).is_some());
        tested.zip(corrected).for_each(|(pair, p_value)| pair.corrected[test] = Some(p_value));
    }
    pairs
}

fn pair<'a>(field: &Field, both: [&Standing<'a>; 2]) -> Pair<'a> {
    let [(merits, values), (others, other_values)] =
        both.map(|standing| observations(field, standing));
    let mut differences =
        Vec::from_iter(merits.iter().zip(others).map(|(own, other)| own.difference(other)));
    let difference = |(a, b): (&f64, f64)| if (a - b).abs() > TIE { a - b } else { 0.0 };
    let mut percents = Vec::from_iter(values.iter().zip(other_values).map(difference));
    if field.answered.len() == 1 {
        let is_copy = |&(sign, size): &(Ordering, Merit)| {
            sign == differences[0].0 && size.order(&differences[0].1).is_eq()
        };
        differences.truncate(if differences.iter().all(is_copy) { 1 } else { usize::MAX });
        percents.truncate(if varies(&percents) { usize::MAX } else { 1 });
    }
    let count = |wanted| differences.iter().filter(|difference| difference.0 == wanted).count();
    Pair {
        methods: both.map(|standing| standing.method),
        estimate: Estimate::of(&percents),
        record: [Ordering::Less, Ordering::Equal, Ordering::Greater].map(count),
        p_wilcoxon: (differences.len() > 1).then(|| wilcoxon(&differences)),
        corrected: [None; 2],
        is_ahead: both[0].rank < both[1].rank,
    }
}

/// A ranked method's merit in each observation, and its percentages if it has them all.
fn observations(field: &Field, standing: &Standing) -> (Vec<Merit>, Vec<f64>) {
    let method = standing.method;
    match field.answered[..] {
        // E(k) is one number, which each seed only estimates.
        [only] if method == RANDOM => (
            Vec::from_iter(only.merit(method)).repeat(only.runs.len()),
            Vec::from_iter(only.above(Reference::Best, method)).repeat(only.runs.len()),
        ),
        [only] => {
            let values = only.runs.iter().map(|run| only.run_above(Reference::Best, run, method));
            let merits = only.runs.iter().filter_map(|run| only.run_merit(run, method));
            (merits.collect(), values.collect::<Option<_>>().unwrap_or_default())
        }
        _ => (
            field.answered.iter().filter_map(|series| series.merit(method)).collect(),
            standing.values.clone(),
        ),
    }
}

/// Friedman's test of the `ranked` methods over the networks.
pub(crate) fn friedman(field: &Field, ranked: &[Standing]) -> Option<Friedman> {
    let rows = field.answered.iter().map(|series| {
        Vec::from_iter(ranked.iter().filter_map(|standing| series.merit(standing.method)))
    });
    Friedman::of(&Vec::from_iter(rows), Merit::order)
}
