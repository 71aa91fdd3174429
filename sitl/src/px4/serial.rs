//! A pseudo-terminal, which PX4 takes for the serial port of a companion computer.

use jink_link::{Decoder, Encoder, Packet};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions};
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::OwnedFd;

pub struct Serial {
    /// Of PX4's end.
    pub path: String,
    ours: File,
    theirs: OwnedFd,
    decoder: Decoder<File>,
    encoder: Encoder,
}

impl Serial {
    pub fn open() -> io::Result<Self> {
        let ours = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
        pty::grantpt(&ours)?;
        pty::unlockpt(&ours)?;
        rustix::fs::fcntl_setfl(&ours, OFlags::NONBLOCK)?;
        let path = pty::ptsname(&ours, Vec::new())?.to_string_lossy().into_owned();
        let theirs = rustix::fs::open(
            &path,
            OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
            Mode::empty(),
        )?;
        let mut settings = termios::tcgetattr(&theirs)?;
        settings.make_raw();
        termios::tcsetattr(&theirs, OptionalActions::Now, &settings)?;
        let ours = File::from(ours);
        Ok(Self {
            path,
            decoder: Decoder::new(ours.try_clone()?),
            ours,
            theirs,
            encoder: Encoder::default(),
        })
    }

    /// When this returns, the messages have reached PX4's end.
    pub fn write(&mut self, packets: &[Packet]) -> io::Result<()> {
        self.ours.write_all(&self.encoder.bytes(packets.iter().cloned()))?;
        // The kernel carries the bytes across in the background, and a poll waits for that.
        _ = poll(&mut [PollFd::new(&self.theirs, PollFlags::IN)], Some(&Timespec::default()));
        Ok(())
    }

    /// All that PX4 has sent.
    pub fn read(&mut self) -> Vec<Packet> {
        self.decoder.by_ref().collect()
    }
}
