//! Defers Ctrl-C, Ctrl-Z and similar signals until a running program has been stopped or suspended.
//!
//! The user's program runs in a session of its own, so the terminal's signals reach only this process. A signal that
//! this process already handles or ignores is left alone. The exception is an ignored SIGCHLD, which is reset to its
//! default meanwhile, since the kernel would otherwise throw a child's exit status away.

use std::sync::{
    Mutex, PoisonError,
    atomic::{AtomicBool, AtomicI32, Ordering::Relaxed},
};

use libc::{
    SIG_DFL, SIG_IGN, SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, c_int, sighandler_t,
};

const HELD_BACK: [c_int; 5] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP];

static FATAL_SIGNAL: AtomicI32 = AtomicI32::new(0);
static IS_SUSPENDED: AtomicBool = AtomicBool::new(false);
static GUARDS: Mutex<Guards> = Mutex::new(Guards { count: 0, ignored_children: false });

struct Guards {
    count: usize,
    /// Whether SIGCHLD was ignored before the first `SignalGuard` was created.
    ignored_children: bool,
}

extern "C" fn catch(signal: c_int) {
    match signal {
        SIGTSTP => IS_SUSPENDED.store(true, Relaxed),
        _ => FATAL_SIGNAL.store(signal, Relaxed),
    }
}

/// While any guard lives, a signal in `HELD_BACK` is only noted. It is raised again when the last guard is dropped.
pub(super) struct SignalGuard(());

impl SignalGuard {
    pub(super) fn new() -> Self {
        let mut guards = GUARDS.lock().unwrap_or_else(PoisonError::into_inner);
        guards.count += 1;
        guards.ignored_children |= replace_handler(SIGCHLD, SIG_IGN, SIG_DFL);
        for signal in HELD_BACK {
            replace_handler(signal, SIG_DFL, catch as *const () as sighandler_t);
        }
        Self(())
    }

    pub(super) fn is_interrupted(&self) -> bool {
        FATAL_SIGNAL.load(Relaxed) != 0
    }

    /// Whether this process has been asked to suspend itself since the last call.
    pub(super) fn take_suspension(&self) -> bool {
        IS_SUSPENDED.swap(false, Relaxed)
    }
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        let mut guards = GUARDS.lock().unwrap_or_else(PoisonError::into_inner);
        guards.count -= 1;
        if guards.count > 0 {
            return;
        }
        if std::mem::take(&mut guards.ignored_children) {
            replace_handler(SIGCHLD, SIG_DFL, SIG_IGN);
        }
        for signal in HELD_BACK {
            replace_handler(signal, catch as *const () as sighandler_t, SIG_DFL);
        }
        let fatal = Some(FATAL_SIGNAL.swap(0, Relaxed)).filter(|&signal| signal != 0);
        if let Some(signal) = fatal.or(self.take_suspension().then_some(SIGTSTP)) {
            // SAFETY: raising a signal has no preconditions.
            unsafe { libc::raise(signal) };
        }
    }
}

/// Gives `signal` the handler `new` if it has `old`, and returns whether it had.
fn replace_handler(signal: c_int, old: sighandler_t, new: sighandler_t) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and `catch` only stores to atomics.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        if action.sa_sigaction == old {
            libc::signal(signal, new);
        }
        action.sa_sigaction == old
    }
}
