//! Options by name, as the bindings give them.

use fftfit::options::{Options, Task, keyword_of, with_flags_renamed};

/// Each of these changes a request, so that a row of the table which is never read shows.
const CHANGES: [&str; 25] = [
    "gpu",
    "reserve=10%",
    "dims=2",
    "shape=NxNxN",
    "precision=f32",
    "real",
    "pad=3/2",
    "transform=dct1",
    "dealias=2/3",
    "bytes-per-point=9",
    "root-bytes-per-point=8",
    "overhead=1G",
    "threads=2",
    "partition=compute",
    "ranks=8",
    "nodes=4",
    "ranks-per-node=4",
    "ram-per-rank=1G",
    "parallel-fft=2decomp",
    "pencil=auto",
    "buffers=3",
    "no-mem",
    "backend=numpy",
    "primes=2",
    "multiple-of=5",
];

#[test]
fn each_option_changes_the_answer() {
    let answer = |more: &str| {
        let line = format!("ram=64G cores=24 arrays=12 {more}");
        let mut options = Options::from_line(Task::Check, &line).unwrap();
        options.set_grid(["384^3"]);
        let check = options.answer().map(|found| format!("{found:#}"));
        let mut options = Options::from_line(Task::Request, &line).unwrap();
        options.set_grid(["384^3"]);
        (check, options.answer().map(|found| format!("{found:#}")))
    };
    let plain = answer("");
    for change in CHANGES {
        assert_ne!(answer(change), plain, "{change}");
    }
    assert_eq!(answer("real=false gpu=no"), plain);
}

#[test]
fn a_front_end_spells_options_but_not_commands_or_what_was_typed() {
    let spelt = |line: &str, grid: &str| {
        let resolved = Options::from_line(Task::Check, line).and_then(|mut options| {
            options.set_grid([grid]);
            options.answer()
        });
        with_flags_renamed(&resolved.unwrap_err().with_flags(), keyword_of)
    };
    assert!(spelt("ram=1G", "NxN").contains("`plan --shape`"));
    assert!(spelt("ram=--nodes", "8x8").starts_with("ram cannot be \"--nodes\""));
    assert!(
        spelt("ram=1G ranks=8 nodes=1 ranks_per_node=2", "8x8")
            .starts_with("ranks_per_node leaves")
    );
}
