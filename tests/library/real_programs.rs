//! Each run of a real program is requested from each one to three smaller runs of the same program.
//!
//! `real-peaks.tsv` has the peak of each run's fullest rank, and the true total of its fullest node. CONCEPT's
//! figures are from its authors' public data, in AarhusCosmology/concept1.0-data. docs/benchmarks.md says how the
//! others were measured, and has the table that this prints.

use fftfit::{
    Error,
    options::{Options, Task},
};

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
    let masks = (1u32..1 << runs.len()).filter(|mask| mask.count_ones() <= 3);
    masks
        .map(|mask| {
            (0..runs.len())
                .filter(|index| mask >> index & 1 == 1)
                .map(|index| runs[index])
                .collect()
        })
        .collect()
}

/// The bytes that a request for the `target` asks for on each node, after these `runs`.
fn request(target: &Measured, runs: &[&Measured], more: &str) -> Result<u64, Error> {
    let Measured { ranks, nodes, side, .. } = target;
    let options = target.options.replace("--parallel-fft ", "--parallel-fft=");
    let mut line = format!("{options} ram=240G ranks={ranks} nodes={nodes} {more}");
    for run in runs {
        line += &format!(" run={}^3={}K@{}", run.side, run.rank_kib, run.ranks);
    }
    let mut options = Options::from_line(Task::Request, &line)?;
    options.set_grid([format!("{side}^3")]);
    Ok(options
        .answer()?
        .job()
        .unwrap_or_else(|| panic!("{side}^3 {line} has no job"))
        .request_bytes())
}

#[test]
fn no_request_is_too_small() {
    let all: Vec<_> = include_str!("real-peaks.tsv").lines().skip(1).map(measured).collect();
    println!("| Program | Requests | Asked about a gather | Too small | Least | Median | Most |");
    let mut too_small = Vec::new();
    for runs in all.chunk_by(|a, b| a.program == b.program) {
        let program = runs[0].program;
        let mut ratios = Vec::new();
        let mut questions = 0;
        for target in runs {
            let smaller: Vec<_> = runs.iter().filter(|run| run.side < target.side).collect();
            for set in small_sets(&smaller) {
                let bytes = request(target, &set, "").unwrap_or_else(|question| {
                    assert!(
                        question.to_string().starts_with("--no-gather"),
                        "{program}: {question}"
                    );
                    questions += 1;
                    request(target, &set, "no-gather").unwrap()
                });
                let ratio = bytes as f64 / 1024.0 / target.node_kib;
                let sides: Vec<_> = set.iter().map(|run| (run.side, run.ranks)).collect();
                too_small.extend(
                    (ratio < 1.0).then(|| {
                        format!("{program} at {} from {sides:?}: {ratio:.2}", target.side)
                    }),
                );
                ratios.push(ratio);
            }
        }
        ratios.sort_by(f64::total_cmp);
        let count = ratios.len();
        let short = ratios.iter().filter(|&&ratio| ratio < 1.0).count();
        let [least, median, most] = [0, count / 2, count - 1].map(|index| ratios[index]);
        println!(
            "| {program} | {count} | {questions} | {short} | {least:.2} | {median:.2} | {most:.2} |"
        );
        assert!(program != "concept" || median <= 1.15);
    }
    assert!(too_small.is_empty(), "{too_small:#?}");
}
