//! Requests each run of a real program from every set of one to three smaller runs of the same program.
//!
//! `real-peaks.tsv` has the peak of each run's fullest rank, and the true total of its fullest node. CONCEPT's
//! figures are from its authors' public data, in AarhusCosmology/concept1.0-data. docs/benchmarks.md says how the
//! others were measured, and has the table that this prints.

use fftfit::{
    Error,
    options::{Options, Task},
};

/// The most that the median request may be, as a multiple of the need.
const MEDIAN_TARGETS: [(&str, f64); 3] =
    [("concept", 1.15), ("gromacs-pme", 1.3), ("lammps-pppm", 1.3)];

struct Measured<'a> {
    program: &'a str,
    options: &'a str,
    side: u64,
    ranks: u32,
    nodes: u32,
    rank_kib: u64,
    node_kib: f64,
}

fn measured(line: &str) -> Measured<'_> {
    let cells: Vec<_> = line.split('\t').collect();
    Measured {
        program: cells[0],
        options: cells[1],
        side: cells[2].trim_end_matches("^3").parse().unwrap(),
        ranks: cells[3].parse().unwrap(),
        nodes: cells[4].parse().unwrap(),
        rank_kib: cells[5].parse().unwrap(),
        node_kib: cells[6].parse().unwrap(),
    }
}

/// Every set of one to three of the `runs`.
fn small_sets<T: Copy>(runs: &[T]) -> Vec<Vec<T>> {
    let mut sets = vec![Vec::new()];
    for &run in runs {
        let with_room = sets.iter().filter(|set| set.len() < 3);
        let larger: Vec<_> = with_room.map(|set| [&set[..], &[run]].concat()).collect();
        sets.extend(larger);
    }
    sets.split_off(1)
}

/// The request for a node of the `target` after these `runs`, as a multiple of what that node used.
fn request(target: &Measured, runs: &[&Measured], more: &str) -> Result<f64, Error> {
    let Measured { ranks, nodes, side, .. } = target;
    let options = target.options.replace("--parallel-fft ", "--parallel-fft=");
    let options = options.replace("--precision ", "--precision=");
    let mut line = format!("{options} ram=240G ranks={ranks} nodes={nodes} {more}");
    for run in runs {
        line += &format!(" run={}^3={}K@{}", run.side, run.rank_kib, run.ranks);
    }
    let mut options = Options::from_line(Task::Request, &line)?;
    options.set_grid([format!("{side}^3")]);
    let answer = options.answer()?;
    let job = answer.job().unwrap_or_else(|| panic!("{side}^3 {line} has no job"));
    Ok(job.request_bytes() as f64 / 1024.0 / target.node_kib)
}

/// Judges the requests with `more` options. For a program with many runs, it takes every `stride`th set.
fn judge(more: &str, stride: usize) {
    let all: Vec<_> = include_str!("real-peaks.tsv").lines().skip(1).map(measured).collect();
    let mut table = format!(
        "With the options {more:?}:\n| Program | Requests | Asked about a gather | Too small | Least | Median | Most |"
    );
    let mut faults = Vec::new();
    for runs in all.chunk_by(|a, b| a.program == b.program) {
        let program = runs[0].program;
        let mut ratios = Vec::new();
        let mut questions = 0;
        let stride = if runs.len() > 12 { stride } else { 1 };
        for (index, target) in runs.iter().enumerate() {
            let smaller: Vec<_> = runs.iter().filter(|run| run.side < target.side).collect();
            let sets = small_sets(&smaller);

            for set in sets.iter().skip(index % stride).step_by(stride) {
                let mut found = request(target, set, more);
                if let Err(Error::InvalidOption { option: "--no-gather", .. }) = found {
                    questions += 1;
                    found = request(target, set, "no-gather");
                }
                ratios.extend(found.iter().copied());
                if !found.as_ref().is_ok_and(|&ratio| ratio >= 1.0) {
                    let from: Vec<_> = set.iter().map(|run| (run.side, run.ranks)).collect();
                    let wanted = (target.side, target.ranks);
                    faults.push(format!("{program} at {wanted:?} from {from:?}: {found:.2?}"));
                }
            }
        }
        ratios.sort_by(f64::total_cmp);
        let count = ratios.len();
        let short = ratios.iter().filter(|&&ratio| ratio < 1.0).count();
        let [least, median, most] = [0, count / 2, count - 1].map(|index| ratios[index]);
        table += &format!(
            "\n| {program} | {count} | {questions} | {short} | {least:.2} | {median:.2} | {most:.2} |"
        );
        if MEDIAN_TARGETS.iter().any(|&(name, most)| name == program && median > most) {
            faults.push(format!("{program} has a median of {median:.2}"));
        }
    }
    println!("{table}");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_request_from_a_sample_of_the_sets_is_too_small() {
    judge("", 13);
    judge("no-gather", 13);
}

#[test]
#[ignore = "makes some 25,000 requests"]
fn no_request_is_too_small() {
    judge("", 1);
}

#[test]
#[ignore = "makes some 25,000 requests"]
fn no_request_is_too_small_without_a_gather() {
    judge("no-gather", 1);
}
