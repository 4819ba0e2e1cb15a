//! The answers that a plugin gives on its way, thinned so that their number is bounded.

use std::collections::BTreeMap;

/// Answers before this many seconds fall into one period, as the host cannot time them apart.
const FIRST_PERIOD: f64 = 1e-3;
/// Periods per doubling of the time. A day then has 54, and a curve on a log axis is smooth enough.
const PERIODS_PER_DOUBLING: f64 = 2.0;

/// The last answers of each period of time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interim {
    periods: BTreeMap<u32, Period>,
    /// For each k, when its last new set came.
    pub found: BTreeMap<usize, f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Period {
    /// When its last answer came.
    pub seconds: f64,
    pub ranking: Option<Vec<u32>>,
    pub sets: BTreeMap<usize, Vec<u32>>,
}

impl Interim {
    /// The period for an answer that comes `seconds` after the start.
    pub fn at(&mut self, seconds: f64) -> &mut Period {
        let number = ((seconds / FIRST_PERIOD).log2() * PERIODS_PER_DOUBLING).ceil() as u32;
        let period = self.periods.entry(number).or_default();
        period.seconds = period.seconds.max(seconds);
        period
    }

    /// Notes a `set` that differs from the last one for `k`.
    pub fn add_set(&mut self, k: usize, set: Vec<u32>, seconds: f64) {
        self.at(seconds).sets.insert(k, set);
        self.found.insert(k, seconds);
    }

    /// Takes out the `seconds` that the worker needed to start, which are not the plugin's.
    pub fn discount(&mut self, seconds: f64) {
        self.periods.values_mut().for_each(|period| period.seconds -= seconds);
        self.found.values_mut().for_each(|found| *found -= seconds);
    }

    /// The periods that have answers, from the first.
    pub fn periods(&self) -> impl ExactSizeIterator<Item = &Period> {
        self.periods.values()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_flood_of_answers_leaves_few() {
        let mut interim = super::Interim::default();
        for step in 0..=100_000 {
            interim.at(f64::from(step) / 1000.0).sets.insert(1, vec![step]);
        }
        // 100 s has 35 periods, two of which fall between whole milliseconds.
        assert_eq!(interim.periods().len(), 33);
        assert_eq!(interim.periods().last().unwrap().sets[&1], [100_000]);
    }
}
