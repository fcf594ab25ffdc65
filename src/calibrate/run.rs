//! One run of a program and its peak memory, whether the user gave it, a scheduler reported it or fftfit measured it.
//!
//! A run's *figure* is its `peak_bytes`: usually a peak, but sometimes a memory limit (see `Bound`). The figure's
//! *scope* says whether it covers one rank, one node or the whole job. A *trial* is a run that fftfit made itself.

use crate::{
    error::Error,
    grid::{Grid, model::Model},
    input::{Figure, FigureScope},
    text::{counted, join},
};

/// One run of a program. A past one is read from `GRID=PEAK`, where the grid is a side such as `256`
/// or a shape such as `512x256x256`.
///
/// | Text | Its peak is |
/// |---|---|
/// | `256=3.4G` | That of a program with one process |
/// | `512=610M@64` | That of the fullest of 64 ranks |
/// | `512=38G/node@2x64` | That of the fullest of 2 nodes, with 64 ranks on each |
/// | `512=76G/job@128` | The sum over all 128 ranks |
///
/// ```
/// use fftfit::calibrate::Run;
///
/// let run: Run = "256=3.5G@64".parse()?;
/// assert_eq!((run.n(), run.peak_bytes(), run.ranks()), (256, 7 << 29, Some(64)));
/// assert_eq!("240^3=1.5G".parse::<Run>()?.shape(), Some(&[240, 240, 240][..]));
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Run {
    pub(super) n: u64,
    pub(super) shape: Option<Vec<u64>>,
    pub(super) peak_bytes: u64,
    pub(super) seconds: Option<f64>,
    /// The largest address space of any one process.
    pub(super) address_space_bytes: Option<u64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) ranks: Option<u32>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) nodes: Option<u32>,
    #[cfg_attr(
        feature = "serde",
        serde(rename = "whose", skip_serializing_if = "FigureScope::is_of_a_rank")
    )]
    pub(crate) scope: FigureScope,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Bound::is_a_peak"))]
    pub(crate) bound: Bound,
    /// The memory limit per node, if the scheduler's report has it.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) granted_bytes: Option<u64>,
    /// What a scheduler reported, if the run was looked up by its job's number.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(crate) job: Option<crate::cluster::accounting::JobRecord>,
    /// The rounding error of the peak, in bytes.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) rounding: u64,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) origin: Origin,
    /// Whether the figure was typed without `/rank`, `/node` or `/job`.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) lacks_a_scope: bool,
    /// The grid's text read as one number. `10^6` is six axes of 10, unless the plan is 1-D: it is then 1,000,000.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) as_one_length: Option<u64>,
}

/// How a run's figure bounds the memory that the run needs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub(crate) enum Bound {
    /// It needs about this much.
    Peak,
    /// It finished under this memory limit, so it needs at most that.
    Ran,
    /// It was killed at this memory limit, or failed after it had used this much, so it needs more.
    Killed,
    /// It used this much, but its peak was not seen: the job was too short to sample, or fftfit stopped the trial.
    AtLeast,
}

impl Bound {
    /// Whether the run may need any amount more than its figure.
    pub(crate) fn is_lower(self) -> bool {
        matches!(self, Self::Killed | Self::AtLeast)
    }

    #[cfg(feature = "serde")]
    pub(crate) fn is_a_peak(&self) -> bool {
        *self == Self::Peak
    }
}

/// Where a run's figure is from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// The user gave it.
    Typed(TypedUnit),
    /// A scheduler reported it.
    Scheduler,
    /// fftfit ran the program, and either measured it or read the peak that it printed.
    Trial { is_printed: bool },
}

impl Origin {
    pub(crate) fn is_a_trial(self) -> bool {
        matches!(self, Self::Trial { .. })
    }
}

/// The unit that a peak was typed with, as far as it hints at a mistake.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TypedUnit {
    /// Bytes, or no unit at all. The number may have been KiB.
    Bytes,
    /// A lone `m`, which may have been minutes.
    SmallM,
    Other,
}

