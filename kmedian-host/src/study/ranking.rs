//! Ranks methods on the networks that all of them answered.

use super::merit::Merit;
use super::run::RANDOM;
use super::series::{Reference, Series};
use super::statistics::Estimate;

/// How a method fares on some networks.
pub(crate) struct Standing<'a> {
    pub method: &'a str,
    /// Its percent above the reference on each of the common ones, or nothing if it lacks one.
    pub values: Vec<f64>,
    pub estimate: Option<Estimate>,
    /// Its mean over the networks that it is ranked on.
    pub merit: Option<Merit>,
    /// From 1. Methods that tie share one.
    pub rank: Option<usize>,
    /// Whether it is a refiner that improved on no start.
    pub is_idle: bool,
    /// The networks, common or not, on which it left some k unanswered.
    pub failures: usize,
}

/// The networks on which methods are compared.
pub(crate) struct Field<'a> {
    /// Those that they all answered, on which they are ranked.
    pub answered: Vec<&'a Series>,
    /// Those on which they also all reached as much as the best, and so have percentages.
    pub common: Vec<&'a Series>,
}

impl<'a> Field<'a> {
    pub fn of(networks: &'a [Series], methods: &[String]) -> Self {
        let mut answered = done_by_all(networks, methods, Series::is_answered_by);
        let common = done_by_all(networks, methods, Series::is_matched_by);
        // Where every best value is 0 and all reach as much, there is nothing to tell the methods apart by.
        let loses = |series: &Series| {
            methods
                .iter()
                .any(|method| series.merit(method).is_some_and(|merit| merit.unreached != 0.0))
        };
        answered.retain(|series| series.has(Reference::Best) || loses(series));
        Self { answered, common }
    }

    pub fn of_one(series: &'a Series) -> Self {
        Self { answered: vec![series], common: vec![series] }
    }
}

/// The networks that all `methods` have `done`. While there are none, the method that has done the fewest
/// is left out.
pub(super) fn done_by_all<'a>(
    networks: &'a [Series],
    methods: &[String],
    done: fn(&Series, &str) -> bool,
) -> Vec<&'a Series> {
    let mut methods: Vec<&String> = methods.iter().collect();
    methods.sort_by_cached_key(|method| {
        networks.iter().filter(|series| !done(series, method)).count()
    });
    loop {
        let found = Vec::from_iter(
            networks.iter().filter(|series| methods.iter().all(|method| done(series, method))),
        );
        if !found.is_empty() || methods.pop().is_none() {
            return found;
        }
    }
}

/// The standing of each of `methods` in a `field` of some of `all` networks.
///
/// A method that fails more often loses ties. An idle refiner only hands on the best of the others'
/// sets, so it counts as no better than the best of those others, and loses ties too.
pub(crate) fn standings<'a>(
    all: &[Series],
    Field { answered, common }: &Field,
    methods: &'a [String],
    reference: Reference,
) -> Vec<Standing<'a>> {
    let standing = |method: &'a String| {
        // The optimum may reach more than any method.
        let compares =
            |series: &Series| !series.has(reference) || series.above(reference, method).is_some();
        let has_all = common.iter().all(|series| series.is_matched_by(method) && compares(series));
        let values = common.iter().filter_map(|series| series.above(reference, method));
        let values: Vec<f64> = values.filter(|_| has_all).collect();
        let estimate = Estimate::of(&values);
        let merit = match reference {
            Reference::Best => Merit::mean(answered.iter().map(|series| series.merit(method))),
            _ => estimate.map(|estimate| Merit { unreached: 0.0, above: estimate.mean }),
        };
        let is_idle = common.iter().all(|series| series.is_idle(method));
        let failures = all.iter().filter(|series| !series.is_answered_by(method)).count();
        Standing { method, estimate, values, merit, rank: None, is_idle, failures }
    };
    let mut standings: Vec<Standing> = methods.iter().map(standing).collect();
    let working = standings.iter().filter(|other| !other.is_idle && other.method != RANDOM);
    let best = working.filter_map(|other| other.merit).min_by(Merit::order);
    let counted = |standing: &Standing| {
        let own = standing.merit?;
        let merit = best.filter(|best| standing.is_idle && own.order(best).is_lt()).unwrap_or(own);
        Some((merit, (standing.is_idle, standing.failures)))
    };
    let all: Vec<_> = standings.iter().map(counted).collect();
    for (standing, own) in standings.iter_mut().zip(&all) {
        standing.rank = own.map(|(merit, flaws)| {
            let is_ahead = |other: &&(Merit, _)| {
                other.0.order(&merit).then(flaws.cmp(&other.1).reverse()).is_lt()
            };
            1 + all.iter().flatten().filter(is_ahead).count()
        });
    }
    standings
}
