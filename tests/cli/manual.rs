//! The output that the manual shows in its `console` blocks is what the command prints.

use std::{fs, path::Path};

use crate::run;

/// Each command of the `console` blocks in a `page`, and the text that is shown under it.
fn examples(page: &str) -> Vec<(String, String)> {
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let mut examples = Vec::new();
    for block in blocks {
        for example in block.split("\n$ fftfit ").skip(1) {
            // A command goes on after a line that ends in a backslash.
            let mut breaks = example.match_indices('\n').map(|(place, _)| place);
            let end = breaks.find(|&place| !example[..place].ends_with('\\'));
            let (line, shown) = example.split_at(end.unwrap_or(example.len()));
            examples.push((line.replace("\\\n", ""), shown.trim_start_matches('\n').into()));
        }
    }
    examples
}

/// Whether a command's output depends on neither this machine's memory nor a clock.
fn is_repeatable(line: &str) -> bool {
    match line.split(' ').next().unwrap() {
        "next" | "prev" | "solve" => true,
        "plan" | "check" | "request" | "calibrate" => {
            line.contains("--ram") && !line.contains(" -- ")
        }
        _ => false,
    }
}

/// The manual shows a processor with AVX. On another, the FFT's workspace is a little larger, so there the
/// decimals of each figure and the MiB of a request are left out of the comparison.
fn comparable(text: &str) -> String {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx") && is_x86_feature_detected!("fma") {
        return text.into();
    }
    without_digits_after("--mem=", &without_digits_after(".", text))
}

fn without_digits_after(mark: &str, text: &str) -> String {
    let mut parts = text.split(mark);
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |all, part| {
        all + mark + part.trim_start_matches(|letter: char| letter.is_ascii_digit())
    })
}

#[test]
fn the_manual_shows_what_the_command_prints() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    let mut checked = 0;
    for page in pages.chain([root.join("README.md")]) {
        let examples = examples(&fs::read_to_string(&page).unwrap());
        for (line, shown) in examples.into_iter().filter(|(line, _)| is_repeatable(line)) {
            let run = run(&line);
            let place = format!("{}: fftfit {line}\n{}{}", page.display(), run.out, run.err);
            let shown = comparable(&format!("{}\n", shown.trim_end()));
            let warnings =
                shown.strip_prefix(&comparable(&run.out)).unwrap_or_else(|| panic!("{place}"));
            // A terminal wraps the warnings, and a pipe does not.
            assert!(
                warnings.split_whitespace().eq(comparable(&run.err).split_whitespace()),
                "{place}"
            );
            checked += 1;
        }
    }
    assert!(checked >= 15, "only {checked} examples were found");
}
