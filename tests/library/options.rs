//! The table of options writes what it reads.

use fastrand::Rng;
use fftfit::options::{Message, Options, Task, keyword_of};

/// Each option of a request, with some ways to type it. None is the default.
const SAMPLES: &[(&str, &[&str])] = &[
    ("--ram", &["64 GiB", "245000M", "81920MiB", "1,5T", "999999999"]),
    ("--gpu", &["yes"]),
    ("--reserve", &["auto", "0", "12.5%", "1.5G"]),
    ("--arrays", &["25", "2.5"]),
    ("--bytes-per-point", &["200", "161.25"]),
    ("--root-bytes-per-point", &["8", "0.5"]),
    ("--overhead", &["0", "100.5M"]),
    ("--threads", &["1", "4"]),
    ("--dims", &["3", "3D"]),
    ("--shape", &["2:1:1", "N x N+1 x 3N/2", "(N, N, 64)"]),
    ("--precision", &["single"]),
    ("--real", &[""]),
    ("--pad", &["1.5", "3/2, 1, +40"]),
    ("--transform", &["fft,redft00,fft", "batch,fft,fft"]),
    ("--dealias", &["0.667"]),
    ("--backend", &["SciPy", "numpy", "fftw3"]),
    ("--primes", &["2 3 5", "[2, 3]"]),
    ("--multiple-of", &["4", "2, 3"]),
    ("--partition", &["compute"]),
    ("--cores", &["2^5", "48"]),
    ("--ranks", &["32"]),
    ("--nodes", &["2", "4"]),
    ("--ranks-per-node", &["16", "40"]),
    ("--ram-per-rank", &["1900M", "2G"]),
    ("--pencil", &["AUTO", "(4, 8)"]),
    ("--parallel-fft", &["2DECOMP", "fftw-mpi"]),
    ("--no-mem", &[""]),
    ("--even", &["true"]),
    ("--fewest-nodes", &[""]),
    ("--buffers", &["0", "3"]),
];

fn options_of(task: Task, words: &[(&str, String)]) -> Options {
    let mut options = Options::new(task);
    for (flag, text) in words {
        options.set(flag, text).unwrap();
    }
    options.set_grid(["192^3"]);
    options
}

/// The report without the row that quotes what was typed, or the error.
fn answer(options: Options) -> Result<String, String> {
    let found = options.answer();
    found.map(|found| format!("{found}{:?}", found.warnings())).map_err(|error| error.to_string())
}

#[test]
fn every_option_of_a_grid_is_written() {
    let is_of_runs = |heading: &str| heading.contains("runs") || heading.contains("measure");
    for (_, setting) in Task::Request.settings().filter(|(heading, _)| !is_of_runs(heading)) {
        let (flag, texts) =
            SAMPLES.iter().find(|(flag, _)| *flag == setting.flag).expect(setting.flag);
        let written = options_of(Task::Request, &[(flag, texts[0].into())]).words();
        assert!(written.len() == 1 && written[0].0 == *flag, "{flag} is written as {written:?}");
    }
}

#[test]
fn random_options_are_read_back_as_the_same_question() {
    let mut rng = Rng::with_seed(37);
    let mut answered = 0;
    for _ in 0..300 {
        let task = [Task::Plan, Task::Check, Task::Request][rng.usize(..3)];
        let memory = if rng.u8(..4) == 0 { "--ram-per-rank" } else { "--ram" };
        let mut typed = Vec::new();
        for &(flag, texts) in SAMPLES.iter().filter(|(flag, _)| task.setting(flag).is_ok()) {
            let is_wanted = match flag {
                "--ram" | "--ram-per-rank" => flag == memory,
                "--dims" => true,
                _ => rng.u8(..6) == 0,
            };
            typed.extend(is_wanted.then(|| (flag, texts[rng.usize(..texts.len())].to_owned())));
        }
        let options = options_of(task, &typed);
        let written = options.words();
        let read_back = options_of(task, &written);
        assert_eq!(read_back.words(), written, "{typed:?}");
        let expected = answer(options);
        answered += u32::from(expected.is_ok());
        assert_eq!(answer(read_back), expected, "{typed:?}");
    }
    assert!(answered >= 100, "only {answered} questions had an answer");
}

#[test]
fn a_front_end_spells_options_but_not_commands_or_what_was_typed() {
    let spelt = |line: &str, grid: &str| {
        let resolved = Options::from_line(Task::Check, line).and_then(|mut options| {
            options.set_grid([grid]);
            options.answer()
        });
        Message::of(&resolved.unwrap_err()).spelt(keyword_of)
    };
    assert!(spelt("ram=1G", "NxN").contains("`plan --shape`"));
    assert!(spelt("ram=--nodes", "8x8").starts_with("ram cannot be \"--nodes\""));
    assert!(
        spelt("ram=1G ranks=8 nodes=1 ranks_per_node=2", "8x8")
            .starts_with("ranks_per_node leaves")
    );
}
