//! Finds the *fast sides*: the values of N at which every axis of a shape has an FFT of smooth length. For the shape
//! `NxN+1` with a DCT-I on the second axis, the FFTs have lengths N and 2N, so both must be smooth numbers.

use std::{fmt, ops::RangeInclusive};

use super::{axis::Axis, side::Side};
use crate::{
    error::Error,
    smooth::{LengthRule, common_multiple},
    wide::gcd,
};

/// The most fast lengths that one search tries against the other axes.
const MOST_TRIALS: usize = 3_000_000;

/// A search from N first looks at a window of 64 + N/64 sides.
const FIRST_WINDOW: u64 = 64;

/// The next fast side above N counts as nearby if it is at most this, or at most 4N.
const ALWAYS_NEARBY: u64 = 1 << 24;

/// The *allowed* values of N: those at which every axis is a whole, fast length and pads without rounding.
///
/// If every FFT length is proportional to N, `LengthRule` solves for them directly. A DCT-I, a DST-I or an offset
/// breaks that, and then the fast lengths of one axis are tested in order against the other axes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FastSides {
    /// The axes that depend on N.
    axes: Vec<Axis>,
    /// Divides every allowed N.
    step: u64,
    strategy: Strategy,
}

#[derive(Debug, Clone, PartialEq)]
enum Strategy {
    /// No axis is transformed, so every multiple of the step is allowed.
    Any,
    /// N is the step times a length of this rule.
    Solve(LengthRule),
    /// Try the fast lengths of the axis at this index.
    Scan(usize),
}

impl FastSides {
    /// The fast sides for those `axes` that depend on N. With `even`, a real-to-complex FFT must have an even length.
    pub(crate) fn new(axes: &[Axis], even: bool) -> Result<Self, Error> {
        let mut axes: Vec<_> =
            axes.iter().filter(|axis| axis.side.depends_on_n()).cloned().collect();
        if axes.is_empty() {
            let reason = "needs an axis that contains N; use `check` for a fixed grid";
            return Err(Error::option("--shape", reason));
        }
        let mut step = 1;
        for axis in &mut axes {
            if even && axis.halved {
                axis.rule = axis.rule.clone().multiple_of(2)?;
            }
            if axis.halved {
                axis.keep_even_if_padded();
            }
            step = common_multiple(step, step_of(axis)?)?;
        }

        let transformed = || axes.iter().filter(|axis| axis.is_transformed());
        let strategy = match axes.iter().position(Axis::is_transformed) {
            None => Strategy::Any,
            Some(_) if !has_offset(&axes) && transformed().all(Axis::is_proportional) => {
                let mut rules = transformed().map(|axis| match axis.padded(axis.side.at(step)) {
                    u64::MAX => Err(Error::overflow("the shortest allowed axis")),
                    length => axis.rule.divided_by(length),
                });
                let mut all = rules.next().expect("an axis is transformed")?;
                for rule in rules {
                    all = all.intersect(&rule?)?;
                }
                Strategy::Solve(all)
            }
            Some(leader) => Strategy::Scan(leader),
        };
        Ok(Self { axes, step, strategy })
    }

    /// The smallest N at which every axis that depends on N has at least two points.
    pub(crate) fn least(&self) -> u64 {
        let least = self.axes.iter().map(|axis| axis.side.n_for(1).saturating_add(1));
        least.fold(2, u64::max)
    }

    /// The smallest allowed N from [`least`](Self::least) up.
    pub(crate) fn smallest(&self) -> Result<u64, Error> {
        let reason = "leaves no N at which every axis is fast; offset the axes that have another transform or \
                      padding, as in --shape NxN+1, or drop --multiple-of";
        self.next_nearby(self.least())?.ok_or(Error::option("the grid's description", reason))
    }

    /// The distance between successive values of N at which no axis needs rounding, before or after padding.
    #[cfg(feature = "measure")]
    pub(crate) fn whole_step(&self) -> u64 {
        self.step_between(|axis| Ok(axis.pad.factor.denominator))
    }

    /// The least change in N that changes every axis's length by a multiple of `typed(axis)`.
    fn step_between(&self, typed: impl Fn(&Axis) -> Result<u64, Error>) -> u64 {
        let with = |all, axis: &Axis| common_multiple(all, step_for(axis.side, typed(axis)?)?);
        self.axes.iter().try_fold(1, with).unwrap_or(u64::MAX)
    }

    /// Whether every axis is a whole length at N = `n`, and pads without rounding.
    fn is_whole(&self, n: u64) -> bool {
        self.axes.iter().all(|axis| {
            axis.side.is_whole(n) && axis.side.at(n).is_multiple_of(axis.pad.factor.denominator)
        })
    }

    /// Whether every FFT's length has only allowed prime factors at N = `n`. Required multiples are ignored.
    #[cfg(feature = "measure")]
    pub(crate) fn is_smooth(&self, n: u64) -> bool {
        self.axes.iter().all(|axis| axis.is_smooth(axis.side.at(n)))
    }

