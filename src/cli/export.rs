//! Plot and CSV files, which are checked before the timing and then appear whole or not at all.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use super::{args::Files, output::Failure, plot};
use crate::{
    calibrate::Calibration,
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
    pub(crate) fn prepare(args: &Files) -> Result<Self, Failure> {
        let extension = args.plot.as_deref().and_then(Path::extension);
        if extension.is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            return Err("--plot writes SVG; end the file's name with .svg".into());
        }
        let target = |option, path: &Option<PathBuf>| path.as_ref().map(|p| Target::new(option, p));
        let plot = target("--plot", &args.plot).transpose()?;
        let csv = target("--csv", &args.csv).transpose()?;
        if plot.as_ref().zip(csv.as_ref()).is_some_and(|(plot, csv)| plot.path == csv.path) {
            return Err("--plot and --csv name the same file; give each its own".into());
        }
        Ok(Self { plot, csv })
    }

    pub(crate) fn write(&self, answer: &Answer) -> Result<(), Failure> {
        match (answer, &self.csv) {
            (Answer::Verification(found), _) => self.write_verification(found),
            (Answer::Tuning(found), _) => self.write_tuning(found),
            (Answer::Calibration(found), _) => self.write_calibration(found),
            (_, Some(target)) => target.write(&answer.requests_as_csv()),
            (_, None) => Ok(()),
        }
    }

    fn write_verification(&self, found: &Verification) -> Result<(), Failure> {
        let rows: Vec<_> =
            found.in_order().into_iter().map(|timing| (timing, String::new())).collect();
        self.write_timings(found, (found.chosen().n(), "chosen"), "", &rows)
    }

    fn write_tuning(&self, found: &Tuning) -> Result<(), Failure> {
        let rows = found.candidates().iter().map(|c| {
            (&**c, format!(",{},{},{}", c.array_bytes(), c.resolution_lost(), c.unbeaten()))
        });
        let more = ",array_bytes,resolution_lost,unbeaten";
        self.write_timings(
            found,
            (found.recommended(), "recommended"),
            more,
            &rows.collect::<Vec<_>>(),
        )
    }

    fn write_calibration(&self, found: &Calibration) -> Result<(), Failure> {
        if let Some(target) = &self.plot {
            target.write(&plot::memory(found)?)?;
        }
        let Some(target) = &self.csv else { return Ok(()) };
        let mut text =
            String::from("n,points,peak_bytes,predicted_bytes,address_space_bytes,seconds,proof\n");
        let proof = found.proof().map(|proof| (proof, found.expected_proof));
        for (run, predicted) in found.runs_and_guesses().chain(proof) {
            let n = run.n();
            let is_proof = found.proof() == Some(run);
            let points = run.grid_in(found.plan().model()).points();

            let peak = run.peak_bytes();
            let mapped = join(run.address_space_bytes(), "");
            let seconds = join(run.known_seconds(), "");
            text += &format!("{n},{points},{peak},{predicted},{mapped},{seconds},{is_proof}\n");
        }
        target.write(&text)
    }

    /// Each row is a timing and the cells of the columns in `more`.
    fn write_timings(
        &self,
        found: &Measurement,
        (pick, pick_name): (u64, &str),
        more: &str,
        rows: &[(&Timing, String)],
    ) -> Result<(), Failure> {
        if let Some(target) = &self.plot {
            let timings: Vec<_> = rows.iter().map(|&(timing, _)| timing).collect();
            target.write(&plot::timings(found, &timings, pick, pick_name)?)?;
        }
        if let Some(target) = &self.csv {
            let mut text = format!(
                "n,factors,smooth,{pick_name},backend,mode,seconds,spread,seconds_per_point,ratio,\
                 ratio_uncertainty,samples{more}\n"
            );
            for (t, more) in rows {
                text += &format!(
                    "{},{},{},{},{},{},{:e},{:e},{:e},{},{},{}{more}\n",
                    t.n(),
                    t.factors(),
                    t.smooth(),
                    t.n() == pick,
                    found.plan().backend(),
                    found.mode(),
                    t.seconds(),
                    t.spread(),
                    t.seconds_per_point(),
                    t.ratio(),
                    t.ratio_uncertainty(),
                    t.samples(),
                );
            }
            target.write(&text)?;
        }
        Ok(())
    }
}

struct Target {
    option: &'static str,
    path: PathBuf,
    /// Where the text goes before it is renamed into place. A device or a pipe has none.
    draft: Option<PathBuf>,
}

impl Target {
    /// Proves that `path` can be written, and leaves no trace.
    fn new(option: &'static str, path: &Path) -> Result<Self, Failure> {
        let prove = || -> io::Result<Self> {
            let path = match fs::metadata(path) {
                Ok(kind) if !kind.is_file() && !kind.is_dir() => {
                    return Ok(Self { option, path: path.into(), draft: None });
                }
                Ok(_) => File::options().append(true).open(path).and(path.canonicalize())?,
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                Err(_) if path.to_string_lossy().ends_with(std::path::is_separator) => {
                    return Err(io::ErrorKind::IsADirectory.into());
                }
                Err(_) => std::path::absolute(path)?,
            };
            let draft = path.with_file_name(format!(".fftfit-{}.tmp", std::process::id()));
            File::create_new(&draft)?;
            fs::remove_file(&draft)?;
            Ok(Self { option, path, draft: Some(draft) })
        };
        prove().map_err(|error| cannot_write(option, path, &error))
    }

    fn write(&self, text: &str) -> Result<(), Failure> {
        let written = match &self.draft {
            None => fs::write(&self.path, text),
            Some(draft) => (fs::write(draft, text).and_then(|()| fs::rename(draft, &self.path)))
                .inspect_err(|_| drop(fs::remove_file(draft))),
        };
        written.map_err(|error| cannot_write(self.option, &self.path, &error))
    }
}

fn cannot_write(option: &str, path: &Path, error: &io::Error) -> Failure {
    format!("{option} cannot write {}: {error}; choose another path", path.display()).into()
}
