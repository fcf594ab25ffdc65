//! Runs a user's program once, samples its memory, and stops it at its limit of memory or time. None of its processes
//! outlives the run.

use std::{
    io,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::{Duration, Instant},
};

#[cfg(unix)]
pub(super) use super::unix::Leader;
#[cfg(windows)]
pub(super) use super::windows::Leader;
use super::{
    output::Output,
    peaks::Peaks,
    portable::PortableTree,
    program::Program,
    snapshot::{MARK_VARIABLE, Signal, Tree},
    stop::Stopping,
    usage::{Ending, Limits, Outcome},
};
use crate::error::Error;

/// The shortest time between two samples of the tree.
const PERIOD: Duration = Duration::from_millis(2);

/// Costly samples are taken further apart, so as not to slow the program. The gap is at most this, unless a sample
/// itself takes longer.
const LONG_PERIOD: Duration = Duration::from_millis(20);

/// A process that cannot even be killed, being stuck in the kernel, is not waited for beyond this.
const LONGEST_STOP: Duration = Duration::from_secs(20);

impl Program {
    /// Runs it at N = `n`, and leaves no process behind. `tick` is called now and then, and an
    /// error from it stops the run.
    pub(crate) fn run(
        &self,
        n: u64,
        limits: Limits,
        tick: &dyn Fn() -> Result<(), Error>,
    ) -> Result<Outcome, Error> {
        let mut running = Running::start(self, n, limits)?;
        let ending = running.watch(self, tick)?;
        let seconds = running.seconds();
        running.sample();
        if let Some(bytes) = running.leader.largest_high_water() {
            running.peaks.add_final_high_water(bytes);
        }
        let mut usage = running.peaks.usage(seconds);
        usage.is_rough = !running.tree.is_exact();
        running.stop();
        running.output.read_to_end();
        let printout = running.output.printout();
        Ok(Outcome { ending, usage, printout, last_lines: running.output.last_lines() })
    }
}

/// A unique value for `MARK_VARIABLE`. A run's processes inherit it, and can be recognised by it even as orphans.
pub(super) fn new_mark() -> String {
    static RUNS: AtomicU64 = AtomicU64::new(0);
    format!("{}-{}", std::process::id(), RUNS.fetch_add(1, Relaxed))
}

/// The most exact `Tree` on this system, for a program that will have `mark` in its environment.
pub(super) fn tree_before_start(mark: &str) -> Box<dyn Tree> {
    // The tests set this variable, to run on Linux what macOS runs.
    #[cfg(target_os = "linux")]
    if std::env::var_os("FFTFIT_TEST_PORTABLE").is_none() {
        return Box::new(super::linux::ProcTree::before_start(mark));
    }
    Box::new(PortableTree::before_start(mark))
}

/// A started program. Dropping it ends all of its processes.
struct Running<'a> {
    limits: Limits<'a>,
    /// When it began, moved on by any time for which it was suspended.
    start: Instant,
    leader: Leader,
    tree: Box<dyn Tree>,
    peaks: Peaks,
    output: Output,
    is_stopped: bool,
}

impl<'a> Running<'a> {
    fn start(program: &Program, n: u64, limits: Limits<'a>) -> Result<Self, Error> {
        let mark = new_mark();
        let cannot_start = |error: io::Error| {
            let remedy = "check its name, that it can be run from this folder, and that the whole command is not in \
                          one pair of quotes";
            program.error(format!("the program cannot be started ({error}); {remedy}"), "")
        };
        let mut command = program.command(n, limits)?;
        let (output, [standard_output, standard_error]) =
            Output::new(limits.peak_source.template()).map_err(cannot_start)?;
        command.env(MARK_VARIABLE, &mark).stdout(standard_output).stderr(standard_error);
        let mut tree = tree_before_start(&mark);
        let leader = Leader::start(command).map_err(cannot_start)?;
        tree.adopt(leader.id());
        Ok(Self {
            limits,
            start: Instant::now(),
            leader,
            tree,
            peaks: Peaks::default(),
            output,
            is_stopped: false,
        })
    }

    fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    fn sample(&mut self) {
        self.peaks.add(&self.tree.snapshot());
        self.leader.register_for_cleanup(&self.tree.members());
    }

    /// Waits until the first process ends, or exceeds a limit.
    fn watch(
        &mut self,
        program: &Program,
        tick: &dyn Fn() -> Result<(), Error>,
    ) -> Result<Ending, Error> {
        let lost = |error: io::Error| {
            let remedy = "something in this process waits for children that it did not start";
            program.error(format!("the program's exit status was lost ({error}); {remedy}"), "")
        };
        let mut next_look = Instant::now();
        loop {
            if let Some(status) = self.leader.try_wait().map_err(lost)? {
                return Ok(if status.success() {
                    Ending::Finished
                } else {
                    Ending::Failed(status)
                });
            }
            if Instant::now() >= next_look {
                let before = Instant::now();
                self.sample();
                let cost = before.elapsed();
                next_look = Instant::now() + (10 * cost).clamp(PERIOD, LONG_PERIOD.max(cost));
                tick()?;
            }
            self.start += self.leader.obey_signals(&self.tree.members())?;
            if self.peaks.peak_bytes() > self.limits.bytes {
                return Ok(Ending::TooLarge);
            }
            if self.seconds() > self.limits.seconds {
                return Ok(Ending::TooSlow);
            }
            self.output.read_for(PERIOD);
        }
    }

    /// Ends whatever is left of the program.
    fn stop(&mut self) {
        if std::mem::replace(&mut self.is_stopped, true) {
            return;
        }
        let start = Instant::now();
        let mut stopping = Stopping::new(self.limits.bytes, self.peaks.peak_bytes());
        // It takes two empty samples to be sure, since one can miss a process that starts just as its parent ends.
        let mut empty_looks = 0;
        while empty_looks < 2 && start.elapsed() < LONGEST_STOP {
            let is_waited_for = !matches!(self.leader.try_wait(), Ok(None));
            let snapshot = self.tree.snapshot();
            let members = self.tree.members();
            if members.is_empty() && is_waited_for {
                empty_looks += 1;
                continue;
            }
            for (id, signal) in stopping.signals_due(start.elapsed(), &members) {
                self.leader.send(id, signal);
            }
            let file_bytes = snapshot.files.iter().map(|file| file.bytes).sum();
            if let Some(id) = stopping.runaway(&snapshot.processes, file_bytes) {
                self.leader.send(id, Signal::Kill);
            }
            self.output.read_for(PERIOD);
        }
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.stop();
    }
}
