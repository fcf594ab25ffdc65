//! What the side-by-side benchmarks share. The machines are noisy, so rivals take turns in one run.

#![allow(dead_code, reason = "each benchmark uses a part")]

#[cfg(feature = "fft")]
pub(crate) mod round_trips;

use std::{
    io::{BufRead, BufReader, Write},
    process::{Child, ChildStdout, Command, Stdio},
    sync::LazyLock,
    time::Instant,
};

/// The words after `--` on the command line. Exits unless `cargo bench` is the caller.
pub(crate) fn arguments() -> Vec<String> {
    if !std::env::args().any(|argument| argument == "--bench") {
        std::process::exit(0);
    }
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

pub(crate) fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub(crate) fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NAN, f64::min)
}

pub(crate) fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// The median time of each of `rivals`, which take turns for `rounds` after a round to warm up.
pub(crate) fn race(rivals: usize, rounds: usize, mut time: impl FnMut(usize) -> f64) -> Vec<f64> {
    let rounds: Vec<Vec<_>> = (0..=rounds).map(|_| (0..rivals).map(&mut time).collect()).collect();
    (0..rivals)
        .map(|rival| median(rounds[1..].iter().map(|round| round[rival]).collect()))
        .collect()
}

/// Prints a figure beside its target.
pub(crate) fn judge(
    what: &str,
    value: f64,
    target: impl std::ops::RangeBounds<f64> + std::fmt::Debug,
) {
    let outcome = if target.contains(&value) { "met" } else { "MISSED" };
    println!("{what:<52} {value:>8.2}  target {target:?}: {outcome}");
}

/// Fills `data` with values of order 1.
#[cfg(feature = "fft")]
pub(crate) fn fill<T: fftfit::Float>(data: &mut [fftfit::num_complex::Complex<T>]) {
    for (index, value) in data.iter_mut().enumerate() {
        (value.re, value.im) = ((f32::from(index as u8) / 256.0 - 0.4).into(), 0.25.into());
    }
}

/// The Python that has the libraries of `benches/requirements.txt`.
pub(crate) fn python() -> String {
    std::env::var("FFTFIT_PYTHON").unwrap_or("python3".into())
}

/// Keeps the process or thread `id` on these `cores`.
fn confine(id: u32, cores: &str) {
    let mut taskset = Command::new("taskset");
    taskset.args(["--cpu-list", "--pid", cores, &id.to_string()]).stdout(Stdio::null());
    assert!(taskset.status().is_ok_and(|status| status.success()), "this needs taskset");
}

/// The cores that this process was started with, as a list such as `0-3`.
static CORES: LazyLock<String> = LazyLock::new(|| {
    let status = std::fs::read_to_string("/proc/self/status").expect("this needs Linux");
    let list = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:"));
    list.expect("a list of cores").trim().into()
});

fn first_core() -> &'static str {
    CORES.split([',', '-']).next().expect("a core")
}

/// Runs `work` so that the threads it starts may use any core, and then keeps this one to the first.
pub(crate) fn on_all_cores<T>(work: impl FnOnce() -> T) -> T {
    confine(std::process::id(), &CORES);
    let result = work();
    confine(std::process::id(), first_core());
    result
}

/// A running `peers.py`.
pub(crate) struct Peers {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Peers {
    /// On the same core as the caller, since the cores of a virtual machine differ in speed.
    pub(crate) fn start() -> Self {
        Self::on_threads(1)
    }

    /// With more than one thread, both the caller and the peers may use any core.
    pub(crate) fn on_threads(threads: u32) -> Self {
        confine(std::process::id(), if threads == 1 { first_core() } else { &CORES });
        let mut child = Command::new(python())
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers.py"))
            .env("FFTFIT_PEER_THREADS", threads.to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("FFTFIT_PYTHON should name a Python");
        Self { replies: BufReader::new(child.stdout.take().expect("piped")), child }
    }

    /// The seconds of a round trip of the peer `name` on a grid of this `shape`.
    pub(crate) fn round_trip(&mut self, name: &str, shape: &[usize]) -> f64 {
        let (seconds, is_right) = self.ask(name, shape);
        assert_eq!(is_right, 1, "{name} gave a wrong result for {shape:?}");
        seconds
    }

    /// The seconds that the peer took, and the checksum of its answers.
    pub(crate) fn ask(&mut self, name: &str, numbers: &[usize]) -> (f64, u64) {
        let numbers: String = numbers.iter().map(|number| format!(" {number}")).collect();
        let requests = self.child.stdin.as_mut().expect("piped");
        let mut reply = String::new();
        writeln!(requests, "{name}{numbers}")
            .and_then(|()| self.replies.read_line(&mut reply))
            .ok()
            .and_then(|_| reply.trim().split_once(' '))
            .and_then(|(seconds, sum)| seconds.parse().ok().zip(sum.parse().ok()))
            .expect(
                "FFTFIT_PYTHON should name a Python that has the libraries of benches/requirements.txt",
            )
    }
}

impl Drop for Peers {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.child.wait();
    }
}
