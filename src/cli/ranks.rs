//! Runs the command as one rank of an MPI job, for `--mpi`. Only rank 0 prints, and every rank exits with rank 0's
//! status.

use std::ffi::OsString;

use super::{
    args::{self, Command},
    export::Exports,
    output::{Failure, Format, Output, ToJson, finish, progress_bar},
    presentation::{in_brief, report_of, without_a_report},
};
use crate::{Error, backends::world::World, options::Options};

pub(super) fn main(words: Vec<OsString>, to_json: ToJson) -> u8 {
    let world = match World::join() {
        Ok(world) => world,
        Err(error) => return finish(Err(error.into()), Format::Short),
    };
    let same = world.require_same(&words[1..]);
    let (answer, format) = match (agree(&world, args::parse(words)), same) {
        (Err(failure), _) => (Err(failure), Format::Short),
        (_, Err(error)) => (Err(error.into()), Format::Short),
        (Ok((cli, options)), _) => {
            let format = cli.format(to_json);
            (run(&world, cli.command, &options), format)
        }
    };
    world.first_status(if world.is_first() { finish(answer, format) } else { 0 })
}

/// Fails on every rank if `result` is an error on any, so that none is left waiting in a collective call. This is
/// [`World::agree`] for a `Failure`.
fn agree<V>(world: &World, result: Result<V, Failure>) -> Result<V, Failure> {
    let shared = result
        .as_ref()
        .map(drop)
        .map_err(|why| Error::option("failed:", crate::options::message_of(&**why)));
    let agreed = world.agree(shared);
    result.and_then(|value| agreed.map(|()| value).map_err(Failure::from))
}

fn run(world: &World, command: Command, options: &Options) -> Result<Output, Failure> {
    let (files, is_quiet) = match &command {
        Command::Verify { files, .. } => (files, false),
        Command::Tune { files, quiet, command, .. } if command.is_empty() => (files, quiet.quiet),
        _ => return Err(
            "--mpi times FFTW-MPI; to time your own program, leave out --mpi and start it with mpirun after --"
                .into(),
        ),
    };
    let exports =
        if world.is_first() { Exports::prepare(files, &[]) } else { Ok(Exports::default()) };
    let exports = agree(world, exports)?;
    let bar = progress_bar();
    let watcher = |progress| !world.is_first() || bar(progress);
    let answer = options.answer_on(world, &watcher)?;
    exports.write(&answer)?;
    Ok(if exports.replace_the_report() {
        without_a_report(&answer)
    } else if is_quiet {
        in_brief(&answer)?
    } else {
        report_of(&answer, false)
    })
}
