//! The kernels behind [`Problem`](crate::Problem) and [`Centers`](crate::Centers). Under kmhost they
//! are the [`host`]'s own. A [`Trial`](crate::testing::Trial) has [`plain`] ones.

pub(crate) mod host;
pub(crate) mod plain;

use std::panic::RefUnwindSafe;

use crate::{Swap, Vertex, Worth};

/// Why a kernel has refused its arguments.
pub(crate) type Checked<T> = Result<T, String>;

/// The result of a kernel. A refusal is a panic at the line of the method's call.
#[track_caller]
pub(crate) fn sure<T>(checked: Checked<T>) -> T {
    match checked {
        Ok(value) => value,
        Err(reason) => panic!("{reason}"),
    }
}

/// `kmedian.h` says what each does. All centers are distinct.
pub(crate) trait Kernels: Sync + RefUnwindSafe {
    /// Those on costs, and the demand that they count.
    fn costed(&self) -> (&dyn Kernels, Option<&[f64]>);
    fn distances(&self, centers: &[Vertex]) -> Checked<Vec<f64>>;
    fn search(&self, sites: &[Vertex], limits: &[f64], visit: Visit) -> Checked<()>;
    fn worths(&self, sets: &[Vertex], k: usize) -> Checked<Vec<Worth>>;
    fn assign(&self, centers: &[Vertex]) -> Checked<(Vec<Vertex>, Worth)>;
    fn centers(&self, centers: &[Vertex]) -> Checked<Box<dyn CenterKernels + '_>>;
}

/// Takes a site, a client and the distance between them.
pub(crate) type Visit<'v> = &'v mut dyn FnMut(Vertex, Vertex, f64);

/// Those of one set of centers.
pub(crate) trait CenterKernels:
    Send + Sync + RefUnwindSafe + std::panic::UnwindSafe
{
    fn centers(&self) -> &[Vertex];
    fn nearest(&self) -> &[Vertex];
    fn distances(&self) -> &[f64];
    /// There are two centers or more.
    fn second_distances(&self) -> &[f64];
    fn change(&mut self, opens: &[Vertex], closes: &[Vertex]) -> Checked<()>;
    fn gains(&self, sites: &[Vertex]) -> Checked<Vec<f64>>;
    fn profits(&self, site: Vertex) -> Checked<Vec<f64>>;
    fn best_swaps(&self, sites: &[Vertex]) -> Checked<Vec<Option<Swap>>>;
    fn worst_distances(&self, site: Vertex) -> Checked<Vec<f64>>;
}

/// In place of a center, where none reaches a vertex.
pub(crate) const NOBODY: Vertex = Vertex(kmedian_abi::services::NOBODY);