impl Run {
    /// A past run at the side `n`, with a peak of `peak_bytes`.
    pub fn new(n: u64, peak_bytes: u64) -> Self {
        Self {
            n,
            shape: None,
            peak_bytes,
            seconds: None,
            address_space_bytes: None,
            ranks: None,
            nodes: None,
            scope: FigureScope::Rank,
            bound: Bound::Peak,
            granted_bytes: None,
            job: None,
            rounding: 0,
            origin: Origin::Typed(TypedUnit::Bytes),
            lacks_a_scope: false,
            as_one_length: None,
        }
    }

    /// A past run on a grid of this `shape`, which need not have the proportions of the plan.
    pub fn of_shape(shape: &[u64], peak_bytes: u64) -> Self {
        let longest = shape.iter().copied().max().unwrap_or(0);
        Self { shape: Some(shape.into()), ..Self::new(longest, peak_bytes) }
    }

    /// Marks the peak as that of the fullest rank in a job of `ranks` ranks, like `sacct`'s `MaxRSS`.
    #[must_use]
    pub fn on_ranks(self, ranks: u32) -> Self {
        Self { ranks: Some(ranks), ..self }
    }

    /// Marks the peak as that of the fullest node in a job of `nodes` nodes and `ranks` ranks in all.
    #[must_use]
    pub fn of_a_node(self, nodes: u32, ranks: u32) -> Self {
        Self { scope: FigureScope::Node, nodes: Some(nodes), ranks: Some(ranks), ..self }
    }

    /// Marks the peak as the sum over all the job's `ranks`, as PBS reports it.
    #[must_use]
    pub fn of_a_job(self, ranks: u32) -> Self {
        Self { scope: FigureScope::Job, ranks: Some(ranks), ..self }
    }

    /// Marks the figure as a memory limit under which the run finished, so that it needs at most that.
    #[must_use]
    pub fn ran(self) -> Self {
        Self { bound: Bound::Ran, rounding: 0, ..self }
    }

    /// Marks the figure as the memory limit at which the run was killed, so that it needs more.
    #[must_use]
    pub fn killed(self) -> Self {
        Self { bound: Bound::Killed, rounding: 0, ..self }
    }

