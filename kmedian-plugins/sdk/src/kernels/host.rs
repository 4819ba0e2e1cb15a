//! The kernels of kmhost, through its table of services.
//!
//! Every call passes the table's own context, and arrays of the lengths that it states. That is what
//! makes each of them sound.

#![allow(unsafe_code, reason = "this module is the boundary")]

use std::any::Any;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::OnceLock;

use kmedian_abi as abi;
use kmedian_abi::services::{self, Reached, SERVICES, Services, View};

use super::{CenterKernels, Checked, Kernels, Visit, sure};
use crate::{Swap, Vertex, Worth};

/// What a method unwinds with if it needs services, and the host has none.
pub(crate) struct NoServices;

/// The services of one run. The host makes them when they are first used.
pub(crate) struct HostKernels {
    host: abi::Host,
    count: usize,
    table: OnceLock<Services>,
    costed: OnceLock<Box<Self>>,
}

// SAFETY: the host's functions may be called from any thread.
unsafe impl Sync for HostKernels {}

impl HostKernels {
    /// # Safety
    /// It must not outlast the run that has `host`, on a graph of `count` vertices.
    pub unsafe fn new(host: abi::Host, count: usize) -> Self {
        Self { host, count, table: OnceLock::new(), costed: OnceLock::new() }
    }

    fn table(&self) -> &Services {
        self.table.get_or_init(|| {
            // SAFETY: an extension has the type of its name.
            let found = unsafe {
                (self.host.extension)(self.host.context, SERVICES.as_ptr())
                    .cast::<Services>()
                    .as_ref()
            };
            *found.unwrap_or_else(|| resume_unwind(Box::new(NoServices)))
        })
    }

    /// Makes a `call` that returns a status.
    fn call(&self, call: impl FnOnce(&Services) -> i32) -> Checked<()> {
        let table = self.table();
        // SAFETY: the host's message is a C string.
        let reason = || unsafe { abi::text((table.error)(table.context)) };
        if call(table) == services::OK { Ok(()) } else { Err(reason()) }
    }

    /// Makes a `call` that writes `count` values.
    fn fill<T: Clone + Default>(
        &self,
        count: usize,
        call: impl FnOnce(&Services, *mut T) -> i32,
    ) -> Checked<Vec<T>> {
        let mut values = vec![T::default(); count];
        self.call(|table| call(table, values.as_mut_ptr())).map(|()| values)
    }
}

fn start(vertices: &[Vertex]) -> *const u32 {
    vertices.as_ptr().cast()
}

fn worth(services::Worth { value, farness, unreached }: services::Worth) -> Worth {
    Worth { value, farness, unreached }
}

/// The state of a search. A panic waits here, as it must not unwind through the host.
struct Visitor<'v> {
    visit: Visit<'v>,
    panic: Option<Box<dyn Any + Send>>,
}

unsafe extern "C" fn show(
    state: *mut c_void,
    site: u32,
    clients: *const Reached,
    count: usize,
) -> i32 {
    // SAFETY: the host hands back the state that `search` gave it, with `count` clients.
    let (visitor, clients) =
        unsafe { (&mut *state.cast::<Visitor>(), abi::slice(clients, count).unwrap_or_default()) };
    let show =
        |found: &Reached| (visitor.visit)(Vertex(site), Vertex(found.client), found.distance);
    visitor.panic = catch_unwind(AssertUnwindSafe(|| clients.iter().for_each(show))).err();
    visitor.panic.is_some().into()
}

impl Kernels for HostKernels {
    fn costed(&self) -> (&dyn Kernels, Option<&[f64]>) {
        let costed = self.costed.get_or_init(|| {
            // SAFETY: see the module. The host returns a table.
            let table = unsafe { *(self.table().costed)(self.table().context) };
            Box::new(Self { table: table.into(), costed: OnceLock::new(), ..*self })
        });
        // SAFETY: a table has a demand for each vertex, or none.
        (&**costed, unsafe { abi::slice(costed.table().demand, self.count) })
    }

    fn distances(&self, centers: &[Vertex]) -> Checked<Vec<f64>> {
        // SAFETY: see the module.
        self.fill(self.count, |table, out| unsafe {
            (table.distances)(table.context, start(centers), centers.len(), out, self.count)
        })
    }

    fn search(&self, sites: &[Vertex], limits: &[f64], visit: Visit) -> Checked<()> {
        let mut visitor = Visitor { visit, panic: None };
        let state = (&raw mut visitor).cast();
        // SAFETY: see the module.
        self.call(|table| unsafe {
            (table.search)(
                table.context,
                start(sites),
                sites.len(),
                limits.as_ptr(),
                limits.len(),
                Some(show),
                state,
            )
        })?;
        visitor.panic.map_or(Ok(()), |panic| resume_unwind(panic))
    }

