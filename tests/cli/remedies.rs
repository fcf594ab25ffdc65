//! Every option that an error or a warning suggests really gives a job.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::{json, run};

/// Each option, and its value if it has one.
type Options = BTreeMap<String, String>;

fn line_of(grid: &str, options: &Options) -> String {
    let words: Vec<_> = options.iter().map(|(flag, value)| format!("{flag} {value}")).collect();
    format!("request {grid} {}", words.join(" "))
}

/// The options with each remedy in a `message` applied. Remedies follow its last semicolon.
fn remedied(options: &Options, message: &str) -> Vec<Options> {
    let (_, remedies) = message.rsplit_once("; ").unwrap_or_default();
    let apply = |remedy: &str| {
        let mut changed = options.clone();
        let words: Vec<_> = remedy.split([' ', ',']).collect();
        for pair in words.windows(2).filter(|pair| pair[0].starts_with("--")) {
            let is_a_value = pair[1] == "auto" || pair[1].starts_with(|c: char| c.is_ascii_digit());
            if is_a_value {
                changed.insert(pair[0].into(), pair[1].into());
            } else if remedy.contains("leave out") {
                changed.remove(pair[0]);
            }
        }
        changed
    };
    remedies.split(", or try").map(apply).filter(|changed| changed != options).collect()
}

fn random_options(rng: &mut Rng) -> Options {
    let mut options = Options::new();
    let choices: [(&str, u8, &[&str]); 9] = [
        ("--ram", 1, &["2G", "16G", "240G"]),
        ("--arrays", 1, &["1", "8", "30"]),
        ("--real", 2, &[""]),
        ("--cores", 2, &["16", "40", "128"]),
        ("--ranks", 3, &["8", "96", "700", "4096"]),
        ("--nodes", 4, &["1", "2", "7"]),
        ("--pencil", 3, &["auto"]),
        ("--even", 4, &[""]),
        ("--root-bytes-per-point", 8, &["8"]),
    ];
    for (flag, one_in, values) in choices {
        if rng.u8(..one_in) == 0 {
            options.insert(flag.into(), values[rng.usize(..values.len())].into());
        }
    }
    // Stated ranks and nodes may exceed the cores, which is an input error.
    if options.contains_key("--ranks") && options.contains_key("--nodes") {
        options.remove("--cores");
    }
    options
}

#[test]
fn every_suggestion_gives_a_job() {
    let mut rng = Rng::with_seed(31);
    let mut tried = 0;
    for _ in 0..120 {
        let grid = ["500^3", "1021^3", "2048^3", "4096^3", "4096x256x256"][rng.usize(..5)];
        let options = random_options(&mut rng);
        let line = line_of(grid, &options);
        // Some of the options leave a question open, such as how many cores a node has.
        let answer = run(&format!("{line} --json"));
        if answer.code == 2 {
            answer.assert_refused("--cores");
            continue;
        }
        let found = answer.json();
        let mut suggestions = Vec::new();
        if found.get("job").is_none() {
            suggestions = remedied(&options, found["nodes_reason"].as_str().unwrap());
            assert!(!suggestions.is_empty(), "{line}: {}", found["nodes_reason"]);
        }
        for warning in
            found["warnings"].as_array().unwrap().iter().map(|text| text.as_str().unwrap())
        {
            if found.get("job").is_some() || warning.contains("--buffers") {
                suggestions.extend(remedied(&options, warning));
            }
        }
        for changed in suggestions.iter().map(|changed| line_of(grid, changed)) {
            // A remedy for the memory may lead on to that question.
            let asks = run(&changed).err.starts_with("error: --cores");
            let cores = if changed.contains("--ranks ") && changed.contains("--nodes ") {
                4096
            } else {
                128
            };
            let changed = if asks { format!("{changed} --cores {cores}") } else { changed };
            assert!(json(&changed).get("job").is_some(), "{line}\nled to {changed}");
            tried += 1;
        }
    }
    assert!(tried >= 50, "only {tried} suggestions were made");
}
