//! The C functions of the services. `kmedian.h` says what each does.
//!
//! # Safety
//! Each takes the context of a table from [`of`], and arrays as long as the plugin says they are.

#![allow(unsafe_code, reason = "functions that the plugin calls")]

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use kmedian_abi::services as abi;
use kmedian_core::Vertex;
use kmedian_core::problem::Worth;
use kmedian_core::search::centers::Centers;
use kmedian_core::search::within::Within;

use super::arguments::{
    Fault, Outcome, Room, check_length, check_limits, check_size, distinct, given, vertices,
};
use super::state::Services;
use crate::plugins::arrays::start;

type Context = *const c_void;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

impl Services<'_, '_> {
    /// The C functions.
    pub fn table(&self) -> &abi::Services {
        self.table.get_or_init(|| of(self))
    }
}

fn of(services: &Services) -> abi::Services {
    abi::Services {
        context: std::ptr::from_ref(services).cast(),
        demand: start(services.problem().amounts().0),
        costed,
        error,
        distances,
        search,
        worth,
        assign,
        centers_new,
        centers_free,
        change,
        view,
        gains,
        best_swaps,
        profits,
        worst_distances,
    }
}

/// Does the `work` of the service `name`, which gets the number of vertices, and returns its status.
unsafe fn serve(
    context: Context,
    name: &str,
    work: impl FnOnce(&Services, usize) -> Outcome,
) -> i32 {
    // SAFETY: the module's promise.
    let Some(services) = (unsafe { context.cast::<Services>().as_ref() }) else {
        LAST_ERROR.set(kmedian_abi::c_text(&format!("{name}: `context` is null")));
        return abi::BAD_ARGUMENT;
    };
    let work = || work(services, services.problem().graph().vertex_count());
    let Fault { code, text } = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return abi::OK,
        Ok(Err(fault)) => fault,
        Err(_) => Fault::new(abi::HOST_FAULT, "kmhost panicked; please report this"),
    };
    let text = format!("the service {name} refused a call: {text}");
    LAST_ERROR.set(kmedian_abi::c_text(&text));
    services.refuse(text);
    code
}

fn figures(Worth { value, farness, unreached, .. }: Worth) -> abi::Worth {
    abi::Worth { value, farness, unreached }
}

unsafe extern "C" fn costed(context: Context) -> *const abi::Services {
    // SAFETY: the module's promise.
    let services = unsafe { context.cast::<Services>().as_ref() };
    services.map_or(std::ptr::null(), |own| own.costed.unwrap_or(own).table())
}

extern "C" fn error(_: Context) -> *const c_char {
    LAST_ERROR.with_borrow(|text| text.as_ptr())
}

unsafe extern "C" fn distances(
    context: Context,
    centers: *const u32,
    k: usize,
    out: *mut f64,
    length: usize,
) -> i32 {
    // SAFETY: the module's promise.
    unsafe {
        serve(context, "distances", |services, count| {
            let centers = distinct(given("centers", centers, k)?, count)?;
            check_length("distances", length, "vertex", count)?;
            Room::new("distances", out, length)?.fill(services.problem().distances(centers))
        })
    }
}

unsafe extern "C" fn search(
    context: Context,
    sites: *const u32,
    site_count: usize,
    limits: *const f64,
    length: usize,
    visit: Option<abi::Visit>,
    state: *mut c_void,
) -> i32 {
    // SAFETY: the module's promise. The arrays are copied, so `visit` may change them.
    unsafe {
        serve(context, "search", |services, count| {
            let sites = vertices(given("sites", sites, site_count)?, count)?.to_vec();
            check_length("limits", length, "vertex", count)?;
            let limits = given("limits", limits, length)?.to_vec();
            check_limits(&limits)?;
            let visit = visit.ok_or_else(|| Fault::null("visit"))?;
            let (within, mut found) =
                (Within::new(services.problem().metric(), &limits), Vec::new());
            for site in sites {
                found.clear();
                within.search(site, |Vertex(client), distance| {
                    found.push(abi::Reached { client, distance })
                });
                if visit(state, site.0, found.as_ptr(), found.len()) != 0 {
                    break;
                }
            }
            Ok(())
        })
    }
}

unsafe extern "C" fn worth(
    context: Context,
    sets: *const u32,
    k: usize,
    set_count: usize,
    out: *mut abi::Worth,
) -> i32 {
    // SAFETY: the module's promise.
    unsafe {
        serve(context, "worth", |services, count| {
            check_size(k)?;
            let sets = given("sets", sets, k.saturating_mul(set_count))?.chunks(k);
            let sets: Vec<_> = sets.map(|set| distinct(set, count)).collect::<Outcome<_>>()?;
            Room::new("worths", out, set_count)?
                .fill(services.worths(&sets).into_iter().map(figures))
        })
    }
}

