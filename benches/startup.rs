//! The quick commands as whole processes, from spawn to exit.

mod support;

use std::{hint::black_box, process::Command};

use support::{judge, race, seconds};

const COMMANDS: [(&str, &str); 9] = [
    ("plan", "N = "),
    ("plan --ram 10TB", "N = 476280"),
    ("plan --ram 10TB --transform fft,dct1 --pad +8", "N = "),
    ("plan --ram 1T --shape NxN+1xN/2 --transform fft,dct1,fft --pad 3/2,1,3/2 --real", "N = "),
    ("check 1000x501x700 --real --arrays 250", "This grid does not fit"),
    (
        "check 10001x4003x7001 --transform dst1 --pad +24 --backend rocfft --gpu --ram 64G",
        "This grid does not fit",
    ),
    ("next 476279", "476280"),
    ("prev 478607", "476280"),
    ("prev 18446744073709551615", "18446613971412049920"),
];

/// Searches among jobs of up to about a million ranks.
const SEARCHES: [(&str, &str); 4] = [
    (
        "request 15360^3 --real --arrays 25 --ram 120G --cores 128 --pencil auto --sbatch",
        "--nodes=",
    ),
    (
        "request 16384^3 --real --arrays 25 --ram 120G --cores 128 --pencil auto --sbatch",
        "--nodes=",
    ),
    (
        "request 16381^3 --real --arrays 25 --ram 120G --cores 128 --pencil auto --sbatch",
        "--nodes=",
    ),
    ("request 4000037^2 --arrays 4 --ram 200G --cores 192 --sbatch", "--nodes="),
];

/// Searches in which past runs must be consulted for every layout.
const FROM_RUNS: [(&str, &str); 2] = [
    (
        "calibrate --real --cores 128 --ram 16G --pencil auto --nodes 9000 --run 512^3=350M@128 --killed 2048^3=100G/node@8x64",
        "N = ",
    ),
    (
        "calibrate --real --cores 192 --ram 16G --pencil auto --nodes 100 --run 512^3=550M@64 --run 768^3=13200M/node@8x16",
        "N = ",
    ),
];

fn main() {
    support::arguments();
    time_each(&COMMANDS, 101, 10.0);
    time_each(&SEARCHES, 101, 50.0);
    time_each(&FROM_RUNS, 5, 2000.0);
    time_plans();
}

/// Times plans within this process. Each also looks for a faster size, among very many in 1-D.
fn time_plans() {
    let times = race(3, 101, |index| {
        let plan = || fftfit::plan_grid(black_box(64 << 30), 3, index as u32 + 1);
        seconds(|| assert!(black_box(plan()).is_ok()))
    });
    for (dims, time) in (1..).zip(times) {
        judge(&format!("a {dims}-D plan for 64 GiB, within the process, ms"), time * 1e3, ..1.0);
    }
}

/// Each command comes with the start of its answer.
fn time_each(commands: &[(&str, &str)], rounds: usize, most_milliseconds: f64) {
    let times = race(commands.len(), rounds, |index| {
        let (line, answer) = commands[index];
        let mut command = Command::new(env!("CARGO_BIN_EXE_fftfit"));
        command.args(line.split(' '));
        seconds(|| {
            assert!(
                command.output().is_ok_and(|out| out.stdout.starts_with(answer.as_bytes())),
                "{line}"
            )
        })
    });
    for ((line, _), time) in commands.iter().zip(times) {
        judge(&format!("fftfit {line}, ms"), time * 1e3, ..most_milliseconds);
    }
}
