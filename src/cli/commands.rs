//! Each command's call into the library.

use std::{ffi::OsString, path::Path};

use clap::builder::styling::AnsiColor;

use super::{
    args::{self, Command, Scheduler},
    export::Exports,
    output::{Answer, Failure, progress_bar},
    solve,
};
use crate::{
    Error, GridCheck, Job, MemoryReport,
    measure::{Tuning, Verdict, Verification},
    options::Options,
    process::Program,
    table,
    text::{bytes, join, wrap},
    warning::Risk,
};

const NO_MPI: &str = "--mpi needs a build with the mpi feature: install Open MPI, FFTW-MPI and \
    libclang (`apt install libopenmpi-dev libfftw3-mpi-dev libclang-dev`), then run \
    `cargo install --locked --path . --features mpi` in a clone";

pub(super) fn run(command: Command, options: Options) -> Result<Answer, Failure> {
    Ok(match command {
        Command::Plan { scheduler } => {
            require_a_job(&scheduler, &options)?;
            let plan = options.plan()?;
            let line = plan.job().and_then(|job| line_for(&scheduler, job));
            line.unwrap_or_else(|| Answer::new(&plan, &plan)).warn(plan.warning_values())
        }
        Command::Check { grid, scheduler, command } => check(options, &grid, command, &scheduler)?,
        Command::Calibrate { files, scheduler, command } => {
            require_a_job(&scheduler, &options)?;
            let exports = Exports::prepare(&files)?;
            let found = options.calibrate(program(command), &progress_bar())?;
            exports.write_calibration(&found)?;
            let line = found.plan().job().and_then(|job| line_for(&scheduler, job));
            let answer = line
                .unwrap_or_else(|| Answer::new(&found, &found))
                .no_if(found.proved() == Some(false));
            answer.warn(found.warning_values()).warn(found.plan().warning_values())
        }
        Command::Verify { mpi, .. } | Command::Tune { mpi, .. } if mpi.mpi => Err(NO_MPI)?,
        Command::Verify { files, .. } => {
            let exports = Exports::prepare(&files)?;
            let found = options.verify(&progress_bar())?;
            verification(&found, &exports)?
        }
        Command::Tune { files, command, .. } => {
            let exports = Exports::prepare(&files)?;
            let found = options.tune(program(command), &progress_bar())?;
            tuning(&found, &exports)?
        }
        Command::Next(args) => lengths(&options, &args.lengths, true)?,
        Command::Prev(args) => lengths(&options, &args.lengths, false)?,
        Command::Solve(args) => solve::run(&args)?,
        Command::Memory { sysroot } => memory(sysroot.as_deref())?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut args::command(), "fftfit", &mut script);
            Answer::text_only(String::from_utf8(script)?)
        }
        Command::ManPages { folder } => {
            let unwritten = |error| {
                format!("cannot write to {}: {error}; choose another folder", folder.display())
            };
            clap_mangen::generate_to(args::command(), &folder).map_err(unwritten)?;
            Answer::text_only("")
        }
    })
}

fn check(
    options: Options,
    shape: &[String],
    command: Vec<OsString>,
    scheduler: &Scheduler,
) -> Result<Answer, Error> {
    // With nothing before it, `--` only ends the options, and the grid follows.
    let (shape, program) = match shape {
        [] => (join(command.iter().map(|word| word.display()), " "), None),
        _ => (shape.join(" "), program(command)),
    };
    if program.is_none() && !options.has_runs() {
        let found = options.check(&shape)?;
        return Ok(checked(Answer::new(&found, &found), &found, scheduler));
    }
    let found = options.check_by_runs(&shape, program, &progress_bar())?;
    Ok(checked(Answer::new(&found, &found), &found, scheduler))
}

/// The `report` of a `check` or, for a `scheduler`, its job alone.
fn checked(report: Answer, check: &GridCheck, scheduler: &Scheduler) -> Answer {
    let answer = match check.why_no_job() {
        Some(reason) if scheduler.sbatch || scheduler.pbs => {
            Answer::text_only("").warn([Risk::NoJob { reason: reason.clone() }]).no_if(true)
        }
        _ => {
            let line = check.job().and_then(|job| line_for(scheduler, job));
            line.unwrap_or_else(|| report.no_if(!check.fits()))
        }
    };
    answer.warn(check.warning_values())
}

/// The options for `job` alone, if a `scheduler` was named.
fn line_for(scheduler: &Scheduler, job: &Job) -> Option<Answer> {
    if scheduler.sbatch {
        return Some(Answer::text_only(job.sbatch()).with_notes(job.srun_notes()));
    }
    scheduler.pbs.then(|| Answer::text_only(job.pbs()))
}

fn require_a_job(scheduler: &Scheduler, options: &Options) -> Result<(), Error> {
    match scheduler {
        Scheduler { sbatch: true, .. } => options.require_a_job("--sbatch"),
        Scheduler { pbs: true, .. } => options.require_a_job("--pbs"),
        _ => Ok(()),
    }
}

fn program(words: Vec<OsString>) -> Option<Program> {
    (!words.is_empty()).then(|| Program::new(words))
}

pub(super) fn verification(found: &Verification, exports: &Exports) -> Result<Answer, Failure> {
    exports.write_verification(found)?;
    let colour = match found.verdict() {
        Verdict::Confirmed => AnsiColor::Green,
        Verdict::Inconclusive => AnsiColor::Yellow,
        Verdict::Refuted => AnsiColor::Red,
    };
    let answer = Answer::new(found, found).stress(&format!("Verdict: {}", found.verdict()), colour);
    let answer = answer.warn(found.plan().warning_values()).warn(found.warning_values());
    Ok(answer.no_if(found.verdict() == Verdict::Refuted))
}

pub(super) fn tuning(found: &Tuning, exports: &Exports) -> Result<Answer, Failure> {
    exports.write_tuning(found)?;
    let answer = Answer::new(found, found).stress("Recommended", AnsiColor::Green);
    Ok(answer.warn(found.plan().warning_values()).warn(found.warning_values()))
}

fn lengths(options: &Options, inputs: &[String], up: bool) -> Result<Answer, Error> {
    let found = options.lengths(inputs, up)?;
    let mut notes = Vec::new();
    for (length, padded) in found.lengths.iter().zip(found.padded_lengths.iter().flatten()) {
        let note =
            format!("{length} is padded to {padded}, which is the length that is transformed");
        if padded != length && !notes.contains(&note) {
            notes.push(note);
        }
    }
    Ok(Answer::new(join(&found.lengths, "\n"), &found).with_notes(notes).warn(&found.warnings))
}

fn memory(sysroot: Option<&Path>) -> Result<Answer, Error> {
    let report = sysroot.map_or_else(MemoryReport::detect, MemoryReport::from_sysroot)?;
    let available = report.available_bytes();
    let binding = report.binding();
    let mut text =
        wrap(&format!("Available: {} = {available} bytes, bound by {binding}", bytes(available)));
    let mut rows = table::heading(["", "room", "limit"]);
    rows.extend(report.limits().iter().map(|limit| {
        let mark = if limit.bytes() == available { ">" } else { "" };
        vec![mark.into(), bytes(limit.bytes()), format!("{}: {}", limit.source(), limit.detail())]
    }));
    text += &format!("\n\n{}", table::align("<><", &rows).join("\n"));
    Ok(Answer::new(text, &report).warn(report.warning_values()))
}
