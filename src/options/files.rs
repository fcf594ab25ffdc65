//! Reading a file that an option names.

use std::io::Read;

use crate::{cluster::accounting::Accounting, error::Error};

/// Reads the `file` that `flag` names, where `-` is standard input. It stops one byte past the size limit for
/// accounting output, so an endless file cannot exhaust memory, and the caller can tell that it is too large.
pub(super) fn contents(flag: &'static str, file: &str) -> Result<Vec<u8>, Error> {
    let unread =
        |error| Error::option(flag, format!("cannot read {file}: {error}; check the file's name"));
    let source: Box<dyn Read> = match file {
        "-" => Box::new(std::io::stdin()),
        _ => Box::new(std::fs::File::open(file).map_err(unread)?),
    };
    let mut bytes = Vec::new();
    source.take(Accounting::MOST_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unread)?;
    Ok(bytes)
}