    fn worths(&self, sets: &[Vertex], k: usize) -> Checked<Vec<Worth>> {
        let count = sets.len() / k.max(1);
        // SAFETY: see the module.
        let found = self.fill(count, |table, out| unsafe {
            (table.worth)(table.context, start(sets), k, count, out)
        })?;
        Ok(found.into_iter().map(worth).collect())
    }

    fn assign(&self, centers: &[Vertex]) -> Checked<(Vec<Vertex>, Worth)> {
        let mut found = services::Worth::default();
        // SAFETY: see the module.
        let owners = self.fill(self.count, |table, out| unsafe {
            (table.assign)(
                table.context,
                start(centers),
                centers.len(),
                out,
                self.count,
                &mut found,
            )
        })?;
        Ok((owners.into_iter().map(Vertex).collect(), worth(found)))
    }

    fn centers(&self, centers: &[Vertex]) -> Checked<Box<dyn CenterKernels + '_>> {
        // SAFETY: see the module.
        let set = self.fill(1, |table, out| unsafe {
            (table.centers_new)(table.context, start(centers), centers.len(), out)
        })?[0];
        Ok(Box::new(HostCenters {
            kernels: self,
            set,
            view: self.view(set, false),
            second: OnceLock::new(),
        }))
    }
}

impl HostKernels {
    fn view(&self, set: services::Centers, with_second: bool) -> View {
        let mut view = std::mem::MaybeUninit::uninit();
        // SAFETY: see the module.
        sure(self.call(|table| unsafe {
            (table.view)(table.context, set, with_second.into(), view.as_mut_ptr())
        }));
        // SAFETY: the call has written it.
        unsafe { view.assume_init() }
    }
}

/// A set that the host keeps. Its views last until it changes, which takes `&mut self`.
struct HostCenters<'a> {
    kernels: &'a HostKernels,
    set: services::Centers,
    view: View,
    second: OnceLock<View>,
}

// SAFETY: any thread may use a set, and nothing writes through its views.
unsafe impl Send for HostCenters<'_> {}
// SAFETY: the same.
unsafe impl Sync for HostCenters<'_> {}

impl CenterKernels for HostCenters<'_> {
    fn centers(&self) -> &[Vertex] {
        // SAFETY: see the type.
        unsafe { abi::slice(self.view.centers.cast(), self.view.count) }.unwrap_or_default()
    }

    fn nearest(&self) -> &[Vertex] {
        // SAFETY: see the type.
        unsafe { abi::slice(self.view.nearest.cast(), self.kernels.count) }.unwrap_or_default()
    }

    fn distances(&self) -> &[f64] {
        // SAFETY: see the type.
        unsafe { abi::slice(self.view.distances, self.kernels.count) }.unwrap_or_default()
    }

    fn second_distances(&self) -> &[f64] {
        let view = self.second.get_or_init(|| self.kernels.view(self.set, true));
        // SAFETY: see the type.
        unsafe { abi::slice(view.second_distances, self.kernels.count) }.unwrap_or_default()
    }

    fn change(&mut self, opens: &[Vertex], closes: &[Vertex]) -> Checked<()> {
        // SAFETY: see the module.
        let outcome = self.kernels.call(|table| unsafe {
            (table.change)(
                table.context,
                self.set,
                start(opens),
                opens.len(),
                start(closes),
                closes.len(),
            )
        });
        (self.view, self.second) = (self.kernels.view(self.set, false), OnceLock::new());
        outcome
    }

    fn gains(&self, sites: &[Vertex]) -> Checked<Vec<f64>> {
        // SAFETY: see the module.
        self.kernels.fill(sites.len(), |table, out| unsafe {
            (table.gains)(table.context, self.set, start(sites), sites.len(), out)
        })
    }

    fn profits(&self, site: Vertex) -> Checked<Vec<f64>> {
        let k = self.view.count;
        // SAFETY: see the module.
        self.kernels.fill(k, |table, out| unsafe {
            (table.profits)(table.context, self.set, site.0, out, k)
        })
    }

    fn best_swaps(&self, sites: &[Vertex]) -> Checked<Vec<Option<Swap>>> {
        // SAFETY: see the module.
        let found = self.kernels.fill(sites.len(), |table, out| unsafe {
            (table.best_swaps)(table.context, self.set, start(sites), sites.len(), out)
        })?;
        let swap = |services::Swap { opens, closes, profit }| {
            (closes != services::NOBODY).then_some(Swap {
                opens: Vertex(opens),
                closes: Vertex(closes),
                profit,
            })
        };
        Ok(found.into_iter().map(swap).collect())
    }

    fn worst_distances(&self, site: Vertex) -> Checked<Vec<f64>> {
        let k = self.view.count;
        // SAFETY: see the module.
        self.kernels.fill(k, |table, out| unsafe {
            (table.worst_distances)(table.context, self.set, site.0, out, k)
        })
    }
}

impl Drop for HostCenters<'_> {
    fn drop(&mut self) {
        // SAFETY: see the module.
        _ = self.kernels.call(|table| unsafe { (table.centers_free)(table.context, self.set) });
    }
}
