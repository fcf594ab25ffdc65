//! Parses a past run, given with its peak (`512^3=610M@64`) or with its job ID (`512^3=8812`).

use std::str::FromStr;

use super::run::{Bound, Origin, Run, TypedUnit};
use crate::{
    cluster::accounting::{Accounting, Ending, JobId, StatedRanks},
    error::Error,
    grid::shape::Shape,
    input::{Figure, FigureScope, power, unit_bytes},
};

impl FromStr for Run {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        read(text).map_err(|why| {
            let example = "A run is a grid and its peak memory, as in 256=3.4G or 512x256x256=4G, or \
                           256=610M@64 if the fullest of 64 ranks used 610M";
            Error::parse(text, "a run", format!("{why}. {example}"))
        })
    }
}

fn read(text: &str) -> Result<Run, String> {
    let (grid, size, stated) = parts(text)?;
    let (figure, unit, scope) = read_size(size)?;
    let unit = match unit.as_str() {
        "m" => TypedUnit::SmallM,
        unit if unit_bytes(unit) == Ok(1) => TypedUnit::Bytes,
        _ => TypedUnit::Other,
    };
    if scope == FigureScope::Node && stated.nodes.is_none() {
        return Err(
            "a node's figure needs the nodes and the ranks on each, as in 38G/node@2x64".into()
        );
    }
    let StatedRanks { ranks, nodes } = stated;
    Ok(Run {
        ranks,
        nodes,
        scope,
        rounding: figure.rounding,
        lacks_a_scope: !size.contains('/'),
        origin: Origin::Typed(unit),
        ..read_grid(grid, figure.bytes)?
    })
}

/// Splits `GRID=VALUE@RANKS` into its three parts.
fn parts(text: &str) -> Result<(&str, &str, StatedRanks), String> {
    // A shape may contain = too, as in nx=512,ny=256.
    let (grid, rest) = text.rsplit_once('=').ok_or("it has no =")?;
    let Some((middle, stated)) = rest.split_once('@') else {
        return Ok((grid, rest, StatedRanks::default()));
    };
    let too_many = || String::from("it has too many ranks");
    let count = |text: &str| u32::try_from(power(text)?).map_err(|_| too_many());
    let counts = stated.trim_end().trim_end_matches("ranks");
    let stated = match counts.split_once(['x', 'X', '×']) {
        None => StatedRanks { ranks: Some(count(counts)?), nodes: None },
        Some((nodes, each)) => {
            let nodes = count(nodes)?;
            StatedRanks {
                ranks: Some(nodes.checked_mul(count(each)?).ok_or_else(too_many)?),
                nodes: Some(nodes),
            }
        }
    };
    Ok((grid, middle, stated))
}

/// Parses a size such as `38G/node` into its bytes, its unit as typed, and whether it covers a rank, a node or a job.
fn read_size(text: &str) -> Result<(Figure, String, FigureScope), String> {
    let (size, after) = text.split_once('/').unwrap_or((text, "rank"));
    let (figure, unit) = Figure::of_size(size)?;
    // nvidia-smi shows the used and the total memory, as in 69061MiB / 81920MiB.
    let is_a_total = || Figure::of_size(after).is_ok_and(|(total, _)| total.bytes >= figure.bytes);
    match FigureScope::read(after).or_else(|| is_a_total().then_some(FigureScope::Rank)) {
        Some(scope) => Ok((figure, unit, scope)),
        None => Err(format!("after a size, write /rank, /node or /job, and not /{}", after.trim())),
    }
}

fn read_grid(text: &str, peak_bytes: u64) -> Result<Run, String> {
    let as_one_length = power(text).ok();
    let (shape, ambiguity) = match (Shape::read(text), as_one_length) {
        (Ok(read), _) => read,
        (Err(_), Some(side)) => return Ok(Run::new(side, peak_bytes)),
        (Err(error), None) => return Err(error.into_reason()),
    };
    let lengths = shape.lengths().ok_or("its shape contains N; give the lengths that were run")?;
    match (&lengths[..], as_one_length.filter(|_| ambiguity.is_some())) {
        // Digits in groups, such as 16 777 216, are more likely one number than the shape 16 × 777 × 216.
        (&[side], _) | (_, Some(side)) => Ok(Run::new(side, peak_bytes)),
        _ => Ok(Run { as_one_length, ..Run::of_shape(&lengths, peak_bytes) }),
    }
}

/// A past job, given by its grid and its job ID. It is parsed from `GRID=ID`, `GRID=ID@RANKS` or
/// `GRID=ID@NODESxEACH`. What follows `@` overrides the scheduler's report, or fills in what that lacks.
///
/// ```
/// use fftfit::{accounting::Accounting, calibrate::PastJob};
///
/// let report = "JobID|JobName|State|NNodes|NTasks|MaxRSS\n\
///               8812|channel|COMPLETED|2||\n\
///               8812.0|solver|COMPLETED|2|128|300M";
/// let job: PastJob = "512^3=8812".parse()?;
/// let run = job.look_up(&Accounting::new().with_report(report)?)?;
/// assert_eq!((run.peak_bytes(), run.ranks()), (300 << 20, Some(128)));
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct PastJob {
    /// Only the grid is set. `look_up` fills in the rest from the scheduler's report.
    run: Run,
    id: JobId,
    stated: StatedRanks,
}

impl PastJob {
    /// The job ID.
    pub fn id(&self) -> &str {
        self.id.as_str()
    }

    /// A description of this job from `accounting`, and whether it ran out of memory.
    ///
    /// # Errors
    /// As [`look_up`](Self::look_up).
    #[doc(hidden)]
    pub fn reading_in(&self, accounting: &Accounting) -> Result<(String, bool), Error> {
        let job = accounting.record(&self.id, self.stated)?;
        Ok((job.to_string(), job.ending == Ending::KilledForMemory))
    }

    /// Finds this job in `accounting`, and returns its run.
    ///
    /// # Errors
    /// [`Error::Scheduler`] if the job is not there, has not run, or has no peak.
    pub fn look_up(&self, accounting: &Accounting) -> Result<Run, Error> {
        let job = accounting.record(&self.id, self.stated)?;
        if job.ranks.or(job.cpus).is_none() {
            let id = self.id();
            return Err(Error::scheduler(format!(
                "the report does not say how many ranks job {id} had; write them after its number, as in {id}@128"
            )));
        }
        let (figure, scope) = match job.exceeded_limit() {
            Some(bytes) => (Figure { bytes, rounding: 0 }, FigureScope::Node),
            None => (job.figure.unwrap_or_default(), job.scope),
        };
        Ok(Run {
            peak_bytes: figure.bytes,
            rounding: figure.rounding,
            granted_bytes: job.memory_limit,
            origin: Origin::Scheduler,
            ranks: job.ranks,
            nodes: job.nodes,
            scope,
            bound: match job.ending.shows_a_peak() {
                false => Bound::Killed,
                true if job.is_too_short() => Bound::AtLeast,
                true => Bound::Peak,
            },
            job: Some(job),
            ..self.run.clone()
        })
    }
}

impl FromStr for PastJob {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let read = || {
            let (grid, id, stated) = parts(text)?;
            Ok(Self { run: read_grid(grid, 0)?, id: JobId::read(id)?, stated })
        };
        read().map_err(|why: String| {
            let example = "A job looks like 512^3=8812, or 512^3=8812@128 if it had 128 ranks";
            Error::parse(text, "a past job", format!("{why}. {example}"))
        })
    }
}