    fn allows(&self, n: u64) -> bool {
        self.is_whole(n) && self.axes.iter().all(|axis| axis.is_offered(axis.side.at(n)))
    }

    /// The largest allowed N up to `n`, if there is one.
    pub(crate) fn prev(&self, n: u64) -> Result<Option<u64>, Error> {
        let steps = match &self.strategy {
            Strategy::Solve(rule) => match rule.prev(n / self.step) {
                Err(Error::NoSmallerLength { .. }) => return Ok(None),
                found => found?,
            },
            Strategy::Any if !has_offset(&self.axes) => n / self.step,
            _ => return self.first_allowed(1..=n, true),
        };
        Ok(Some(steps * self.step).filter(|&n| n > 0))
    }

    /// As `prev`, but no smaller than [`least`](Self::least), so that it can be a plan's N.
    pub(crate) fn prev_usable(&self, n: u64) -> Result<Option<u64>, Error> {
        Ok(self.prev(n)?.filter(|&n| n >= self.least()))
    }

    /// The largest allowed N up to `n` that is also `wanted`, if there is one.
    pub(crate) fn prev_where(
        &self,
        n: u64,
        wanted: impl Fn(u64) -> bool,
    ) -> Result<Option<u64>, Error> {
        let sparseness = if self.strategy == Strategy::Any { 0 } else { n / FIRST_WINDOW };
        self.search(self.least()..=n, true, FIRST_WINDOW + sparseness, wanted)
    }

    /// The largest allowed N up to `most` that meets `condition`, which must stay false once it is false as N grows.
    /// Only allowed sides are tried, since a slow one may need far more workspace than a larger fast one.
    #[cfg(feature = "cluster")]
    pub(crate) fn largest_where(&self, most: u64, condition: impl Fn(u64) -> bool) -> Option<u64> {
        let allowed = |n| self.prev_usable(n).ok().flatten();
        allowed(crate::wide::largest_where(most, |n| allowed(n).is_none_or(&condition)))
    }

    /// The largest allowed N up to `bound` that `fits`. Nearly all do, so the largest allowed one is tried first.
    pub(crate) fn largest_fitting(
        &self,
        bound: u64,
        fits: impl Fn(u64) -> bool,
    ) -> Result<Option<u64>, Error> {
        match self.prev_usable(bound)? {
            // Under `--pencil auto`, the grid at `bound` may allow a better process grid than this one, and cost less.
            Some(n) if !fits(n) => self.prev_where(bound, fits),
            found => Ok(found),
        }
    }

    /// The smallest allowed N from `n` up. A scan gives up past `last`, but a direct solution may lie beyond it.
    pub(crate) fn next(&self, n: u64, last: u64) -> Result<Option<u64>, Error> {
        let steps = match &self.strategy {
            Strategy::Solve(rule) => match rule.next(n.div_ceil(self.step)) {
                Err(Error::Overflow { .. }) => return Ok(None),
                found => found?,
            },
            Strategy::Any if !has_offset(&self.axes) => n.div_ceil(self.step),
            _ => return self.first_allowed(n.max(1)..=last, false),
        };
        Ok(steps.max(1).checked_mul(self.step))
    }

    /// The next allowed N from `n` up, if it is near enough to be of use.
    pub(crate) fn next_nearby(&self, n: u64) -> Result<Option<u64>, Error> {
        self.next(n, n.saturating_mul(4).max(ALWAYS_NEARBY))
    }

    /// The allowed N in `range`, in increasing order.
    pub(crate) fn within(&self, range: RangeInclusive<u64>) -> Result<Vec<u64>, Error> {
        Ok(self.candidates(range)?.into_iter().filter(|&n| self.allows(n)).collect())
    }

    /// A superset of the allowed N in `range`, in increasing order.
    fn candidates(&self, range: RangeInclusive<u64>) -> Result<Vec<u64>, Error> {
        let first = *range.start();
        let last = *range.end();
        let steps = first.div_ceil(self.step)..=last / self.step;
        let mut found: Vec<_> = match &self.strategy {
            Strategy::Any if (last - first) / self.step > MOST_TRIALS as u64 => {
                Err(too_much_work())?
            }
            Strategy::Any => steps.map(|steps| steps * self.step).collect(),
            Strategy::Solve(rule) => rule.range(steps)?.map(|steps| steps * self.step).collect(),
            Strategy::Scan(leader) => {
                let axis = &self.axes[*leader];
                let [shortest, longest] = [first, last].map(|n| axis.transformed(axis.side.at(n)));
                // A length of 1 is fast under any rule, so it is added separately. `u64::MAX` marks an overflow.
                let lengths = axis.rule.range(shortest.max(2)..=longest.min(u64::MAX - 1))?;
                let single = (shortest == 1).then(|| axis.side.n_for(1));
                let sides = lengths.map(|length| axis.side.n_for(axis.typed_for(length)));
                single.into_iter().chain(sides).filter(|n| range.contains(n)).collect()
            }
        };
        found.dedup();
        Ok(found)
    }

