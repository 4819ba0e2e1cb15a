//! The subgradient method (Held, Wolfe and Crowder, 1974), deflected as by Camerini, Fratta and
//! Maffioli (1975), for the relaxations that have no table of savings.
//!
//! ```text
//! direction <- momentum direction + subgradient
//! u <- max(0, u + pace (target - value) direction / |direction|^2)
//! ```
//!
//! The pace is halved whenever the bound stalls. A step is one evaluation of the relaxation.

/// The ascent ends once its steps have shrunk to this share of Polyak's.
const LEAST_PACE: f64 = 1e-3;

/// How an ascent goes.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    /// The first steps' share of Polyak's.
    pub pace: f64,
    /// It is halved after this many steps without a better bound.
    pub patience: usize,
    pub steps: usize,
    /// The share of the last direction that the next keeps, which damps the zigzag.
    pub momentum: f64,
}

/// A concave function of multipliers that are not negative.
pub(crate) trait Lagrangian {
    /// Its value at `multipliers`. It writes a subgradient there to `slopes`.
    fn evaluate(&mut self, multipliers: &[f64], slopes: &mut [f64]) -> f64;

    /// How far a step should try to rise from a point of this `value`, unless the `best` one is enough.
    fn rise(&self, value: f64, best: f64) -> Option<f64>;
}

/// The best multipliers on the way up from `multipliers`.
pub(crate) fn ascend(
    function: &mut impl Lagrangian,
    mut multipliers: Vec<f64>,
    schedule: Schedule,
) -> Vec<f64> {
    let (mut slopes, mut direction) = (vec![0.0; multipliers.len()], vec![0.0; multipliers.len()]);
    let mut value = function.evaluate(&multipliers, &mut slopes);
    let (mut best, mut pace, mut stalled) = ((value, multipliers.clone()), schedule.pace, 0);
    for _ in 0..schedule.steps {
        let Some(rise) = function.rise(value, best.0).filter(|_| pace >= LEAST_PACE) else { break };
        // A high multiplier has further to go.
        let mean = multipliers.iter().sum::<f64>() / multipliers.len() as f64;
        let scale = |at: usize| if mean > 0.0 { 1.0 + best.1[at] / mean } else { 1.0 };
        let mut norm = 0.0;
        for (at, way) in direction.iter_mut().enumerate() {
            *way = schedule.momentum * *way + slopes[at];
            *way = if multipliers[at] > 0.0 { *way } else { way.max(0.0) };
            norm += scale(at) * *way * *way;
        }
        if norm < f64::EPSILON {
            break;
        }
        for (at, multiplier) in multipliers.iter_mut().enumerate() {
            *multiplier = (*multiplier + pace * rise / norm * scale(at) * direction[at]).max(0.0);
        }
        value = function.evaluate(&multipliers, &mut slopes);
        stalled += 1;
        if value > best.0 {
            (best.0, stalled) = (value, 0);
            best.1.copy_from_slice(&multipliers);
        } else if stalled >= schedule.patience {
            (pace, stalled) = (pace / 2.0, 0);
        }
    }
    best.1
}
