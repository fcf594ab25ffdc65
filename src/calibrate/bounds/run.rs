//! One run of a program, whether it was watched, printed its peak, or is past.

use std::str::FromStr;

use crate::{
    error::Error,
    grid::{fixed::Grid, model::Model, shape::Shape},
    input::{Figure, power, unit_bytes},
    text::{counted, join},
};

/// One run of a program. A past one is read from `GRID=PEAK`, or from `GRID=PEAK@RANKS` if the peak
/// is that of the fullest rank. The grid is a side such as `256`, or a shape such as `512x256x256`.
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
    n: u64,
    shape: Option<Vec<u64>>,
    peak_bytes: u64,
    seconds: Option<f64>,
    /// The most address space of any one process.
    address_space_bytes: Option<u64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    ranks: Option<u32>,
    /// By how much the true peak may differ, as its digits were rounded.
    #[cfg_attr(feature = "serde", serde(skip))]
    rounding: u64,
    #[cfg_attr(feature = "serde", serde(skip))]
    unit: TypedUnit,
    /// The other reading of a shape such as `10^6`, which a 1-D grid takes.
    #[cfg_attr(feature = "serde", serde(skip))]
    as_one_length: Option<u64>,
}

/// The unit that a peak was typed with, as far as it points to a slip.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TypedUnit {
    /// Bytes, or no unit at all. The number may have been KiB.
    Bytes,
    /// A lone `m`, which may have been minutes.
    SmallM,
    Other,
}

impl Run {
    /// A past run at the side `n`, with a peak of so many bytes.
    pub fn new(n: u64, peak_bytes: u64) -> Self {
        Self {
            n,
            shape: None,
            peak_bytes,
            seconds: None,
            address_space_bytes: None,
            ranks: None,
            rounding: 0,
            unit: TypedUnit::Bytes,
            as_one_length: None,
        }
    }

    /// A past run on a grid of this `shape`, which need not have the proportions of the plan.
    pub fn of_shape(shape: &[u64], peak_bytes: u64) -> Self {
        let longest = shape.iter().copied().max().unwrap_or(0);
        Self { shape: Some(shape.into()), ..Self::new(longest, peak_bytes) }
    }

    /// Makes the peak that of the fullest of so many `ranks`, as `sacct` gives `MaxRSS`.
    #[must_use]
    pub fn on_ranks(self, ranks: u32) -> Self {
        Self { ranks: Some(ranks), ..self }
    }

    /// A run that was made here, on the grid of `model` at N = `n`. A peak that it printed stands in
    /// place of the one that was seen.
    #[cfg(feature = "measure")]
    pub(crate) fn made(model: &Model, n: u64, usage: &crate::process::Usage) -> Self {
        let peak = usage.peak();
        Self {
            shape: Some(model.unpadded(n)),
            seconds: Some(usage.seconds),
            address_space_bytes: usage.printed.is_none().then_some(usage.address_space_bytes),
            rounding: peak.rounding,
            ..Self::new(n, peak.bytes)
        }
    }

    /// How many axes the run was stated to have, if it was given as a shape.
    pub(crate) fn dims(&self) -> Option<usize> {
        self.shape.as_ref().map(Vec::len)
    }

    /// This run with its shape filled in, as one of the grids of `model`.
    pub(crate) fn shaped_by(&self, model: &Model) -> Result<Self, Error> {
        let dims = model.axes().len();
        let at_side = |n| Ok(Self { n, shape: Some(model.unpadded(n)), ..self.clone() });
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
                Err(Error::option("--run", reason))
            }
        }
    }

    /// The run's grid on the ranks and in the memory of `model`.
    pub(crate) fn grid_in(&self, model: &Model) -> Grid {
        model.with_lengths(self.shape().unwrap_or(&model.unpadded(self.n)))
    }

    pub(crate) fn figure(&self) -> Figure {
        Figure { bytes: self.peak_bytes, rounding: self.rounding }
    }

    pub(crate) fn typed_unit(&self) -> TypedUnit {
        self.unit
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

    /// The most that all its processes held at once or, with [`ranks`](Self::ranks), the fullest.
    pub fn peak_bytes(&self) -> u64 {
        self.peak_bytes
    }

    /// The ranks that it ran on, if its peak is one rank's.
    pub fn ranks(&self) -> Option<u32> {
        self.ranks
    }

    /// From its start to its end. NaN for a past run.
    pub fn seconds(&self) -> f64 {
        self.seconds.unwrap_or(f64::NAN)
    }
}

impl FromStr for Run {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        read(text).map_err(|why| {
            let example = "A run looks like 256=3.4G, 512x256x256=4G, or 256=610M@64 on 64 ranks";
            Error::parse(text, "a run", format!("{why}. {example}"))
        })
    }
}

fn read(text: &str) -> Result<Run, String> {
    // A shape may have signs of its own, as in nx=512,ny=256.
    let (grid, rest) = text.rsplit_once('=').ok_or("it has no =")?;
    let (peak, ranks) = match rest.split_once('@') {
        Some((peak, ranks)) => (peak, Some(read_ranks(ranks)?)),
        None => (rest, None),
    };
    let (peak, unit) = Figure::of_size(peak)?;
    let unit = match unit.as_str() {
        "m" => TypedUnit::SmallM,
        unit if unit_bytes(unit) == Ok(1) => TypedUnit::Bytes,
        _ => TypedUnit::Other,
    };
    Ok(Run { ranks, rounding: peak.rounding, unit, ..read_grid(grid, peak.bytes)? })
}

fn read_ranks(text: &str) -> Result<u32, String> {
    let count = power(text.trim_end().trim_end_matches("ranks"))?;
    count.try_into().map_err(|_| "it has too many ranks".into())
}

fn read_grid(text: &str, peak_bytes: u64) -> Result<Run, String> {
    let as_one_length = power(text).ok();
    let (shape, ambiguity) = match (Shape::read(text), as_one_length) {
        (Ok(read), _) => read,
        (Err(_), Some(side)) => return Ok(Run::new(side, peak_bytes)),
        (Err(error), None) => return Err(error.into_reason()),
    };
    let lengths = shape.lengths().ok_or("its shape holds N; give the lengths that were run")?;
    match (&lengths[..], as_one_length.filter(|_| ambiguity.is_some())) {
        // Digits in groups, such as 16 777 216, are more likely one number than a flat box.
        (&[side], _) | (_, Some(side)) => Ok(Run::new(side, peak_bytes)),
        _ => Ok(Run { as_one_length, ..Run::of_shape(&lengths, peak_bytes) }),
    }
}
