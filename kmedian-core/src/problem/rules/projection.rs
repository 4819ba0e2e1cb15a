//! The nearest blend of allowed sets to some fractional openings.
//!
//! Each limit shifts the openings that it is about by one amount, after which they are cut to 0 and 1.
//! Newton's method finds the shifts of the counts, and the Illinois method (Dowell and Jarratt, 1971) that of
//! each row around them.

use super::counts::Counts;
use super::terms::{NEW, SPEND};
use super::{Rules, State};

/// Openings meet their limits to within this.
const TOLERANCE: f64 = 1e-9;
/// The most tries of one row's shift, which grows by this factor until the row is met.
const MAX_TRIES: usize = 40;
const GROWTH: f64 = 4.0;

impl Rules {
    /// Moves `openings` to the nearest blend of allowed sets.
    pub fn project(&self, openings: &mut [f64]) {
        if let Some(counts) = Counts::of(self) {
            let tally = self.tally(&self.open());
            let rows: Vec<(usize, f64)> = [SPEND, NEW]
                .into_iter()
                .filter_map(|row| Some((row, tally.row_room(row)?)))
                .collect();
            let sites = counts.members.concat();
            let wanted = sites.iter().map(|&site| openings[site as usize]).collect();
            let found = self.within_rows(&counts, &sites, &rows, wanted);
            sites.iter().zip(found).for_each(|(&site, opening)| openings[site as usize] = opening);
        }
        for (opening, state) in openings.iter_mut().zip(&self.states) {
            *opening = match state {
                State::Free => opening.clamp(0.0, 1.0),
                State::Open => 1.0,
                State::Closed => 0.0,
            };
        }
    }

    /// The projection of what is `wanted` of the free `sites`, with so much room in each of `rows`.
    fn within_rows(
        &self,
        counts: &Counts,
        sites: &[u32],
        rows: &[(usize, f64)],
        wanted: Vec<f64>,
    ) -> Vec<f64> {
        let [(row, room), ref inner @ ..] = *rows else { return within_counts(counts, wanted) };
        let shares: Vec<f64> = sites.iter().map(|&site| self.terms(site).share(row)).collect();
        let at = |shift: f64| {
            let shifted = wanted.iter().zip(&shares).map(|(wanted, share)| wanted - shift * share);
            let found = self.within_rows(counts, sites, inner, shifted.collect());
            (
                found.iter().zip(&shares).map(|(opening, share)| opening * share).sum::<f64>()
                    - room,
                found,
            )
        };
        let (excess, mut found) = at(0.0);
        // Each end of the bracket is a shift, and by how much it passes the row.
        let (mut low, mut high, mut was_low) = ((0.0, excess), None::<(f64, f64)>, true);
        let greatest = shares.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        for _ in (0..MAX_TRIES).take_while(|_| excess > TOLERANCE) {
            let shift = high.map_or((GROWTH * low.0).max(greatest.recip()), |high| {
                low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1)
            });
            let excess;
            (excess, found) = at(shift);
            if excess.abs() <= TOLERANCE {
                break;
            } else if excess > 0.0 {
                (low, high) = (
                    (shift, excess),
                    high.map(|(at, by)| (at, if was_low { by / 2.0 } else { by })),
                );
            } else {
                (low.1, high) = (if was_low { low.1 } else { low.1 / 2.0 }, Some((shift, excess)));
            }
            was_low = excess > 0.0;
        }
        found
    }
}

/// The projection of `openings`, which come class by class.
fn within_counts(counts: &Counts, mut openings: Vec<f64>) -> Vec<f64> {
    let mut rest = &mut openings[..];
    let mut classes: Vec<&mut [f64]> =
        counts.members.iter().filter_map(|own| rest.split_off_mut(..own.len())).collect();
    let ends = classes
        .iter()
        .flat_map(|class| class.iter())
        .fold([-1.0, 1.0], |[low, high]: [f64; 2], &at| [low.min(at - 1.0), high.max(at)]);
    // A class that meets one of its own limits no longer follows the common shift.
    let common = shift_into(counts.total, 0.0, ends, |shift| {
        classes.iter().zip(&counts.room).fold(
            (0.0, 0.0),
            |(sum, slope), (class, &[least, most])| {
                let (own, own_slope) = sum_and_slope(class, shift);
                let held = own.clamp(least as f64, most as f64);
                (sum + held, slope + if held == own { own_slope } else { 0.0 })
            },
        )
    });
    let is_alone = classes.len() == 1;
    for (class, &room) in classes.iter_mut().zip(&counts.room) {
        let shift = if is_alone && room[1] > counts.total[1] {
            common
        } else {
            shift_into(room, common, ends, |shift| sum_and_slope(class, shift))
        };
        class.iter_mut().for_each(|opening| *opening = (*opening - shift).clamp(0.0, 1.0));
    }
    openings
}

fn sum_and_slope(openings: &[f64], shift: f64) -> (f64, f64) {
    openings.iter().fold((0.0, 0.0), |(sum, slope), wanted| {
        let opening = (wanted - shift).clamp(0.0, 1.0);
        (sum + opening, slope + f64::from(opening == wanted - shift))
    })
}

/// The shift nearest to `start` at which a falling sum lies between `least` and `most`. Where Newton's
/// method strays, it halves the range between the ends.
fn shift_into(
    [least, most]: [usize; 2],
    start: f64,
    [mut low, mut high]: [f64; 2],
    sum_and_slope: impl Fn(f64) -> (f64, f64),
) -> f64 {
    let (mut shift, (mut sum, mut slope)) = (start, sum_and_slope(start));
    let size = sum.clamp(least as f64, most as f64);
    while (sum - size).abs() > TOLERANCE {
        *(if sum > size { &mut low } else { &mut high }) = shift;
        let newton = shift + (sum - size) / slope;
        shift = if low < newton && newton < high { newton } else { low.midpoint(high) };
        if !(low < shift && shift < high) {
            break;
        }
        (sum, slope) = sum_and_slope(shift);
    }
    shift
}