    /// The first allowed N in `range` or, going `down`, the last.
    fn first_allowed(&self, range: RangeInclusive<u64>, down: bool) -> Result<Option<u64>, Error> {
        let (first, last) = range.into_inner();
        if self.strategy != Strategy::Any {
            let origin = if down { last } else { first };
            return self.search(first..=last, down, FIRST_WINDOW + origin / FIRST_WINDOW, |_| true);
        }
        // Every length is fast here, so a side is allowed if the axes are multiples of certain numbers. That
        // pattern repeats with a fixed period. If one whole period has no allowed side, there is none.
        let period =
            self.step_between(|axis| common_multiple(axis.multiple, axis.pad.factor.denominator));
        let range = if down {
            first.max(last.saturating_sub(period))..=last
        } else {
            first..=last.min(first.saturating_add(period))
        };
        self.search(range, down, period, |_| true)
    }

    /// As `first_allowed`, among the N that are `wanted`. It tries a window of `width` values, then ever wider ones.
    fn search(
        &self,
        range: RangeInclusive<u64>,
        down: bool,
        mut width: u64,
        wanted: impl Fn(u64) -> bool,
    ) -> Result<Option<u64>, Error> {
        let (mut first, mut last) = range.into_inner();
        let mut trials = 0;
        while first <= last {
            let (start, end) = if down {
                (last.saturating_sub(width).max(first), last)
            } else {
                (first, first.saturating_add(width).min(last))
            };
            let mut candidates = self.candidates(start..=end)?;
            trials += candidates.len();
            if trials > MOST_TRIALS {
                return Err(too_much_work());
            }
            if down {
                candidates.reverse();
            }
            if let Some(n) = candidates.into_iter().find(|&n| self.allows(n) && wanted(n)) {
                return Ok(Some(n));
            }
            if down {
                last = start - 1;
            } else if end == last {
                break;
            } else {
                first = end + 1;
            }
            width = width.saturating_mul(4);
        }
        Ok(None)
    }
}

/// What N must be a multiple of, for this axis to be whole and to pad without rounding.
fn step_of(axis: &Axis) -> Result<u64, Error> {
    let typed = common_multiple(axis.multiple, axis.pad.factor.denominator)?;
    // If the offset is not a multiple of `typed`, no step ensures that the length is one, so `allows` tests each N.
    step_for(
        axis.side,
        if axis.side.offset().unsigned_abs().is_multiple_of(typed) { typed } else { 1 },
    )
}

/// The least change in N that changes `side` by a multiple of `typed`.
fn step_for(side: Side, typed: u64) -> Result<u64, Error> {
    let Side::Free { times, over, .. } = side else { return Ok(1) };
    over.checked_mul(typed / gcd(typed, times)).ok_or(Error::overflow("the smallest allowed N"))
}

fn has_offset(axes: &[Axis]) -> bool {
    axes.iter().any(|axis| axis.side.offset() != 0)
}

fn too_much_work() -> Error {
    let reason = format!("none of {MOST_TRIALS} sizes was fast on every axis");
    Error::TooMuchWork { reason }
}

impl fmt::Display for FastSides {
    /// Completes the sentence "N must be ...".
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.strategy {
            Strategy::Any if self.step == 1 => f.write_str("any length"),
            Strategy::Any => write!(f, "any multiple of {}", self.step),
            Strategy::Solve(rule) => f.write_str(&rule.describe_times(self.step)),
            Strategy::Scan(leader) => {
                let allowed = self.axes[*leader].rule.allowed();
                write!(f, "such that each FFT's length is a product of {allowed}")
            }
        }
    }
}

/// The first fast length of `axis` from `length` up, or `length` itself if none is near.
pub(super) fn next_fast(axis: &Axis, length: u64) -> u64 {
    /// No grid that fits anywhere has two axes as long as this. Such a length is not rounded, since that is slow.
    const LONGEST: u64 = 1 << 32;
    let sides = FastSides::new(&[Axis { side: Side::N, ..axis.clone() }], true)
        .ok()
        .filter(|_| length < LONGEST);
    sides.and_then(|sides| sides.next_nearby(length).ok()?).unwrap_or(length)
}

/// The nearest fast lengths at or below `length` and at or above it, on one axis.
pub(crate) fn either_side(axis: &Axis, length: u64) -> Vec<u64> {
    let Ok(sides) = FastSides::new(&[axis.in_place_of(length, Side::N)], true) else {
        return Vec::new();
    };
    [sides.prev(length), sides.next_nearby(length)].into_iter().flatten().flatten().collect()
}
