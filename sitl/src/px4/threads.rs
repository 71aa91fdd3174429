//! A process's threads: where they run, and whether they are at work, as Linux's /proc tells it.

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

/// The list of threads is read again after this many looks.
const POLLS_PER_REFRESH: u32 = 2000;

/// Calls `start`, and keeps any process that it starts on one processor, where the system allows that.
pub fn on_one_processor<T>(start: impl FnOnce() -> T) -> T {
    let Ok(allowed) = sched_getaffinity(None) else { return start() };
    let mut present = CpuSet::new();
    present.set(sched_getcpu());
    _ = sched_setaffinity(None, &present);
    let started = start();
    _ = sched_setaffinity(None, &allowed);
    started
}

/// The folder of each thread of a process.
fn folders(process: u32) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(format!("/proc/{process}/task"))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
}

/// Whether a thread's `stat` says that it runs, waits for a processor or the disk, or has been stopped.
fn is_busy(stat: &File) -> bool {
    // Its number, its name in brackets, and then the letter of its state.
    let mut start = [0; 40];
    let start = stat.read_at(&mut start, 0).map_or(&[][..], |length| &start[..length]);
    let state = start.iter().rposition(|&byte| byte == b')').and_then(|end| start.get(end + 2));
    matches!(state, Some(b'R' | b'D' | b'T'))
}

/// Whether a thread of this process, or of any that it has started, is at work.
pub fn is_process_tree_busy(process: u32) -> bool {
    folders(process).any(|thread| {
        let children = || fs::read_to_string(thread.join("children")).unwrap_or_default();
        File::open(thread.join("stat")).is_ok_and(|stat| is_busy(&stat))
            || children().split_whitespace().flat_map(str::parse).any(is_process_tree_busy)
    })
}

/// The threads of a PX4 that has started, kept open because they are looked at so often.
pub struct Threads {
    /// The number of SIH's thread.
    pub sih: Option<i32>,
    process: u32,
    stats: Vec<File>,
    looks: u32,
}

impl Threads {
    pub fn of(process: u32) -> Self {
        let is_called = |thread: &Path, name: &str| {
            fs::read_to_string(thread.join("comm")).is_ok_and(|own| own.trim() == name)
        };
        let sih = folders(process).find(|thread| is_called(thread, "sih"));
        // What the log's writer does has no effect on the flight, and the disk can hold it up.
        let flying = folders(process).filter(|thread| !is_called(thread, "log_writer_file"));
        Self {
            sih: sih.and_then(|thread| thread.file_name()?.to_str()?.parse().ok()),
            process,
            stats: flying.flat_map(|thread| File::open(thread.join("stat"))).collect(),
            looks: 0,
        }
    }

    pub fn are_busy(&mut self) -> bool {
        self.looks += 1;
        if self.looks > POLLS_PER_REFRESH {
            *self = Self::of(self.process);
        }
        self.stats.iter().any(is_busy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::process::{Command, Stdio};

    #[test]
    fn a_child_is_kept_on_one_processor_and_its_parent_is_not() {
        let before = sched_getaffinity(None).unwrap();
        let inside = on_one_processor(|| Command::new("nproc").env_clear().output()).unwrap();
        assert_eq!((&inside.stdout[..], sched_getaffinity(None).unwrap()), (&b"1\n"[..], before));
    }

    #[test]
    fn a_process_that_waits_is_idle_and_this_one_is_not() {
        assert!(
            Threads::of(std::process::id()).are_busy() && is_process_tree_busy(std::process::id())
        );
        let mut waiting = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
        let has_settled = (0..60_000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(1));
            !is_process_tree_busy(waiting.id())
        });
        waiting.wait().unwrap();
        assert!(has_settled);
    }
}
