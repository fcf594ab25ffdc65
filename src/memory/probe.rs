//! Reads `/proc` and `/sys`, live or saved, and collects the limits and warnings found there.

use std::{
    fs::{self, File},
    io::{self, BufRead, BufReader, ErrorKind, Read},
    path::{Path, PathBuf},
};

use super::limit::{MemoryLimit, Scope};
use crate::{
    input::is_blank,
    warning::{Warning, Warnings},
};

/// The most bytes read from a file. No real kernel file here is longer, and a saved copy must not exhaust memory.
const LONGEST_FILE: u64 = 64 << 20;

/// A reader of kernel files under `root`, which is `/` or a saved copy, and the limits and warnings found so far.
pub(super) struct Probe {
    root: PathBuf,
    pub(super) limits: Vec<MemoryLimit>,
    pub(super) warnings: Warnings,
}

impl Probe {
    pub(super) fn new(root: &Path) -> Self {
        Self { root: root.into(), limits: Vec::new(), warnings: Warnings::default() }
    }

    pub(super) fn add(&mut self, source: String, scope: Scope, bytes: u64, detail: String) {
        self.limits.push(MemoryLimit { source, bytes, detail, scope });
    }

    /// Adds the host's `available` memory, capped at `total`. A container may show the host's figure for the first, and
    /// its own smaller one for the second.
    pub(super) fn add_host(&mut self, available: u64, total: u64) {
        let detail = format!("available of {} in all", crate::text::bytes(total));
        self.add("host".into(), Scope::Machine, available.min(total), detail);
    }

    /// Adds a limit of `ceiling` less `used` bytes. `name` labels the ceiling in the report, as in `memory.max`.
    pub(super) fn add_room(
        &mut self,
        source: &str,
        scope: Scope,
        name: &str,
        ceiling: u64,
        used: u64,
    ) {
        let [of, less] = [ceiling, used].map(crate::text::bytes);
        let detail = format!("{name} {of}, less {less} in use");
        self.add(source.into(), scope, ceiling.saturating_sub(used), detail);
    }

    /// Notes that `what` could not be read.
    pub(super) fn warn(&mut self, what: &str, why: impl std::fmt::Display) {
        self.warnings.add(Warning::risk(format!(
            "cannot read {what} ({why}), so there may be less memory than shown; state it with --ram \
             if you know it"
        )));
    }

    pub(super) fn is_dir(&self, path: &str) -> bool {
        self.resolve(path).is_dir()
    }

    /// The names of the folders in `path`.
    pub(super) fn folders(&self, path: &str) -> Vec<String> {
        let entries = fs::read_dir(self.resolve(path)).into_iter().flatten().flatten();
        let folders = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
        folders.filter_map(|folder| folder.file_name().into_string().ok()).collect()
    }

    /// The first line of a file that need not exist, and is costly to read whole.
    pub(super) fn first_line(&self, path: &str) -> Option<String> {
        BufReader::with_capacity(256, self.open(path).ok()?).lines().next()?.ok()
    }

    /// The text of a file that should be there. Any failure is a warning.
    pub(super) fn read(&mut self, path: &str) -> Option<String> {
        self.load(path).inspect_err(|error| self.warn(path, error.kind())).ok()
    }

    /// The text of a file that need not exist. Any other failure is a warning.
    pub(super) fn read_if_present(&mut self, path: &str) -> Option<String> {
        match fs::metadata(self.resolve(path)) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            _ => self.read(path),
        }
    }

    /// `text` from `path` as a number. Anything else is a warning.
    pub(super) fn number(&mut self, path: &str, text: &str) -> Option<u64> {
        text.parse().inspect_err(|_| self.warn(path, "it does not contain a number")).ok()
    }

    /// The field `key` of the table `text` from `path`. A missing field is a warning.
    pub(super) fn required_field(&mut self, path: &str, text: &str, key: &str) -> Option<u64> {
        field(text, key).or_else(|| {
            self.warn(path, format!("it has no figure for {key}"));
            None
        })
    }

    fn resolve(&self, path: &str) -> PathBuf {
        self.root.join(path.trim_start_matches('/'))
    }

    fn open(&self, path: &str) -> io::Result<impl Read> {
        let path = self.resolve(path);
        // Opening a pipe would block.
        if !fs::metadata(&path)?.is_file() {
            return Err(ErrorKind::InvalidData.into());
        }
        Ok(File::open(path)?.take(LONGEST_FILE))
    }

    /// The text of a file, with no warning if that fails.
    pub(super) fn load(&self, path: &str) -> io::Result<String> {
        let mut bytes = Vec::new();
        self.open(path)?.read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).trim_matches(is_blank).into())
    }
}

/// The number after `key` in a line such as `anon 4096` or `VmRSS:  4 kB`. A figure in kB is converted to bytes.
pub(crate) fn field(text: &str, key: &str) -> Option<u64> {
    let mut words = text.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        (words.next()?.trim_end_matches(':') == key).then_some(words)
    })?;
    let value: u64 = words.next()?.parse().ok()?;
    match words.next() {
        None => Some(value),
        Some("kB") => value.checked_mul(1024),
        Some(_) => None,
    }
}
