//! Writes the files of `--plot` and `--csv`. Their paths are checked before any timing starts.

use std::path::{Path, PathBuf};

use super::{args::Files, output::Failure, plot, target::Target};
use crate::{
    calibrate::{Calibration, Run},
    csv_file::{Record, csv},
    measure::{Measurement, Timing, Tuning, Verification},
    options::Answer,
    text::join,
};

#[derive(Default)]
pub(crate) struct Exports {
    plot: Option<Target>,
    csv: Option<Target>,
}

impl Exports {
    /// Checks that these `files` can be written, and that none of them is one of the `inputs`.
    pub(crate) fn prepare(files: &Files, inputs: &[PathBuf]) -> Result<Self, Failure> {
        let extension = files.plot.as_deref().and_then(Path::extension);
        if extension.is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            return Err("--plot writes SVG; end the file's name with .svg".into());
        }
        let target = |option, path: &Option<PathBuf>| {
            path.as_ref().map(|path| Target::new(option, path, inputs))
        };
        let plot = target("--plot", &files.plot).transpose()?;
        let csv = target("--csv", &files.csv).transpose()?;
        if plot.as_ref().zip(csv.as_ref()).is_some_and(|(plot, csv)| plot.path() == csv.path()) {
            return Err("--plot and --csv name the same file; give each its own".into());
        }
        Ok(Self { plot, csv })
    }

    /// Whether a file was given as `-`, and so goes to standard output in place of the usual report.
    pub(crate) fn replace_the_report(&self) -> bool {
        self.plot.iter().chain(&self.csv).any(Target::replaces_the_report)
    }

    pub(crate) fn write(&self, answer: &Answer) -> Result<(), Failure> {
        if let Some(target) = &self.plot {
            target.write(&plot_of(answer)?)?;
        }
        let Some(target) = &self.csv else { return Ok(()) };
        target.write(&match answer {
            Answer::Verification(found) => csv(&verified_sizes(found)),
            Answer::Tuning(found) => csv(&tuned_sizes(found)),
            Answer::Calibration(found) => csv(&runs(found)),
            _ => answer.requests_as_csv(),
        })
    }
}

fn plot_of(answer: &Answer) -> Result<String, Failure> {
    Ok(match answer {
        Answer::Verification(found) => {
            plot::timings(found, &found.in_order(), found.chosen().n(), "chosen")?
        }
        Answer::Tuning(found) => {
            let timings: Vec<&Timing> =
                found.candidates().iter().map(|candidate| &**candidate).collect();
            plot::timings(found, &timings, found.recommended(), "recommended")?
        }
        Answer::Calibration(found) => plot::memory(found)?,
        _ => return Err("this answer has no plot; leave out --plot".into()),
    })
}

fn verified_sizes(found: &Verification) -> Vec<Record> {
    let record =
        |timing: &Timing| timed_size(found, timing, "chosen", timing.n() == found.chosen().n());
    found.in_order().into_iter().map(record).collect()
}

fn tuned_sizes(found: &Tuning) -> Vec<Record> {
    let mut records = Vec::new();
    for size in found.candidates() {
        let mut record = timed_size(found, size, "recommended", size.n() == found.recommended());
        record.push(("array_bytes", size.array_bytes().to_string()));
        record.push(("resolution_lost", size.resolution_lost().to_string()));
        record.push(("unbeaten", size.unbeaten().to_string()));
        records.push(record);
    }
    records
}

/// The CSV row for one timed size. `pick` names the column for `is_picked`: "chosen" or "recommended".
fn timed_size(found: &Measurement, timing: &Timing, pick: &'static str, is_picked: bool) -> Record {
    vec![
        ("n", timing.n().to_string()),
        ("factors", timing.factors().to_string()),
        ("smooth", timing.smooth().to_string()),
        (pick, is_picked.to_string()),
        ("backend", found.plan().backend().to_string()),
        ("mode", found.mode().to_string()),
        ("seconds", format!("{:e}", timing.seconds())),
        ("spread", format!("{:e}", timing.spread())),
        ("seconds_per_point", format!("{:e}", timing.seconds_per_point())),
        ("ratio", timing.ratio().to_string()),
        ("ratio_uncertainty", timing.ratio_uncertainty().to_string()),
        ("samples", timing.samples().to_string()),
    ]
}

fn runs(found: &Calibration) -> Vec<Record> {
    let record = |(run, predicted): (&Run, u64)| {
        vec![
            ("n", run.n().to_string()),
            ("points", run.grid_in(found.plan().model()).points().to_string()),
            ("peak_bytes", run.peak_bytes().to_string()),
            ("predicted_bytes", predicted.to_string()),
            ("address_space_bytes", join(run.address_space_bytes(), "")),
            ("seconds", join(run.known_seconds(), "")),
            ("proof", (found.proof() == Some(run)).to_string()),
        ]
    };
    let proof = found.proof().map(|proof| (proof, found.expected_proof));
    found.runs_and_guesses().chain(proof).map(record).collect()
}
