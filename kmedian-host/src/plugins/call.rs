//! One call of a plugin's `solve`: the structs that it gets, and the functions by which it answers.

#![allow(unsafe_code, reason = "calling the plugin")]

use std::ffi::{c_char, c_void};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::time::Instant;

use kmedian_abi as abi;

use super::arrays::{rows, start};
use super::channel::Channel;
use super::extensions::Extensions;
use super::protocol::{Job, Message};
use super::services;
use super::sight::Sight;
use super::usage::{self, Process, Usage};
use crate::network::image::{Image, Section};

/// Runs the plugin on `job`. Returns the last message, or why it has failed.
pub(super) fn solve(
    descriptor: &abi::Descriptor,
    image: &Image,
    job: &Job,
    channel: &Channel,
) -> Result<Message, String> {
    let sight = Sight::of(job, image, descriptor.flags);
    services::offer(sight, |services| {
        let link = Link {
            channel,
            max_k: job.ks.last().copied().unwrap_or(0),
            vertex_count: image.graph().vertex_count(),
            extensions: Extensions::of(sight, services, assign),
            percent: AtomicU8::new(0),
            reason: Mutex::new(None),
        };
        call(descriptor, image, job, &link)
    })
}

fn call(
    descriptor: &abi::Descriptor,
    image: &Image,
    job: &Job,
    link: &Link,
) -> Result<Message, String> {
    let edges = rows(image.graph());
    let problem = abi::Problem {
        vertex_count: image.graph().vertex_count(),
        offsets: edges.offsets,
        neighbors: edges.others,
        lengths: edges.values,
        label_order: start(image.get(Section::LabelOrder)),
        demand: start(image.get(Section::Demand)),
        candidates: start(image.get(Section::Candidates)),
        fixed: start(image.get(Section::Fixed)),
        fixed_count: image.all::<u32>(Section::Fixed).len(),
    };
    let texts: Vec<_> =
        job.settings.iter().map(|(name, value)| (abi::c_text(name), abi::c_text(value))).collect();
    let settings: Vec<_> = texts
        .iter()
        .map(|(name, value)| abi::Setting { name: name.as_ptr(), value: value.as_ptr() })
        .collect();
    let best_sets: Vec<_> = (0..job.ks.len())
        .map(|at| start(job.best_sets.get(at).and_then(Option::as_deref)))
        .collect();
    let request = abi::Request {
        ks: job.ks.as_ptr(),
        k_count: job.ks.len(),
        seed: job.seed,
        threads: job.threads,
        seconds_left: job.seconds_left.unwrap_or(f64::INFINITY),
        settings: settings.as_ptr(),
        setting_count: settings.len(),
        best_sets: best_sets.as_ptr(),
    };
    let host = abi::Host {
        context: std::ptr::from_ref(link).cast(),
        ranking,
        set,
        progress,
        note,
        fail,
        should_stop,
        extension,
    };
    let (cpu_before, started) = (usage::own_cpu_seconds(), Instant::now());
    // SAFETY: everything that the three structs point to lives until the call returns.
    let code = unsafe { (descriptor.solve)(&problem, &request, &host) };
    let (seconds, cpu_seconds) =
        (started.elapsed().as_secs_f64(), usage::own_cpu_seconds() - cpu_before);
    let usage = Usage { cpu_seconds: Some(cpu_seconds), bytes: Process::own().peak_bytes() };
    let given = link.reason.lock().ok().and_then(|mut reason| reason.take());
    // A misused service is the first cause. The plugin's own reason stands if it tells of that too.
    let fault = link.extensions.services.fault();
    match given
        .filter(|given| fault.is_none_or(|fault| given.contains(fault)))
        .or(fault.map(str::to_owned))
    {
        Some(reason) => Err(reason),
        None if code != 0 => Err(format!("returned error code {code}")),
        None => Ok(Message::Done { seconds, usage }),
    }
}

/// The context behind the host's functions.
struct Link<'a, 'p> {
    channel: &'a Channel,
    max_k: usize,
    vertex_count: usize,
    extensions: Extensions<'a, 'p>,
    percent: AtomicU8,
    reason: Mutex<Option<String>>,
}

impl<'a> Link<'a, '_> {
    /// # Safety
    /// `context` must be the one that [`call`] gave out.
    unsafe fn of(context: *const c_void) -> &'a Self {
        // SAFETY: the caller's promise.
        unsafe { &*context.cast() }
    }

    fn send(&self, message: &Message) {
        self.channel.send(message);
    }
}

unsafe extern "C" fn ranking(context: *const c_void, vertices: *const u32, count: usize) {
    // SAFETY: the plugin passes our context and `count` vertices.
    unsafe {
        let link = Link::of(context);
        link.send(&Message::Ranking(
            abi::slice(vertices, count.min(link.max_k)).unwrap_or_default().to_vec(),
        ));
    }
}

unsafe extern "C" fn set(context: *const c_void, k: usize, vertices: *const u32, count: usize) {
    // SAFETY: the plugin passes our context and `count` vertices.
    unsafe {
        Link::of(context)
            .send(&Message::Set(k, abi::slice(vertices, count).unwrap_or_default().to_vec()))
    }
}

unsafe extern "C" fn assign(
    context: *const c_void,
    k: usize,
    centers: *const u32,
    owners: *const u32,
) {
    // SAFETY: the plugin passes our context, `k` centers and an owner for each vertex.
    unsafe {
        let link = Link::of(context);
        set(context, k, centers, k);
        let [centers, owners] = [(centers, k), (owners, link.vertex_count)]
            .map(|(start, count)| abi::slice(start, count).unwrap_or_default().to_vec());
        link.send(&Message::Owners(k, centers, owners));
    }
}

unsafe extern "C" fn progress(context: *const c_void, share: f64) {
    // SAFETY: the plugin passes our context.
    let (link, percent) = (unsafe { Link::of(context) }, (share.clamp(0.0, 1.0) * 100.0) as u8);
    if link.percent.fetch_max(percent, Relaxed) < percent {
        link.send(&Message::Progress(percent));
    }
}

unsafe extern "C" fn note(context: *const c_void, text: *const c_char) {
    // SAFETY: the plugin passes our context and a C string.
    unsafe { Link::of(context).send(&Message::Note(abi::text(text))) }
}

unsafe extern "C" fn fail(context: *const c_void, text: *const c_char) {
    // SAFETY: the plugin passes our context and a C string.
    let (link, text) = unsafe { (Link::of(context), abi::text(text)) };
    if let Ok(mut reason) = link.reason.lock() {
        *reason = Some(text);
    }
}

unsafe extern "C" fn should_stop(context: *const c_void) -> u32 {
    // SAFETY: the plugin passes our context.
    unsafe { Link::of(context) }.channel.should_stop().into()
}

unsafe extern "C" fn extension(context: *const c_void, name: *const c_char) -> *const c_void {
    // SAFETY: the plugin passes our context and a C string.
    let (link, name) = unsafe { (Link::of(context), abi::c_text(&abi::text(name))) };
    link.extensions.find(&name)
}
