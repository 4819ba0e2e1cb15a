//! What must hold of one answer, and between an answer and any other set. A broken law is an error
//! that says how.

use crate::case::Case;
use crate::command::Answer;
use crate::plain::{self, ROUNDING, Worth, is_below, is_near};

/// A set that is called optimal is within this share of the optimum, as the manual says.
pub const TOLERANCE: f64 = 1.001e-8;
/// kmhost's sums and the plain ones differ by less than this share.
const SCORING: f64 = 1e-9;
/// A default run is within this share of the best set of any run.
const QUALITY: f64 = 0.01;

/// The outcome of a check.
pub type Law = Result<(), String>;

/// `Ok` if the law `holds`.
pub fn law(holds: bool, fault: impl FnOnce() -> String) -> Law {
    if holds { Ok(()) } else { Err(fault()) }
}

/// The set is allowed, is worth what is said, and is called optimal only beside a bound that meets it.
pub fn is_sound(case: &Case, answer: &Answer) -> Law {
    let (mut set, allowed) = (answer.set.clone(), case.allowed_sites());
    set.sort_unstable();
    set.dedup();
    let is_allowed = set.len() == answer.set.len()
        && set.iter().all(|site| allowed.binary_search(site).is_ok())
        && case.fixed.iter().all(|site| set.contains(site))
        && plain::keeps_rules(case, &set);
    law(is_allowed, || "the set is not allowed".to_owned())?;
    let (said, worth) = (answer.worth, worth_of(case, answer)?);
    law(
        is_near(said.value, worth.value, SCORING)
            && is_near(said.unreached, worth.unreached, SCORING),
        || format!("it says {said:?}, and a plain scoring {worth:?}"),
    )?;
    let is_proved = match answer.k_bound {
        Some(k_bound) => k_bound == set.len(),
        None => answer.bound.is_some_and(|bound| is_near(bound, said.value, TOLERANCE)),
    };
    law(is_proved || !answer.is_optimal, || {
        format!("{} is called optimal beside a bound of {:?}", said.value, answer.bound)
    })
}

/// What the set is worth, under capacities with the answer's own assignment.
fn worth_of(case: &Case, answer: &Answer) -> Result<Worth, String> {
    let Some(capacities) = &case.capacities else { return Ok(plain::worth(case, &answer.set)) };
    let mut travel = Worth { value: 0.0, unreached: case.total_demand() };
    let mut served = vec![0.0; case.clients];
    for &center in &answer.set {
        let (distances, mut load) = (plain::distances(case, &[center]), 0.0);
        let own =
            answer.shares.iter().filter(|share| share.1 == center && case.demand(share.0) > 0.0);
        for &(client, _, share) in own {
            law(share == 1.0 || capacities.is_split, || format!("client {client} is split"))?;
            served[client] += share;
            load += share * case.demand(client);
            if distances[client].is_finite() {
                travel.value += share * case.demand(client) * distances[client];
                travel.unreached -= share * case.demand(client);
            }
        }
        let capacity = capacities.of_site[center];
        law(!is_below(capacity, load, SCORING), || {
            format!("a center serves {load} of {capacity}")
        })?;
    }
    // The assignment names no center for a client that is too far from its own.
    for client in
        plain::clients_to_serve(case).into_iter().filter(|_| case.rules.max_distance.is_none())
    {
        law(is_near(served[client], 1.0, SCORING), || format!("client {client} is not served"))?;
    }
    // Demands are whole numbers, and so is what is left of them.
    travel.unreached = travel.unreached.round().abs();
    Ok(plain::with_costs(case, &answer.set, travel))
}

/// A set of the same size that is worth `known` passes neither the bound nor the proof of `answer`.
pub fn withstands(case: &Case, answer: &Answer, known: Worth) -> Law {
    let (own, objective) = (answer.worth, case.objective);
    law(!answer.is_optimal || !known.beats(own, objective, TOLERANCE), || {
        format!("{own:?} is called optimal, and a set has {known:?}")
    })?;
    // Where unreached demand comes first, a bound is about the sets that leave no more.
    let is_covered = objective.is_gain() || !is_below(own.unreached, known.unreached, ROUNDING);
    let passes = |value| known.beats(Worth { value, ..known }, objective, ROUNDING);
    law(!is_covered || !answer.bound.is_some_and(passes), || {
        format!("the bound {:?} is passed by a set with {known:?}", answer.bound)
    })
}

/// The answer of a default run is not far from the `best` that is known.
pub fn is_good(case: &Case, answer: &Answer, best: Worth) -> Law {
    let own = answer.worth;
    let is_far = if case.objective.is_gain() {
        is_below(own.value, best.value, QUALITY)
    } else if is_near(own.unreached, best.unreached, ROUNDING) {
        own.value > best.value * (1.0 + QUALITY)
    } else {
        own.unreached > best.unreached * (1.0 + QUALITY)
    };
    law(!is_far, || format!("the default has {own:?}, and the best {best:?}"))
}
