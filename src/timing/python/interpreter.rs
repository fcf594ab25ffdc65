//! Runs `serve.py`, which times NumPy's or SciPy's transforms, in the user's own Python as a child process.
//!
//! Each request is a line on its stdin. Each reply is a line on its stdout, such as `fftfit done 0.25`.

use std::{
    ffi::OsString,
    io::{BufRead, BufReader, Write},
    process::{Child, Command, Stdio},
    sync::{
        Mutex, PoisonError,
        mpsc::{Receiver, RecvTimeoutError, channel},
    },
    time::{Duration, Instant},
};

use crate::{
    error::Error, grid::choices::Precision, plan::GridPlan, process::map_arrays_from,
    progress::Listener,
};

/// Python is taken to hang if it has not started by then. Importing SciPy from a cluster's shared disk can be slow.
const START_LIMIT: Duration = Duration::from_secs(120);

/// How often the listener is asked whether to go on, while Python works.
const TICK: Duration = Duration::from_millis(100);

/// Under `-c`, Python looks for modules in the current folder first, and so would run a user's `random.py`.
/// Its option `-P` prevents that too, but only from Python 3.11.
const LEAVE_OUT_THIS_FOLDER: &str = "import sys; sys.path[:] = [path for path in sys.path if path]";

static HOST: Mutex<Option<OsString>> = Mutex::new(None);

/// Sets the `python` executable in which NumPy and SciPy are timed. fftfit's Python package passes `sys.executable`.
pub fn use_python(python: OsString) {
    *HOST.lock().unwrap_or_else(PoisonError::into_inner) = Some(python);
}

/// The mmap threshold for Python's malloc. An array of at least this size gets fresh pages, whose page
/// faults can take longer than its transform.
///
/// By default glibc raises the threshold to the largest array freed so far, so the largest grid would pay for
/// page faults and the others would not. A fixed threshold treats each grid as a program with only that grid
/// would. In such a program SciPy reuses the pages of its one result. NumPy makes a result for each axis, and
/// glibc gives those back to the system after every call, unless they are small.
fn new_pages_from(library: &str, result_bytes: u64) -> u64 {
    const SMALL_BYTES: u64 = 256 << 10;
    const ALWAYS_NEW_BYTES: u64 = 32 << 20;
    if library == "numpy" && result_bytes > SMALL_BYTES {
        (result_bytes / 2).min(ALWAYS_NEW_BYTES)
    } else {
        ALWAYS_NEW_BYTES
    }
}

/// The Python process. It is killed when this is dropped, and exits by itself if fftfit does.
pub(super) struct Interpreter<'a> {
    python: OsString,
    library: &'static str,
    child: Child,
    replies: Receiver<String>,
    listener: Listener<'a>,
}

impl<'a> Interpreter<'a> {
    /// Starts Python, and waits until it has imported the `library`. The smallest result that it is
    /// to make has `result_bytes`.
    pub(super) fn start(
        library: &'static str,
        plan: &GridPlan,
        result_bytes: u64,
        listener: Listener<'a>,
    ) -> Result<Self, Error> {
        let host = HOST.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let python = host.or_else(|| std::env::var_os("FFTFIT_PYTHON")).unwrap_or("python3".into());
        let dtype = if plan.precision() == Precision::F32 { "complex64" } else { "complex128" };
        let mut command = Command::new(&python);
        let script = format!("{LEAVE_OUT_THIS_FOLDER}\n{}", include_str!("serve.py"));
        command.args(["-c", &script, library, dtype, &plan.threads().to_string()]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        map_arrays_from(&mut command, new_pages_from(library, result_bytes));
        let mut child = command.spawn().map_err(|error| Error::library(library, format!(
                "is timed in your own Python, but {} cannot be started ({error}); put python3 on the PATH, or name \
                 another in FFTFIT_PYTHON", python.display()
            )))?;
        let lines = BufReader::new(child.stdout.take().expect("it is piped")).split(b'\n');
        let (sender, replies) = channel();
        std::thread::spawn(move || {
            let mut texts =
                lines.map_while(Result::ok).map(|line| String::from_utf8_lossy(&line).into_owned());
            texts.try_for_each(|text| sender.send(text))
        });
        let mut started = Self { python, library, child, replies, listener };
        started.wait("starting", 0.0, START_LIMIT)?;
        Ok(started)
    }

    /// Sends a `request`, and returns the number in its reply. Progress is reported meanwhile as
    /// `stage` and `fraction`.
    pub(super) fn ask(
        &mut self,
        request: &str,
        stage: &'static str,
        fraction: f64,
    ) -> Result<f64, Error> {
        // If Python has gone, waiting for its reply says so.
        let _ = writeln!(self.child.stdin.as_mut().expect("it is piped"), "{request}");
        self.wait(stage, fraction, Duration::MAX)
    }

    fn wait(
        &mut self,
        stage: &'static str,
        mut fraction: f64,
        limit: Duration,
    ) -> Result<f64, Error> {
        let start = Instant::now();
        let library = self.library;
        let python = self.python.display();
        let reason = loop {
            let line = match self.replies.recv_timeout(TICK) {
                Ok(line) => line,
                Err(RecvTimeoutError::Timeout) if start.elapsed() < limit => String::new(),
                Err(_) => {
                    break format!(
                        "could not be timed, as {python} ended or hung; see that `{python} -c 'import \
                         {library}.fft'` works, or name another Python in FFTFIT_PYTHON"
                    );
                }
            };
            match line.trim_end().strip_prefix("fftfit ").and_then(|reply| reply.split_once(' ')) {
                Some(("done", figure)) => return Ok(figure.parse().unwrap_or_default()),
                Some(("filled", share)) => fraction = share.parse().unwrap_or(fraction),
                Some(("missing", why)) => {
                    break format!(
                        "cannot be imported by {python} ({why}); run `{python} -m pip install {library}`, or name \
                         another Python in FFTFIT_PYTHON"
                    );
                }
                Some((_, why)) => {
                    break format!(
                        "failed in {python} with {why}; try a smaller grid, or --mode lines"
                    );
                }
                None => {}
            }
            self.listener.report(stage, fraction)?;
        };
        // Ctrl-C ends Python too. The error must then be the interruption, which the listener returns.
        self.listener.report(stage, fraction)?;
        Err(Error::library(library, reason))
    }
}

impl Drop for Interpreter<'_> {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
