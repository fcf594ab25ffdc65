//! Starts a user's program as the leader of a new Unix session, waits for it, and sends signals to its processes.

use std::{
    io,
    os::unix::process::{CommandExt, ExitStatusExt},
    process::{Command, ExitStatus},
    time::{Duration, Instant},
};

use libc::{c_int, pid_t};

use super::{interrupts::SignalGuard, watchdog::Watchdog};
use crate::{
    error::Error,
    memory::host::resident_memory,
    process::snapshot::{Member, Signal},
};

/// The unit of `ru_maxrss`.
const MAXRSS_UNIT_BYTES: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

/// The most that fftfit's RSS is taken to grow between reading it and starting the program.
const STARTING_BYTES: u64 = 1 << 20;

pub(crate) struct Leader {
    id: u32,
    status: Option<ExitStatus>,
    /// The peak of the largest process that has been waited for, by us or by its own parent.
    high_water: u64,
    /// fftfit's RSS at the fork. The child's `ru_maxrss` starts from it, so a value this low is not the program's.
    inherited: u64,
    /// `None` on a system with no shell.
    watchdog: Option<Watchdog>,
    /// Declared last, so that the watchdog is dropped before a deferred signal, such as Ctrl-C, takes effect.
    signals: SignalGuard,
}

impl Leader {
    pub(crate) fn start(mut command: Command) -> io::Result<Self> {
        let signals = SignalGuard::new();
        let watchdog = Watchdog::start().ok();
        // SAFETY: `setsid` is a plain system call, which is safe between fork and exec.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                Ok(())
            });
        }
        let inherited = resident_memory().map_or(0, |(resident, _high_water)| resident);
        let id = match &watchdog {
            Some(watchdog) => watchdog.spawn(command)?.id(),
            None => command.spawn()?.id(),
        };
        Ok(Self { id, status: None, high_water: 0, inherited, watchdog, signals })
    }

    pub(crate) fn id(&self) -> u32 {
        self.id
    }

    /// The first process's status, once it has ended.
    pub(crate) fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        if self.status.is_some() {
            return Ok(self.status);
        }
        let mut status = 0;
        // SAFETY: zeros are a valid `rusage`.
        let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
        // SAFETY: both pointers are to live variables.
        match unsafe { libc::wait4(self.id as pid_t, &mut status, libc::WNOHANG, &mut usage) } {
            0 => {}
            -1 => return Err(io::Error::last_os_error()),
            _ => {
                self.status = Some(ExitStatus::from_raw(status));
                self.high_water = usage.ru_maxrss as u64 * MAXRSS_UNIT_BYTES;
            }
        }
        Ok(self.status)
    }

    /// The high-water mark of the largest process, if the program has ended and it is known.
    pub(crate) fn largest_high_water(&self) -> Option<u64> {
        (self.high_water > self.inherited + STARTING_BYTES).then_some(self.high_water)
    }

    /// Tells the watchdog to stop these `members` if fftfit itself gets SIGKILL.
    pub(crate) fn register_for_cleanup(&mut self, members: &[Member]) {
        if let Some(watchdog) = &mut self.watchdog {
            watchdog.register_for_cleanup(self.id, members);
        }
    }

    /// Acts on the signals that fftfit has received. Ctrl-C and other fatal ones give `Error::Interrupted`. Ctrl-Z
    /// suspends the `members` and fftfit until it is resumed. Returns how long they were suspended for.
    pub(crate) fn obey_signals(&self, members: &[Member]) -> Result<Duration, Error> {
        if self.signals.is_interrupted() {
            return Err(Error::Interrupted);
        }
        if !self.signals.take_suspension() {
            return Ok(Duration::ZERO);
        }
        let start = Instant::now();
        // The negative ID is the process group, which covers processes that started since the last sample.
        let all = || members.iter().map(|member| member.id as pid_t).chain([-(self.id as pid_t)]);
        for id in all() {
            signal(id, libc::SIGSTOP);
        }
        signal(std::process::id() as pid_t, libc::SIGSTOP);
        for id in all() {
            signal(id, libc::SIGCONT);
        }
        Ok(start.elapsed())
    }

    pub(crate) fn send(&self, id: u32, which: Signal) {
        match which {
            Signal::Terminate => signal(id as pid_t, libc::SIGTERM),
            Signal::Kill => signal(id as pid_t, libc::SIGKILL),
        }
    }
}

fn signal(id: pid_t, signal: c_int) {
    // SAFETY: sending a signal has no preconditions.
    unsafe { libc::kill(id, signal) };
}