    /// The command-line option that gives this kind of run, for naming in an error.
    pub(crate) fn option(&self) -> &'static str {
        match self.bound {
            _ if self.origin == Origin::Scheduler => "--job",
            Bound::Peak | Bound::AtLeast => "--run",
            Bound::Ran => "--ran",
            Bound::Killed => "--killed",
        }
    }

    /// Whether the figure is the run's memory limit, and not a measurement.
    pub(crate) fn is_a_limit(&self) -> bool {
        let is_typed_as_one = matches!(self.bound, Bound::Ran | Bound::Killed);
        self.job.as_ref().map_or(is_typed_as_one, |job| job.exceeded_limit().is_some())
    }

    /// How many ranks the figure covers.
    pub(crate) fn ranks_in_figure(&self) -> u32 {
        let ranks = self.ranks.unwrap_or(1);
        match self.scope {
            FigureScope::Rank => 1,
            FigureScope::Node => ranks.div_ceil(self.nodes.unwrap_or(1)),
            FigureScope::Job => ranks,
        }
    }

    /// Its grid and its ranks, in words.
    pub(crate) fn name(&self) -> String {
        let ranks = self.ranks.map(|ranks| format!(" on {}", counted(ranks, "rank")));
        crate::text::grid_name(self.shape().unwrap_or(&[self.n])) + &ranks.unwrap_or_default()
    }

    /// The trial on the grid of `model` at N = `n`. A peak that the program printed replaces the measured one.
    #[cfg(feature = "measure")]
    pub(crate) fn made(model: &Model, n: u64, usage: &crate::process::Usage) -> Self {
        let peak = usage.peak();
        Self {
            shape: Some(model.unrounded(n)),
            seconds: Some(usage.seconds),
            address_space_bytes: usage.printed.is_none().then_some(usage.address_space_bytes),
            rounding: peak.rounding,
            origin: Origin::Trial { is_printed: usage.printed.is_some() },
            ..Self::new(n, peak.bytes)
        }
    }

    /// This run, with another figure.
    #[cfg(feature = "measure")]
    pub(crate) fn with_peak(&self, bytes: f64) -> Self {
        Self { peak_bytes: (bytes as u64).max(1), ..self.clone() }
    }

    /// How many axes the run was stated to have, if it was given as a shape.
    pub(crate) fn dims(&self) -> Option<usize> {
        self.shape.as_ref().map(Vec::len)
    }

    /// This run with its shape filled in, as one of the grids of `model`.
    pub(crate) fn shaped_by(&self, model: &Model) -> Result<Self, Error> {
        let dims = model.axes().len();
        let at_side = |n| Ok(Self { n, shape: Some(model.unrounded(n)), ..self.clone() });
        match (&self.shape, self.as_one_length) {
            (None, _) => at_side(self.n),
            (_, Some(length)) if dims == 1 => at_side(length),
            (Some(shape), _) if shape.len() == dims => Ok(self.clone()),
            (Some(shape), _) => {
                let reason = format!(
                    "{} has {} axes, but the grid has {}; give every run as many axes as the grid, \
                     and check --dims",
                    join(shape, "x"),
                    shape.len(),
                    counted(dims as u32, "dimension")
                );
                Err(Error::option(self.option(), reason))
            }
        }
    }

    /// A `Grid` with the run's lengths, and with the ranks and the memory budget of `model`.
    pub(crate) fn grid_in(&self, model: &Model) -> Grid {
        model.with_lengths(self.shape().unwrap_or(&model.unrounded(self.n)))
    }

    pub(crate) fn figure(&self) -> Figure {
        Figure { bytes: self.peak_bytes, rounding: self.rounding }
    }

    pub(crate) fn known_seconds(&self) -> Option<f64> {
        self.seconds
    }

    #[cfg(feature = "cli")]
    pub(crate) fn address_space_bytes(&self) -> Option<u64> {
        self.address_space_bytes
    }

    /// The side. For a run that was given as a shape, this is its longest axis.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The length of each axis. The runs of a result always have it, and a run that was given by
    /// its side alone does not.
    pub fn shape(&self) -> Option<&[u64]> {
        self.shape.as_deref()
    }

    /// The peak memory use of all its processes together or, with [`ranks`](Self::ranks), of the fullest rank,
    /// the fullest node or the whole job. For a run that [`ran`](Self::ran) or was [`killed`](Self::killed), it is
    /// the memory limit.
    pub fn peak_bytes(&self) -> u64 {
        self.peak_bytes
    }

    /// The ranks that it ran on, if they are known.
    pub fn ranks(&self) -> Option<u32> {
        self.ranks
    }

    /// The nodes that it ran on, if they are known.
    pub fn nodes(&self) -> Option<u32> {
        self.nodes
    }

    /// Its job's memory limit per node, if the scheduler's report has it.
    pub fn granted_bytes(&self) -> Option<u64> {
        self.granted_bytes
    }

    /// Its wall-clock time. NaN for a past run.
    pub fn seconds(&self) -> f64 {
        self.seconds.unwrap_or(f64::NAN)
    }
}

/// Predicts the seconds of a run of `model` at N = `n` from timed `runs` in increasing order. The shortest run is
/// taken for the start-up time, and the rest of the largest run's time is scaled by points × log(points).
pub(crate) fn seconds_for(runs: &[Run], model: &Model, n: u64) -> f64 {
    let mut finished = runs.iter().filter(|run| run.bound == Bound::Peak);
    let start_up = finished.clone().map(Run::seconds).fold(f64::MAX, f64::min);
    let largest = finished.next_back().expect("a run has finished");
    let work = |n: u64| {
        let points = model.points(n).to_f64();
        points * points.log2()
    };
    start_up + (largest.seconds() - start_up) * work(n) / work(largest.n)
}
