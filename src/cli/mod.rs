//! The `fftfit` command. It only parses arguments and prints results, and is not part of the library's public
//! interface.

mod args;
mod commands;
mod export;
mod memory_curve;
mod output;
mod plot;
mod presentation;
#[cfg(feature = "mpi")]
mod ranks;
mod solve;
mod target;

use std::ffi::OsString;

pub use output::ToJson;

/// Runs the command line `words`, of which the first is the command's name. Returns the exit status.
pub fn main(words: Vec<OsString>, to_json: ToJson) -> u8 {
    #[cfg(feature = "mpi")]
    if words.iter().take_while(|word| *word != "--").any(|word| word == "--mpi") {
        return ranks::main(words, to_json);
    }
    match args::parse(words) {
        Ok((cli, options)) => {
            let format = cli.format(to_json);
            output::finish(commands::run(cli, options), format)
        }
        Err(failure) => output::finish(Err(failure), output::Format::Short),
    }
}
