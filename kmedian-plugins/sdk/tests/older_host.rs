//! A plugin under a host that has no extensions at all, as the first kmhost had none.

#![allow(unsafe_code, reason = "this test plays the host")]

use std::ffi::{c_char, c_void};
use std::ptr::null;
use std::sync::Mutex;

use kmedian_abi as abi;
use kmedian_sdk::{About, Answer, Method, Request, Result, shim};

struct Closest;

impl Method for Closest {
    const ABOUT: About = About::new("closest", "");

    fn solve(request: &Request) -> Result<Answer> {
        Ok(request.top_k(|site| -request.problem().farness(&[site])))
    }
}

impl shim::Plugin for Closest {
    type Method = Self;
    const VERSION: &'static str = "1";
}

static HEADER: shim::LibHeader = shim::header::<Closest>();
static REASON: Mutex<String> = Mutex::new(String::new());

extern "C" fn ranking(_: *const c_void, _: *const u32, _: usize) {}
extern "C" fn set(_: *const c_void, _: usize, _: *const u32, _: usize) {}
extern "C" fn progress(_: *const c_void, _: f64) {}
extern "C" fn should_stop(_: *const c_void) -> u32 {
    0
}
extern "C" fn extension(_: *const c_void, _: *const c_char) -> *const c_void {
    null()
}
unsafe extern "C" fn fail(_: *const c_void, reason: *const c_char) {
    // SAFETY: the plugin passes a C string.
    *REASON.lock().unwrap() = unsafe { abi::text(reason) };
}

#[test]
fn it_says_that_the_services_are_lacking() {
    let (offsets, neighbors, label_order, ks) = ([0, 1, 2], [1, 0], [0, 1], [1]);
    let problem = abi::Problem {
        vertex_count: 2,
        offsets: offsets.as_ptr(),
        neighbors: neighbors.as_ptr(),
        lengths: null(),
        label_order: label_order.as_ptr(),
        demand: null(),
        candidates: null(),
        fixed: null(),
        fixed_count: 0,
    };
    let request = abi::Request {
        ks: ks.as_ptr(),
        k_count: 1,
        seed: 0,
        threads: 1,
        seconds_left: f64::INFINITY,
        settings: null(),
        setting_count: 0,
        best_sets: null(),
    };
    let host = abi::Host {
        context: null(),
        ranking,
        set,
        progress,
        note: fail,
        fail,
        should_stop,
        extension,
    };
    let descriptor = HEADER.init_root_module::<abi::ModuleRef>().unwrap().descriptor()();
    // SAFETY: the structs describe one edge, and outlive the call.
    assert_eq!(unsafe { ((*descriptor).solve)(&problem, &request, &host) }, 1);
    assert_eq!(
        *REASON.lock().unwrap(),
        "needs the services kmedian.services.1, which this kmhost lacks; use kmhost 0.3 or later"
    );
}
