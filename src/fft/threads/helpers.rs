//! The helper threads of this process, which all of its transforms share.
//!
//! A transform borrows idle helpers for one pass, and gives them back. It never waits for a busy one.
//! Each helper is a rayon pool of one thread, because a rayon pool cannot grow once it is built.

use std::{
    io, process,
    sync::{
        LazyLock, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU32, Ordering},
        mpsc,
    },
    thread,
};

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use crate::{
    error::Error,
    fft::alloc::require_memory,
    grid::{cost::ARENA_BYTES, workspace::stack_bytes},
    memory::available_memory,
    smooth::Backend,
    wide::wide,
};

struct Helpers {
    /// How many there are, idle or borrowed.
    count: usize,
    idle: Vec<ThreadPool>,
}

static HELPERS: Mutex<Helpers> = Mutex::new(Helpers { count: 0, idle: Vec::new() });

/// The ID of the process that the helpers run in, or 0 before the first is asked for.
static OWNER: AtomicU32 = AtomicU32::new(0);

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

/// Locks the helpers of this process. A child of `fork` has none of its parent's threads, so its list
/// starts empty. Returns `None` in such a child if one of those threads held the lock at the fork.
fn helpers() -> Option<MutexGuard<'static, Helpers>> {
    let here = process::id();
    let owner = OWNER.compare_exchange(0, here, Ordering::SeqCst, Ordering::SeqCst);
    if owner.is_ok() || owner == Err(here) {
        return Some(HELPERS.lock().unwrap_or_else(PoisonError::into_inner));
    }
    let mut helpers = HELPERS.try_lock().ok()?;
    if OWNER.swap(here, Ordering::SeqCst) != here {
        // Ending a pool takes locks that its thread may have held at the fork.
        std::mem::forget(std::mem::take(&mut helpers.idle));
        helpers.count = 0;
    }
    Some(helpers)
}

impl Helpers {
    /// Starts helpers until there are `count`. If one fails to start, none is added.
    fn grow_to(&mut self, count: usize) -> Result<(), Error> {
        let started: Vec<_> =
            (self.count..count).map(|_| start_pool(1)).collect::<Result<_, _>>()?;
        self.count += started.len();
        self.idle.extend(started);
        Ok(())
    }
}

/// Makes sure that this process has at least `count` helpers.
pub(crate) fn require(count: usize) -> Result<(), Error> {
    helpers().map_or(Ok(()), |mut helpers| helpers.grow_to(count))
}

/// Helpers that one caller has borrowed. Dropping this gives them back.
pub(crate) struct Borrowed(Vec<ThreadPool>);

impl Borrowed {
    /// Borrows up to `count` idle helpers. If too few are idle, `may_start` allows new ones, until the
    /// process has one helper fewer than it has cores.
    pub(crate) fn up_to(count: usize, may_start: bool) -> Self {
        let Some(mut helpers) = helpers() else { return Self(Vec::new()) };
        let missing = count.saturating_sub(helpers.idle.len());
        if may_start && missing > 0 {
            let wanted = (helpers.count + missing).min(*CORES - 1);
            // Without room for more threads, the work is done by those that there are.
            let _ = helpers.grow_to(wanted);
        }
        let kept = helpers.idle.len().saturating_sub(count);
        Self(helpers.idle.split_off(kept))
    }

    /// Runs `help` on each helper and `own` on this thread, and waits for them all.
    pub(crate) fn run(&self, help: &(dyn Fn() + Sync), own: &dyn Fn()) {
        run_beside(&self.0, help, own);
    }
}

/// Wakes the helpers as a binary tree, so that the wake-up time and the recursion depth are logarithmic.
fn run_beside(helpers: &[ThreadPool], help: &(dyn Fn() + Sync), own: &dyn Fn()) {
    let Some((first, others)) = helpers.split_first() else { return own() };
    let (its_half, our_half) = others.split_at(others.len() / 2);
    first.in_place_scope(|scope| {
        scope.spawn(|_| run_beside(its_half, help, help));
        run_beside(our_half, help, own);
    });
}

impl Drop for Borrowed {
    fn drop(&mut self) {
        if let Some(mut helpers) = helpers() {
            helpers.idle.append(&mut self.0);
        }
    }
}

/// Starts threads one at a time, each once there is room for it.
///
/// glibc's malloc maps a 64 MiB arena at a thread's first allocation. Under an address-space limit (`ulimit -v`),
/// threads that start together can leave each other too little for an allocation, which would abort.
pub(crate) fn start_pool(threads: u32) -> Result<ThreadPool, Error> {
    let stack = stack_bytes(Backend::RustFft);
    let start = |worker: ThreadBuilder| {
        require_memory(wide(2 * stack), "another thread", "use fewer").map_err(io::Error::other)?;
        let stack = clear_of_arenas(stack, available_memory().map_or(u64::MAX, |ram| ram.bytes()));
        let (ready, is_ready) = mpsc::channel();
        thread::Builder::new().stack_size(stack as usize).spawn(move || {
            let _ = ready.send(Box::new(0u8));
            worker.run();
        })?;
        is_ready.recv().map(drop).map_err(io::Error::other)
    };
    let pool = ThreadPoolBuilder::new().num_threads(threads as usize).spawn_handler(start).build();
    pool.map_err(|error| Error::option("--threads", format!("is too many: {error}")))
}

/// The stack size for a new thread: `stack`, or 256 KiB more if whole malloc arenas could fill the rest
/// of `room` to within 256 KiB. The larger stack leaves room for one arena fewer.
///
/// A new thread maps a stack for signals after its arena, and aborts if that fails.
fn clear_of_arenas(stack: u64, room: u64) -> u64 {
    const CLEARANCE: u64 = 256 << 10;
    let left_by_arenas = room.saturating_sub(stack) % ARENA_BYTES;
    if left_by_arenas < CLEARANCE { stack + CLEARANCE } else { stack }
}
