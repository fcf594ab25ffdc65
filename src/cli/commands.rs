//! Runs each subcommand by calling the library.

use std::path::Path;

use super::{
    args::{self, Cli, Command, Files, GridArgs},
    output::{Failure, Output},
    presentation::Presentation,
    solve,
};
use crate::{
    Error, MemoryReport,
    options::Options,
    table,
    text::{bytes, join, wrap},
};

const NO_MPI: &str = "--mpi needs a build with the mpi feature: install Open MPI, FFTW-MPI and \
    libclang (`apt install libopenmpi-dev libfftw3-mpi-dev libclang-dev`), then run \
    `cargo install --locked --path . --features mpi` in a clone";

pub(super) fn run(Cli { command, json, .. }: Cli, mut options: Options) -> Result<Output, Failure> {
    let usual = Presentation { is_json: json, ..Presentation::default() };
    Ok(match command {
        Command::Plan { scheduler, quiet } => {
            Presentation { scheduler, is_quiet: quiet.quiet, ..usual }.ask(options)?
        }
        Command::Check { grid, quiet } => {
            give_grid(&mut options, grid);
            Presentation { is_quiet: quiet.quiet, ..usual }.ask(options)?
        }
        Command::Request { grid, scheduler, csv } => {
            give_grid(&mut options, grid);
            Presentation { scheduler, files: Files { csv, plot: None }, ..usual }.ask(options)?
        }
        Command::Calibrate { files, scheduler, quiet, command } => {
            options.set_program(command);
            Presentation { scheduler, is_quiet: quiet.quiet, files, ..usual }.ask(options)?
        }
        Command::Verify { mpi, .. } | Command::Tune { mpi, .. } if mpi.mpi => Err(NO_MPI)?,
        Command::Verify { files, .. } => Presentation { files, ..usual }.ask(options)?,
        Command::Tune { files, quiet, command, .. } => {
            options.set_program(command);
            Presentation { files, is_quiet: quiet.quiet, ..usual }.ask(options)?
        }
        Command::Next(args) => lengths(&options, &args.lengths, true)?,
        Command::Prev(args) => lengths(&options, &args.lengths, false)?,
        Command::Solve(args) => solve::run(&args)?,
        Command::Memory { sysroot } => memory(sysroot.as_deref())?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut args::command(), "fftfit", &mut script);
            Output::text_only(String::from_utf8(script)?)
        }
        Command::ManPages { folder } => {
            let unwritten = |error| {
                format!("cannot write to {}: {error}; choose another folder", folder.display())
            };
            clap_mangen::generate_to(args::command(), &folder).map_err(unwritten)?;
            Output::text_only("")
        }
    })
}

fn give_grid(options: &mut Options, GridArgs { grid, command }: GridArgs) {
    // With nothing before it, `--` only ends the options, and the grid follows.
    if grid.is_empty() {
        return options.set_grid(command.iter().map(|word| word.to_string_lossy()));
    }
    options.set_grid(grid);
    options.set_program(command);
}

fn lengths(options: &Options, inputs: &[String], up: bool) -> Result<Output, Error> {
    let found = options.lengths(inputs, up)?;
    let mut notes = Vec::new();
    for (length, padded) in found.lengths.iter().zip(found.padded_lengths.iter().flatten()) {
        let note =
            format!("{length} is padded to {padded}, which is the length that is transformed");
        if padded != length && !notes.contains(&note) {
            notes.push(note);
        }
    }
    Ok(Output::new(join(&found.lengths, "\n"), &found).with_notes(notes).warn(&found.warnings))
}

fn memory(sysroot: Option<&Path>) -> Result<Output, Error> {
    let report = sysroot.map_or_else(MemoryReport::detect, MemoryReport::from_sysroot)?;
    let available = report.available_bytes();
    let binding = report.binding();
    let mut text =
        wrap(&format!("Available: {} = {available} bytes, limited by {binding}", bytes(available)));
    let mut rows = table::heading(["", "available", "limit"]);
    rows.extend(report.limits().iter().map(|limit| {
        let mark = if limit.bytes() == available { ">" } else { "" };
        vec![mark.into(), bytes(limit.bytes()), format!("{}: {}", limit.source(), limit.detail())]
    }));
    text += &format!("\n\n{}", table::align("<><", &rows).join("\n"));
    Ok(Output::new(text, &report).warn(report.warning_values()))
}
