//! The worker process: loads one plugin, calls it once, and passes its answers to the host.
//!
//! It starts with the graph as standard input and the host's socket as standard output, and moves
//! both out of the plugin's way.

#![allow(unsafe_code, reason = "calling the plugin")]

use std::ffi::{c_char, c_void};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::time::Instant;

use kmedian_abi as abi;
use rustix::process::{Resource, Rlimit, Signal};

use super::extensions::{Extensions, rows, start};
use super::protocol::{Job, Library, Message, Order, WORKER_ARGUMENT};
use super::{fault, loader};
use crate::network::image::{Image, Section};

static STOP: AtomicBool = AtomicBool::new(false);
/// Whether this program has called [`serve_if_worker`].
static SERVES: AtomicBool = AtomicBool::new(false);

/// If this process was started as a plugin's worker, does that work and exits. Otherwise returns.
///
/// [`solve`](crate::solve) starts the running program again for each plugin, so a program that
/// uses it calls this first in `main`, or sets [`Options::worker`](crate::Options::worker).
pub fn serve_if_worker() {
    SERVES.store(true, Relaxed);
    let Some(library) = ordered_library() else { return };
    let code = i32::from(
        serve(&library).inspect_err(|error| eprintln!("kmhost worker: {error}")).is_err(),
    );
    // SAFETY: ends the process without running the plugin's destructors, which could hang.
    unsafe { libc::_exit(code) }
}

/// Checks that starting `worker`, or else this program, cannot start copies without end.
pub(super) fn check_serves(worker: Option<&Path>) -> crate::Result<()> {
    if SERVES.load(Relaxed) || (worker.is_some() && ordered_library().is_none()) {
        return Ok(());
    }
    Err(crate::Error::failure(
        "plugins run in copies of this program, so its main must start with kmedian_host::serve_if_worker(); or set Options::worker to a kmhost executable",
    ))
}

/// The library that this process was started for, if it is a worker.
fn ordered_library() -> Option<Library> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match &arguments[..] {
        [first, kind, path] if first == WORKER_ARGUMENT && kind == "--library" => {
            Some(Library::File(path.into()))
        }
        [first, kind, index] if first == WORKER_ARGUMENT && kind == "--stock" => {
            Some(Library::Stock(index.to_string_lossy().parse().unwrap_or(usize::MAX)))
        }
        _ => None,
    }
}

fn serve(library: &Library) -> io::Result<()> {
    let graph = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let socket = UnixStream::from(io::stdout().as_fd().try_clone_to_owned()?);
    socket.local_addr()?;
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    _ = rustix::process::setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });

    let mut lines = BufReader::new(socket.try_clone()?).lines();
    let order: Order = serde_json::from_str(&lines.next().transpose()?.unwrap_or_default())?;
    std::thread::spawn(move || {
        lines.map_while(Result::ok).for_each(|_| STOP.store(true, Relaxed));
        // The host is gone. The worker leads its own group, so this ends its children too.
        _ = rustix::process::kill_process_group(rustix::process::getpid(), Signal::KILL);
    });

    let socket = Mutex::new(socket);
    let last = loader::load(library).and_then(|descriptor| match order {
        Order::Describe => {
            send(&socket, &Message::About(loader::describe(descriptor)?));
            Ok(Message::Done { seconds: 0.0 })
        }
        Order::Solve(job) => {
            let mut image = Image::open(graph).map_err(|error| error.to_string())?;
            image.goal = job.goal;
            if !job.weighted {
                image.hide_lengths();
            }
            fault::watch(image.bytes());
            call(descriptor, &image, &job, &Link::new(&socket, &job, &image, descriptor.flags))
        }
    });
    // SAFETY: a null stream means all of C's streams, where a plugin's last words may wait.
    unsafe { libc::fflush(std::ptr::null_mut()) };
    send(&socket, &last.unwrap_or_else(Message::Failed));
    Ok(())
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
    let started = Instant::now();
    // SAFETY: everything that the three structs point to lives until the call returns.
    let code = unsafe { (descriptor.solve)(&problem, &request, &host) };
    match link.reason.lock().ok().and_then(|mut reason| reason.take()) {
        Some(reason) => Err(reason),
        None if code != 0 => Err(format!("returned error code {code}")),
        None => Ok(Message::Done { seconds: started.elapsed().as_secs_f64() }),
    }
}

/// The context behind the host's functions.
struct Link<'a> {
    socket: &'a Mutex<UnixStream>,
    max_k: usize,
    vertex_count: usize,
    extensions: Extensions<'a>,
    percent: AtomicU8,
    reason: Mutex<Option<String>>,
}

impl<'a> Link<'a> {
    fn new(socket: &'a Mutex<UnixStream>, job: &Job, image: &'a Image, flags: u32) -> Self {
        Self {
            socket,
            max_k: job.ks.last().copied().unwrap_or(0),
            vertex_count: image.graph().vertex_count(),
            extensions: Extensions::of(job, image, flags, assign),
            percent: AtomicU8::new(0),
            reason: Mutex::new(None),
        }
    }

    /// # Safety
    /// `context` must be the one that [`call`] gave out.
    unsafe fn of(context: *const c_void) -> &'a Self {
        // SAFETY: the caller's promise.
        unsafe { &*context.cast() }
    }

    fn send(&self, message: &Message) {
        send(self.socket, message);
    }
}

fn send(socket: &Mutex<UnixStream>, message: &Message) {
    if let (Ok(mut line), Ok(mut socket)) = (serde_json::to_vec(message), socket.lock()) {
        line.push(b'\n');
        _ = socket.write_all(&line);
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

extern "C" fn should_stop(_: *const c_void) -> u32 {
    STOP.load(Relaxed).into()
}

unsafe extern "C" fn extension(context: *const c_void, name: *const c_char) -> *const c_void {
    // SAFETY: the plugin passes our context and a C string.
    let (link, name) = unsafe { (Link::of(context), abi::c_text(&abi::text(name))) };
    link.extensions.find(&name)
}
