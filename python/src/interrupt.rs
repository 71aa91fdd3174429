//! Lets Ctrl-C end work that runs without the GIL. Python runs its signal handlers only when it is asked to.

use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Each look takes the GIL, which another thread may hold for 5 ms.
const INTERVAL: Duration = Duration::from_millis(100);

/// For a loop on the thread that Python called from.
pub struct Signals {
    checked_at: Instant,
}

impl Signals {
    pub fn new() -> Self {
        Self { checked_at: Instant::now() }
    }

    /// Fails with `KeyboardInterrupt`, or with whatever else a handler raises. It can be called very often.
    pub fn check(&mut self) -> PyResult<()> {
        if self.checked_at.elapsed() < INTERVAL {
            return Ok(());
        }
        self.checked_at = Instant::now();
        Python::attach(|py| py.check_signals())
    }
}

/// The next message, or `None` once the sender has gone.
pub fn receive<T>(receiver: &Receiver<T>) -> PyResult<Option<T>> {
    loop {
        match receiver.recv_timeout(INTERVAL) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
        }
    }
}

/// Runs `job` on another thread while this one looks for signals. The job should end soon after `stop` is set.
pub fn on_another_thread<T: Send>(
    stop: &AtomicBool,
    job: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel::<()>();
        let worker = scope.spawn(move || {
            let _dropped_at_the_end = sender;
            job()
        });
        let waited = receive(&receiver).inspect_err(|_| stop.store(true, Ordering::Relaxed));
        let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        waited.map(|_| result)
    })
}
