//! Reduced-cost fixing (Beasley, 1993).
//!
//! Going against the subproblem's choice of a site raises the bound by a penalty, with no new
//! multipliers. If that reaches the cutoff, every better set agrees with the choice. O(sites).

use crate::problem::{Rules, State};

/// Decides each free site of `rules` for which the penalty at these `gains` `cuts_off`. The gains may
/// be upper bounds.
pub fn fix(rules: &mut Rules, gains: &[f64], cuts_off: impl Fn(f64) -> bool) {
    let prices = rules.best(gains).prices;
    let is_too_high = |penalty: f64| penalty > 0.0 && cuts_off(penalty);
    for site in rules.sites(State::Free).collect::<Vec<_>>() {
        if is_too_high(prices.opening_penalty(rules.terms(site), gains[site as usize])) {
            rules.decide(site, State::Closed);
        } else if is_too_high(prices.closing_penalty(rules.terms(site), gains[site as usize])) {
            rules.decide(site, State::Open);
        }
    }
}
