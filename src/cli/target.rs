//! The destination of `--plot` or `--csv`. A file is replaced atomically, and devices, pipes and input files
//! are never replaced.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use same_file::{Handle, is_same_file};
use tempfile::NamedTempFile;

use super::output::Failure;

pub(super) struct Target {
    option: &'static str,
    path: PathBuf,
    kind: Destination,
}

#[derive(PartialEq)]
enum Destination {
    /// Standard output, by the name `-`. The text then stands in place of the report.
    InPlaceOfTheReport,
    /// The regular file that standard output is redirected to, by its own name or by one such as `/dev/stdout`.
    StandardOutput,
    StandardError,
    /// A device, a pipe, or a file under `/dev/fd` or `/proc`. The text is appended to it.
    Stream,
    File,
}

impl Target {
    /// Checks that `path` is writable and is not one of the `inputs`, without leaving a file behind.
    pub(super) fn new(
        option: &'static str,
        path: &Path,
        inputs: &[PathBuf],
    ) -> Result<Self, Failure> {
        if path.is_file() && inputs.iter().any(|input| is_same_file(input, path).unwrap_or(false)) {
            return Err(format!(
                "{option} would replace {}, which is an input; choose another path",
                path.display()
            )
            .into());
        }
        let prove = || -> io::Result<Self> {
            let kind = kind_of(path);
            if kind != Destination::File {
                return Ok(Self { option, path: path.into(), kind });
            }
            let path = match File::options().append(true).open(path) {
                Ok(_) => path.canonicalize()?,
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                Err(_) if path.is_symlink() => {
                    return Err(io::Error::other("it is a link to a file that does not exist"));
                }
                Err(_) if path.to_string_lossy().ends_with(std::path::is_separator) => {
                    return Err(io::ErrorKind::IsADirectory.into());
                }
                Err(_) => std::path::absolute(path)?,
            };
            draft_beside(&path)?;
            Ok(Self { option, path, kind })
        };
        prove().map_err(|error| cannot_write(option, path, &error))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn replaces_the_report(&self) -> bool {
        self.kind == Destination::InPlaceOfTheReport
    }

    pub(super) fn write(&self, text: &str) -> Result<(), Failure> {
        let bytes = text.as_bytes();
        let written = match self.kind {
            Destination::InPlaceOfTheReport | Destination::StandardOutput => {
                io::stdout().write_all(bytes)
            }
            Destination::StandardError => io::stderr().write_all(bytes),
            Destination::Stream => File::options()
                .append(true)
                .open(&self.path)
                .and_then(|mut stream| stream.write_all(bytes)),
            Destination::File => self.replace_the_file(bytes),
        };
        written.map_err(|error| cannot_write(self.option, &self.path, &error))
    }

    fn replace_the_file(&self, bytes: &[u8]) -> io::Result<()> {
        let mut draft = draft_beside(&self.path)?;
        draft.write_all(bytes)?;
        if let Ok(old) = fs::metadata(&self.path) {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.persist(&self.path)?;
        Ok(())
    }
}

fn kind_of(path: &Path) -> Destination {
    if path == Path::new("-") {
        return Destination::InPlaceOfTheReport;
    }
    let Ok(found) = fs::metadata(path) else { return Destination::File };
    if !found.is_file() {
        return if found.is_dir() { Destination::File } else { Destination::Stream };
    }
    let is_where = |stream: io::Result<Handle>| {
        Handle::from_path(path).ok().is_some_and(|file| stream.ok() == Some(file))
    };
    match path {
        _ if is_where(Handle::stdout()) => Destination::StandardOutput,
        _ if is_where(Handle::stderr()) => Destination::StandardError,
        _ if path.starts_with("/dev/fd") || path.starts_with("/proc") => Destination::Stream,
        _ => Destination::File,
    }
}

/// A temporary file in the folder of `path`, with the default permissions of a new file.
fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().make_in(path.parent().unwrap_or(path), |draft| File::create_new(draft))
}

fn cannot_write(option: &str, path: &Path, error: &io::Error) -> Failure {
    format!("{option} cannot write {}: {error}; choose another path", path.display()).into()
}
