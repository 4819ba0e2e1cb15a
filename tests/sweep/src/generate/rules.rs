//! Draws opening costs and rules on sites. A random set of the largest size keeps to them, so they can be met.

use rand::seq::{IndexedRandom, SliceRandom};

use super::{Draw, radius};
use crate::case::{Case, Objective, Rules};
use crate::plain;

pub(super) fn draw(draw: &mut Draw, case: &Case) -> Rules {
    let mut rules = Rules::default();
    let mut others = case.allowed_sites();
    others.retain(|site| !case.fixed.contains(site));
    others.shuffle(&mut draw.rng);
    let spare = others.split_off(case.ks[case.ks.len() - 1] - case.fixed.len());
    let witness = [case.fixed.clone(), others].concat();

    if !spare.is_empty() && draw.maybe("excluded", 0.3) {
        rules.excluded = spare[..1 + draw.below(spare.len().min(40) / 2)].to_vec();
    }
    if draw.maybe("spend", 0.35) {
        let costs: Vec<f64> = (0..case.sites).map(|_| draw.magnitude(1.0, 30.0).floor()).collect();
        let spent: f64 = witness.iter().map(|&site| costs[site]).sum();
        (rules.opening, rules.spend) = (Some(costs), Some(spent + draw.below(3) as f64));
    } else if case.objective == Objective::Median && draw.maybe("opening", 0.6) {
        rules.rate = Some([1.0, 0.25, 3.0][draw.below(3)]);
        // A site costs about what one center's clients do, so that the best size is in doubt.
        let usual = plain::worth(case, &witness).value.max(1.0) / witness.len() as f64;
        rules.opening = Some((0..case.sites).map(|_| usual * draw.magnitude(0.1, 3.0)).collect());
    }
    if draw.maybe("max-new", 0.35) {
        let kept = draw.below(witness.len() + 1);
        let closed = spare.sample(&mut draw.rng, 2);
        rules.today = witness[..kept].iter().chain(closed).copied().collect();
        rules.max_new = (!rules.today.is_empty()).then_some(witness.len() - kept);
    }
    if draw.maybe("per-group", 0.35) {
        let count = 2 + draw.below(witness.len().min(12));
        let groups: Vec<usize> = (0..case.sites).map(|_| draw.below(count)).collect();
        let members = |group| witness.iter().filter(|&&site| groups[site] == group).count();
        let (least, most) = ((0..count).map(members).min(), (0..count).map(members).max());
        rules.per_group = [least.unwrap_or(0), most.unwrap_or(0)];
        rules.groups = Some(groups);
    }
    if draw.maybe("max-distance", 0.3) {
        rules.max_distance = Some(radius(draw, case) * [1.0, 2.0][draw.below(2)]);
    }
    rules
}
