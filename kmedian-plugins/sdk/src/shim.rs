//! What [`export!`](crate::export) expands to: the plugin's side of the raw interface.

#![allow(unsafe_code, reason = "this module is the boundary")]

use std::any::Any;
use std::ffi::{CStr, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

pub use abi_stable::library::LibHeader;
use abi_stable::library::{CheckTypeLayout, RootModuleError};
use abi_stable::prefix_type::{PrefixRef, PrefixRefTrait, PrefixTypeTrait};
use abi_stable::{marker_type::ErasedPrefix, std_types::RResult};
use bytemuck::cast_slice;
use kmedian_abi as abi;
use kmedian_abi::extension::{self, CAPACITIES, DISTANCES, LABELS, OBJECTIVE, RULES, Rows, SHAPE};

use crate::kernels::host::{HostKernels, NoServices};
use crate::raw::{Kind, Source};
use crate::request::Link;
use crate::{Capacities, Graph, Method, Objective, Problem, Request, SiteRules, Vertex};

const NO_SERVICES: &str =
    "needs the services kmedian.services.1, which this kmhost lacks; use kmhost 0.3 or later";
/// The characters that are kept of a panic's message, so that the host has room for its place.
const MAX_MESSAGE: usize = 250;
const TOO_NEW: &str =
    "this plugin does not know the problem's distances; rebuild it with a later SDK";

/// A method together with the version of the crate that exports it.
pub trait Plugin {
    /// The method.
    type Method: Method;
    /// The crate's version.
    const VERSION: &'static str;
}

/// The header that the host looks up in the library.
pub const fn header<P: Plugin>() -> LibHeader {
    // SAFETY: `module` returns a `ModuleRef`, the type named here.
    unsafe { LibHeader::from_constructor::<abi::ModuleRef>(module::<P>, CheckTypeLayout::Yes) }
}

extern "C" fn module<P: Plugin>() -> RResult<PrefixRef<ErasedPrefix>, RootModuleError> {
    let module = abi::Module { descriptor: descriptor::<P> }.leak_into_prefix();
    // SAFETY: the loader casts it back, after checking the layout that `header` recorded.
    RResult::ROk(unsafe { module.to_prefix_ref().cast() })
}

extern "C" fn descriptor<P: Plugin>() -> *const abi::Descriptor {
    let leak = |text: &str| -> *const c_char { abi::c_text(text).into_raw() };
    let about = P::Method::ABOUT;
    let parameters = about.parameters.iter().map(|parameter| abi::Parameter {
        name: leak(parameter.name),
        default_value: leak(parameter.default),
        help: leak(parameter.help),
    });
    Box::leak(Box::new(abi::Descriptor {
        abi_version: abi::ABI_VERSION,
        stage: about.stage,
        flags: about.flags,
        name: leak(about.name),
        version: leak(P::VERSION),
        summary: leak(about.summary),
        parameters: parameters.collect::<Vec<_>>().leak().as_ptr(),
        parameter_count: about.parameters.len(),
        solve: solve::<P::Method>,
    }))
}

unsafe extern "C" fn solve<M: Method>(
    problem: *const abi::Problem,
    request: *const abi::Request,
    host: *const abi::Host,
) -> i32 {
    // SAFETY: the host passes valid structs that outlive this call.
    let (problem, raw, link) = unsafe { (&*problem, &*request, HostLink(*host)) };
    record_panics();
    let outcome = catch_unwind(AssertUnwindSafe(|| -> crate::Result<()> {
        // The calling thread is part of the pool, so the grant is the number of busy threads.
        rayon::ThreadPoolBuilder::new()
            .num_threads(raw.threads)
            .use_current_thread()
            .build_global()?;
        // SAFETY: the kernels end with this call.
        let kernels = unsafe { HostKernels::new(link.0, problem.vertex_count) };
        // SAFETY: the host fills both structs as the interface states.
        let request = unsafe { borrow(&kernels, problem, raw, &link) }?;
        request.propose(&M::solve(&request)?);
        Ok(())
    }));
    let reason = match outcome {
        Ok(Ok(())) => return 0,
        Ok(Err(error)) => error.to_string(),
        Err(panic) if panic.is::<NoServices>() => NO_SERVICES.to_owned(),
        Err(panic) => explain(&*panic),
    };
    // SAFETY: the string outlives the call.
    unsafe { (link.0.fail)(link.0.context, abi::c_text(&reason).as_ptr()) };
    1
}

/// The message and the place of each panic so far.
static PANICS: Mutex<Vec<(String, String)>> = Mutex::new(Vec::new());

/// A library has its own copy of Rust's runtime, so this hook sees only the plugin's panics.
fn record_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |info| {
        if let (Some(place), Ok(mut panics)) = (info.location(), PANICS.lock()) {
            panics.push((message(info.payload()).to_owned(), place.to_string()));
        }
        print(info);
    }));
}

