//! Any problem as a k-median problem.

use crate::{Objective, Problem};

/// Finite costs in place of a problem's distances, under which a lower farness is a better set. A
/// search for the median then serves coverage, the harmonic sum and missing routes unchanged. For
/// the center objective they are the median's costs.
///
/// ```
/// # use kmedian_sdk::*;
/// # struct Single;
/// # impl Method for Single {
/// #     const ABOUT: About = About::new("single", "").supports(Support::COVERAGE);
/// fn solve(request: &Request) -> Result<Answer> {
///     let costed = Costed::new(request.problem());
///     Ok(request.top_k(|site| -Centers::new(costed.problem(), &[site]).farness()))
/// }
/// # }
/// let broom = testing::Trial::new(&[(0, 1), (0, 2), (0, 3), (3, 4), (4, 5), (5, 6), (6, 7)]);
/// let outcome = broom.objective(Objective::Coverage { radius: 1.0 }).run::<Single>(1).unwrap();
/// assert_eq!((outcome.centers, outcome.value), (vec![0], 4.0));
/// ```
pub struct Costed<'a>(Problem<'a>);

impl<'a> Costed<'a> {
    /// The costs of `problem`. A few searches at most.
    pub fn new(problem: Problem<'a>) -> Self {
        let (kernels, demand) = problem.kernels.costed();
        Self(Problem { kernels, demand, objective: Objective::Median, capacities: None, ..problem })
    }

    /// The k-median problem, with the same sites. Its farness compares only sets of one size.
    pub fn problem(&self) -> Problem<'a> {
        self.0
    }
}
