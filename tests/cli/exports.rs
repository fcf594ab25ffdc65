//! `--csv` and `--plot` never destroy an input file, a log or a link.

use std::{fs, process::Command};

use crate::{BINARY, Run};

const REQUEST: &str = "request 512^3 --real --ram 240G --cores 128";
const HEADING: &str = "shape,fast,nodes,ranks,";

/// Runs a shell's `line` beside a file `log`, and returns that file's final text. `$0` is fftfit.
fn beside_a_log(log: &str, line: &str) -> (Run, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("log"), log).unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", line, BINARY]).current_dir(&folder);
    (Run::of(shell), fs::read_to_string(folder.path().join("log")).unwrap())
}

#[test]
fn a_stream_is_appended_to() {
    for target in
        ["/dev/stdout >> log", "log >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "- >> log"]
    {
        let (run, log) =
            beside_a_log("earlier\n", &format!("$0 {REQUEST} --arrays 9 --csv {target}"));
        assert!(
            run.code == 0 && log.starts_with(&format!("earlier\n{HEADING}")),
            "{target}: {log}"
        );
    }
}

#[test]
fn a_dash_takes_the_place_of_the_report() {
    let (run, _) = beside_a_log("", &format!("$0 {REQUEST} --arrays 9 --csv -"));
    assert!(run.out.starts_with(HEADING) && run.out.lines().count() == 2, "{}", run.out);
    let (run, _) =
        beside_a_log("", "$0 calibrate --ram 8G --run 64^3=90M --run 128^3=500M --plot -");
    assert!(run.out.starts_with("<svg") && run.out.trim_end().ends_with("</svg>"), "{}", run.out);
}

#[test]
fn an_input_is_never_an_output() {
    let report = include_str!("reports/sacct-srun.txt");
    for options in ["--accounting log --csv ./log", "--accounting - --csv log < log"] {
        let (run, log) = beside_a_log(report, &format!("$0 {REQUEST} --job 512^3=101 {options}"));
        run.assert_refused("which is an input");
        assert_eq!(log, report);
    }
    let (run, log) =
        beside_a_log("true", "ln -s log plot.svg && $0 calibrate --plot plot.svg -- sh log");
    run.assert_refused("which is an input");
    assert_eq!(log, "true");
}

#[test]
fn a_file_in_the_text_of_a_command_is_an_input() {
    for command in [
        "sh -c 'cat ./log >/dev/null; sleep {N}'",
        "sh -c 'cat <\"log\"' {N}",
        "cat --file=log {N}",
    ] {
        let (run, log) =
            beside_a_log("mine\n", &format!("$0 calibrate --ram 1G --csv log -- {command}"));
        run.assert_refused("is an input");
        assert_eq!(log, "mine\n");
    }
}

#[test]
fn a_dangling_link_is_not_replaced() {
    let line =
        format!("ln -s absent link; $0 {REQUEST} --arrays 9 --csv link; readlink link > log");
    let (run, log) = beside_a_log("", &line);
    assert!(run.err.contains("is a link") && log == "absent\n", "{}", run.err);
}
