//! A worker's end of its socket.

use std::io::Write;
use std::os::unix::net::UnixStream;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::protocol::Message;

pub(super) struct Channel {
    socket: Mutex<UnixStream>,
    should_stop: AtomicBool,
}

impl Channel {
    pub fn new(socket: UnixStream) -> Self {
        Self { socket: Mutex::new(socket), should_stop: AtomicBool::new(false) }
    }

    pub fn send(&self, message: &Message) {
        if let (Ok(mut line), Ok(mut socket)) = (serde_json::to_vec(message), self.socket.lock()) {
            line.push(b'\n');
            _ = socket.write_all(&line);
        }
    }

    /// Notes that the host has asked the plugin to stop.
    pub fn stop(&self) {
        self.should_stop.store(true, Relaxed);
    }

    pub fn should_stop(&self) -> bool {
        self.should_stop.load(Relaxed)
    }
}