fn message(panic: &(dyn Any + Send)) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

/// Why a method has failed that unwound with `panic`.
fn explain(panic: &(dyn Any + Send)) -> String {
    let (text, panics) = (message(panic), PANICS.lock().unwrap_or_else(PoisonError::into_inner));
    let short: String = text.chars().take(MAX_MESSAGE).collect();
    // A thread's panic may come back in other words, as that of a scope does.
    match panics.iter().rfind(|own| own.0 == text).or(panics.last()) {
        Some((_, place)) => format!("panicked: {short} (at {place})"),
        None => format!("panicked: {short}"),
    }
}

/// The lists of `count` vertices.
///
/// # Safety
/// Every pointer must be as `kmedian.h` describes it, for all of `'a`.
unsafe fn lists<'a>(Rows { offsets, others, values }: Rows, count: usize) -> Graph<'a> {
    // SAFETY: the caller's promise.
    unsafe {
        let offsets = abi::slice(offsets, count + 1).unwrap_or_default();
        let entries = offsets[count] as usize;
        let others = cast_slice(abi::slice(others, entries).unwrap_or_default());
        Graph::from_csr(offsets, others, abi::slice(values, entries))
    }
}

/// # Safety
/// As for [`lists`].
unsafe fn source(link: &HostLink, count: usize) -> crate::Result<Source<'_>> {
    // SAFETY: the caller's promise covers each array, and an extension has the type of its name.
    unsafe {
        let is_shallow =
            link.extension::<extension::Shape>(SHAPE).map(|shape| shape.is_shallow != 0);
        let Some(given) = link.extension::<extension::Distances>(DISTANCES) else {
            return Ok(Source { is_shallow, ..Source::EDGES });
        };
        let kind = match given.kind {
            extension::KIND_EDGES => Kind::Edges,
            extension::KIND_ARCS => {
                Kind::Arcs([lists(given.outward, count), lists(given.inward, count)])
            }
            extension::KIND_COSTS => Kind::Costs(lists(given.costs, count), given.site_count),
            extension::KIND_POINTS => Kind::Points(
                abi::slice(given.points.cast(), count).unwrap_or_default(),
                given.space,
            ),
            _ => return Err(TOO_NEW.into()),
        };
        Ok(Source { kind, is_connected: given.is_connected != 0, is_shallow })
    }
}

/// # Safety
/// As for [`lists`].
unsafe fn rules(link: &HostLink, count: usize) -> SiteRules<'_> {
    let mut rules = SiteRules::default();
    // SAFETY: the caller's promise covers each array, and an extension has the type of its name.
    unsafe {
        let Some(given) = link.extension::<extension::Rules>(RULES) else { return rules };
        rules.opening = abi::slice(given.opening, count);
        rules.today = cast_slice(abi::slice(given.today, given.today_count).unwrap_or_default());
        (rules.groups, rules.group_count) = (abi::slice(given.groups, count), given.group_count);
        (rules.rate, rules.per_group) = (given.rate, [given.least_per_group, given.most_per_group]);
        rules.max_new = Some(given.max_new).filter(|&most| most < usize::MAX);
        [rules.spend, rules.max_distance] =
            [given.spend, given.max_distance].map(|most| most.is_finite().then_some(most));
    }
    rules
}