unsafe extern "C" fn assign(
    context: Context,
    centers: *const u32,
    k: usize,
    owners: *mut u32,
    length: usize,
    worth: *mut abi::Worth,
) -> i32 {
    // SAFETY: the module's promise.
    unsafe {
        serve(context, "assign", |services, count| {
            check_size(k)?;
            let centers = distinct(given("centers", centers, k)?, count)?;
            check_length("owners", length, "vertex", count)?;
            let (owners, worth) =
                (Room::new("owners", owners, length)?, Room::new("worth", worth, 1)?);
            let found = services.assign(centers);
            owners.fill(found.0.into_iter().map(|owner| owner.0))?;
            worth.fill([figures(found.1)])
        })
    }
}

unsafe extern "C" fn centers_new(
    context: Context,
    centers: *const u32,
    k: usize,
    out: *mut abi::Centers,
) -> i32 {
    // SAFETY: the module's promise.
    unsafe {
        serve(context, "centers_new", |services, count| {
            let centers = distinct(given("centers", centers, k)?, count)?;
            Room::new("set", out, 1)?
                .fill([services.keep(Centers::new(services.problem(), centers))])
        })
    }
}

unsafe extern "C" fn centers_free(context: Context, set: abi::Centers) -> i32 {
    // SAFETY: the module's promise.
    unsafe { serve(context, "centers_free", |services, _| services.free(set)) }
}

unsafe extern "C" fn change(
    context: Context,
    set: abi::Centers,
    opens: *const u32,
    open_count: usize,
    closes: *const u32,
    close_count: usize,
) -> i32 {
    // SAFETY: the module's promise. The arrays are copied, as they may lie in the set's own view.
    unsafe {
        serve(context, "change", |services, count| {
            let opens = distinct(given("opens", opens, open_count)?, count)?.to_vec();
            let closes = distinct(given("closes", closes, close_count)?, count)?.to_vec();
            services.change(set, &opens, &closes)
        })
    }
}

unsafe extern "C" fn view(
    context: Context,
    set: abi::Centers,
    with_second: u32,
    out: *mut abi::View,
) -> i32 {
    let of = |centers: &Centers| {
        let assignment = centers.assignment();
        let second = (with_second != 0).then(|| centers.second_distances()).flatten();
        Ok(abi::View {
            centers: assignment.centers().as_ptr().cast(),
            count: assignment.centers().len(),
            nearest: assignment.owners().as_ptr().cast(),
            distances: assignment.distances().as_ptr(),
            second_distances: start(second),
        })
    };
    // SAFETY: the module's promise.
    unsafe {
        serve(context, "view", |services, _| {
            Room::new("view", out, 1)?.fill([services.ask(set, of)?])
        })
    }
}

unsafe extern "C" fn gains(
    context: Context,
    set: abi::Centers,
    sites: *const u32,
    site_count: usize,
    out: *mut f64,
) -> i32 {
    // SAFETY: the module's promise.
    unsafe {
        serve(context, "gains", |services, count| {
            let sites = vertices(given("sites", sites, site_count)?, count)?;
            Room::new("gains", out, site_count)?
                .fill(services.ask(set, |centers| Ok(centers.gains(sites)))?)
        })
    }
}

unsafe extern "C" fn best_swaps(
    context: Context,
    set: abi::Centers,
    sites: *const u32,
    site_count: usize,
    out: *mut abi::Swap,
) -> i32 {
    let swap = |(site, best): (&Vertex, Option<(Vertex, f64)>)| {
        let (closes, profit) = best.unwrap_or((Vertex(abi::NOBODY), f64::NEG_INFINITY));
        abi::Swap { opens: site.0, closes: closes.0, profit }
    };
    // SAFETY: the module's promise.
    unsafe {
        serve(context, "best_swaps", |services, count| {
            let sites = vertices(given("sites", sites, site_count)?, count)?;
            let out = Room::new("swaps", out, site_count)?;
            let best = services.ask(set, |centers| Ok(centers.best_swaps(sites)))?;
            out.fill(Vec::from_iter(sites.iter().zip(best).map(swap)))
        })
    }
}

unsafe extern "C" fn profits(
    context: Context,
    set: abi::Centers,
    site: u32,
    out: *mut f64,
    k: usize,
) -> i32 {
    // SAFETY: the module's promise.
    unsafe {
        for_each_center(context, "profits", set, site, (out, k), |centers, site| {
            centers.profits(site)
        })
    }
}

unsafe extern "C" fn worst_distances(
    context: Context,
    set: abi::Centers,
    site: u32,
    out: *mut f64,
    k: usize,
) -> i32 {
    let price = |centers: &Centers, site| centers.worst_distances(site);
    // SAFETY: the module's promise.
    unsafe { for_each_center(context, "worst_distances", set, site, (out, k), price) }
}

/// The service `name`, which writes a `price` of `site` for each of the k centers of `set` to `out`.
unsafe fn for_each_center(
    context: Context,
    name: &str,
    set: abi::Centers,
    site: u32,
    (out, k): (*mut f64, usize),
    price: impl FnOnce(&Centers, Vertex) -> Vec<f64>,
) -> i32 {
    // SAFETY: the module's promise.
    unsafe {
        serve(context, name, |services, count| {
            let site = vertices(&[site], count)?[0];
            services.ask(set, |centers| {
                check_length(name, k, "center", centers.assignment().centers().len())?;
                Room::new(name, out, k)?.fill(price(centers, site))
            })
        })
    }
}
