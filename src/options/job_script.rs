//! Reads the user's batch script for `request --like`, which prints a copy of it that is resized for the new job.

use super::{files::contents, given::Options};
use crate::{error::Error, plan::Planner};

/// A job script is a page or two.
const MOST_SCRIPT_BYTES: usize = 256 << 10;

impl Options {
    /// Reads the file of `--like`, if there is one.
    pub(super) fn read_the_script(&mut self) -> Result<(), Error> {
        let Some(file) = &self.inputs.script_file else { return Ok(()) };
        let bytes = contents("--like", file)?;
        if bytes.len() > MOST_SCRIPT_BYTES {
            let limit = MOST_SCRIPT_BYTES >> 10;
            let reason = format!(
                "reads job scripts of up to {limit} KiB, and {file} is longer; move its data to another file"
            );
            return Err(Error::option("--like", reason));
        }
        let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
        if is_malformed {
            let line = text.lines().take_while(|line| !line.contains('\u{fffd}')).count() + 1;
            let reason =
                format!("needs UTF-8, and line {line} of {file} is not; save the script as UTF-8");
            return Err(Error::option("--like", reason));
        }
        self.inputs.description =
            Planner::described(self.inputs.description.clone()).like(&text)?.description().clone();
        if self.inputs.description.cluster().partition.is_none() && !self.describes_a_node() {
            let reason = "names no single Slurm partition to ask about; describe a node with --ram and --cores, or \
                          give --partition";
            return Err(Error::option("--like", reason));
        }
        Ok(())
    }
}