/// # Safety
/// As for [`lists`].
unsafe fn borrow<'a>(
    kernels: &'a HostKernels,
    problem: &'a abi::Problem,
    request: &'a abi::Request,
    link: &'a HostLink,
) -> crate::Result<Request<'a>> {
    let count = problem.vertex_count;
    // SAFETY: the caller's promise covers each array, with the length that the header gives it.
    unsafe {
        let fixed = cast_slice(abi::slice(problem.fixed, problem.fixed_count).unwrap_or_default());
        let ks = abi::slice(request.ks, request.k_count).unwrap_or_default();
        let settings = abi::slice(request.settings, request.setting_count).unwrap_or_default();
        let best_sets = abi::slice(request.best_sets, ks.len()).unwrap_or_default();
        let capacities = link.extension::<extension::Capacities>(CAPACITIES).map(|given| {
            let capacity = abi::slice(given.capacity, count).unwrap_or_default();
            Capacities::new(capacity, abi::slice(given.usage, count), given.is_split != 0)
        });
        let abi::Problem { offsets, neighbors, lengths, .. } = *problem;
        Ok(Request {
            problem: Problem {
                kernels,
                graph: lists(Rows { offsets, others: neighbors, values: lengths }, count),
                demand: abi::slice(problem.demand, count),
                candidates: abi::slice(problem.candidates, count),
                fixed,
                objective: link.objective(),
                capacities,
                rules: rules(link, count),
            },
            source: source(link, count)?,
            label_order: abi::slice(problem.label_order, count).unwrap_or_default(),
            ks,
            seed: request.seed,
            seconds_left: request.seconds_left,
            settings: settings
                .iter()
                .map(|setting| (abi::text(setting.name), abi::text(setting.value)))
                .collect(),
            best_sets: best_sets
                .iter()
                .zip(ks)
                .map(|(&set, &k)| abi::slice(set, k).map(cast_slice))
                .collect(),
            link,
        })
    }
}

struct HostLink(abi::Host);

// SAFETY: the host's functions may be called from any thread.
unsafe impl Sync for HostLink {}

impl HostLink {
    /// # Safety
    /// `T` must be the type that is frozen under `name`.
    unsafe fn extension<T>(&self, name: &CStr) -> Option<&T> {
        // SAFETY: the caller's promise, and an extension lasts as long as this link.
        unsafe { (self.0.extension)(self.0.context, name.as_ptr()).cast::<T>().as_ref() }
    }

    fn objective(&self) -> Objective {
        // SAFETY: the type is that of the name.
        let given = unsafe { self.extension::<extension::Objective>(OBJECTIVE) };
        match given.map(|given| (given.kind, given.radius)) {
            Some((extension::OBJECTIVE_CENTER, _)) => Objective::Center,
            Some((extension::OBJECTIVE_COVERAGE, radius)) => Objective::Coverage { radius },
            Some((extension::OBJECTIVE_HARMONIC, _)) => Objective::Harmonic,
            _ => Objective::Median,
        }
    }
}

impl Link for HostLink {
    fn ranking(&self, vertices: &[Vertex]) {
        // SAFETY: a `Vertex` is a `u32`, and the slice outlives the call.
        unsafe { (self.0.ranking)(self.0.context, vertices.as_ptr().cast(), vertices.len()) }
    }

    fn set(&self, k: usize, vertices: &[Vertex]) {
        // SAFETY: a `Vertex` is a `u32`, and the slice outlives the call.
        unsafe { (self.0.set)(self.0.context, k, vertices.as_ptr().cast(), vertices.len()) }
    }

    fn assignment(&self, centers: &[Vertex], owners: &[Vertex]) {
        let (k, [set, owners]) = (centers.len(), [centers, owners].map(|all| all.as_ptr().cast()));
        // SAFETY: the type is that of the name, and the request has checked the size of `owners`.
        unsafe {
            match self.extension::<extension::Capacities>(CAPACITIES) {
                Some(given) => (given.assign)(self.0.context, k, set, owners),
                None => self.set(k, centers),
            }
        }
    }

    fn progress(&self, share: f64) {
        // SAFETY: the context is the host's own.
        unsafe { (self.0.progress)(self.0.context, share) }
    }

    fn note(&self, text: &str) {
        // SAFETY: the string outlives the call.
        unsafe { (self.0.note)(self.0.context, abi::c_text(text).as_ptr()) }
    }

    fn should_stop(&self) -> bool {
        // SAFETY: the context is the host's own.
        unsafe { (self.0.should_stop)(self.0.context) != 0 }
    }

    fn label(&self, vertex: Vertex) -> Option<&str> {
        // SAFETY: the type is that of the name, and the request has checked that the vertex exists.
        let bytes = unsafe {
            let labels = self.extension::<extension::Labels>(LABELS)?;
            let [start, next] = labels.starts.add(vertex.index()).cast::<[usize; 2]>().read();
            abi::slice(labels.text.add(start).cast::<u8>(), next - start - 1)?
        };
        std::str::from_utf8(bytes).ok()
    }
}
