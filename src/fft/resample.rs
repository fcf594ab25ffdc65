//! Fourier resampling: from a field's spectrum on one grid to its spectrum on another.
//!
//! A mode that both grids have is copied, and scaled by the ratio of their sizes. The others are
//! dropped, or added as zeros. The smaller grid's Nyquist mode is treated as in
//! `scipy.signal.resample`. From 4 points to 6, X[2] is split equally between k = 2 and k = −2.
//! From 6 points to 4, those two are summed.

use bytemuck::{cast_slice, cast_slice_mut, fill_zeroes};
use num_complex::Complex;

use super::{
    engine::{LEAST_BLOCKS_PER_THREAD, SHARING_VALUES, TASKS_PER_THREAD},
    float::Float,
    modes::AxisModes,
    passes::sweep::Strided,
    problem::Problem,
    threads::workers::Crew,
};
use crate::{error::Error, grid::axis::Transform};

/// The processor prefetches longer runs of values by itself.
const LONGEST_PREFETCH: usize = 256;

/// The indices of up to two source modes that add up to one target mode, and the weight of their sum.
type Sources = ([Option<usize>; 2], f64);

/// One axis, on the source grid and on the target grid.
#[derive(Clone, Copy)]
struct AxisPair {
    source: AxisModes,
    target: AxisModes,
}

impl AxisPair {
    fn new(source: &Problem, target: &Problem, axis: usize) -> Self {
        Self { source: source.modes(axis), target: target.modes(axis) }
    }

    /// Twice the Nyquist wavenumber of the smaller grid.
    fn shorter_period(&self) -> usize {
        self.source.period().min(self.target.period())
    }

    /// The source modes that make up the target's mode at `index`.
    #[inline]
    fn sources(&self, index: usize) -> Sources {
        let Self { source, target } = self;
        if target.transform == Transform::None {
            return ([Some(index), None], 1.0);
        }
        let k = target.wavenumber(index);
        if 2 * k.unsigned_abs() > self.shorter_period() || target.index_of(k).is_none() {
            return ([None, None], 0.0);
        }
        let is_nyquist = 2 * k.unsigned_abs() == self.shorter_period();
        let is_summed = is_nyquist && target.points < source.points;
        let is_split = is_nyquist && target.points > source.points;
        let indices = [source.index_of(k), source.index_of(-k).filter(|_| is_summed)];
        (indices, if is_split { 0.5 } else { 1.0 })
    }
}

/// The resampling of the last axis. It is worked out once, since rows can be short.
struct Row {
    /// The number of modes at the start of a row, and at its end, that are simply copied.
    low: usize,
    high: usize,
    /// The first and last target index between those, each with its sources and their weight. Only
    /// these two can be Nyquist modes.
    edges: [Option<(usize, Sources)>; 2],
    is_halved: bool,
}

impl Row {
    fn new(pair: AxisPair) -> Self {
        let AxisPair { source, target } = pair;
        let kept = source.max_wavenumber.min(target.max_wavenumber);
        let largest = kept.min((pair.shorter_period() - 1) / 2);
        let low = if target.transform == Transform::None { target.points } else { largest + 1 };
        let high = if target.has_negative_wavenumbers() { largest } else { 0 };
        let mut middle = low..target.stored() - high;
        let edges = [middle.next(), middle.next_back()];
        let edges = edges.map(|edge| edge.map(|index| (index, pair.sources(index))));
        Self { low, high, edges, is_halved: target.halved }
    }

    #[inline]
    fn write<T: Float>(&self, term: Term<T>, out: &mut [Complex<T>]) {
        let Term { values, opposite, weight, is_added } = term;
        // Skipping the dropped modes interrupts the processor's own prefetching.
        if out.len() < values.len() {
            let rows = Strided { start: values.as_ptr().cast_mut(), stride: values.len() };
            rows.at(2, 0).prefetch::<false>(self.low.min(LONGEST_PREFETCH) + 1);
            let high = rows.at(2, values.len() - self.high);
            high.prefetch::<false>(self.high.min(LONGEST_PREFETCH));
        }
        let copy = |from: &[Complex<T>], to: &mut [Complex<T>]| {
            for (&from, to) in cast_slice::<_, T>(from).iter().zip(cast_slice_mut(to)) {
                *to = if is_added { *to + from * weight } else { from * weight };
            }
        };
        let middle = self.low..out.len() - self.high;
        copy(&values[..self.low], &mut out[..self.low]);
        if !is_added {
            fill_zeroes(&mut out[middle.clone()]);
        }
        copy(&values[values.len() - self.high..], &mut out[middle.end..]);
        for edge in self.edges {
            let Some((index, ([Some(first), second], share))) = edge else { continue };
            let second = match second {
                Some(from) if self.is_halved => opposite[from].conj(),
                Some(from) => values[from],
                None => Complex::from(T::zero()),
            };
            out[index] = out[index] + (values[first] + second).scale(weight * T::nearest(share));
        }
    }
}

/// A block of the source, and how it contributes to a block of the target. A block is the subarray left
/// by fixing the indices of the leading axes.
#[derive(Clone, Copy)]
struct Term<'a, T> {
    values: &'a [Complex<T>],
    /// The source block whose wavenumbers on the earlier axes are negated. A real grid stores no
    /// negative wavenumbers on its last axis, so those modes are read from this block and conjugated.
    opposite: &'a [Complex<T>],
    weight: T,
    /// Whether it is added to an earlier term. The first one overwrites the target.
    is_added: bool,
}

/// Two grids between which a spectrum can be resampled.
pub(super) struct Resampling<'a> {
    source: &'a Problem,
    target: &'a Problem,
    last_axis: usize,
    row: Row,
}

impl<'a> Resampling<'a> {
    /// Fails unless the grids differ only in the lengths of transformed axes.
    pub(super) fn new(source: &'a Problem, target: &'a Problem) -> Result<Self, Error> {
        let dims = source.lengths.len().max(target.lengths.len());
        for axis in 0..dims {
            let (source, target) = (source.modes(axis), target.modes(axis));
            let reason = if source.transform != target.transform {
                format!(
                    "needs the same transforms on both grids, but axis {axis} has {} in the \
                     source and {} here",
                    source.transform, target.transform
                )
            } else if source.halved != target.halved {
                "needs two complex grids, or two real grids that halve the same axis".into()
            } else if source.transform == Transform::None && source.points != target.points {
                format!(
                    "cannot change the length of axis {axis} from {} to {}, because that axis is \
                     not transformed",
                    source.points, target.points
                )
            } else {
                continue;
            };
            return Err(Error::option("resample", reason));
        }
        let last_axis = dims - 1;
        let row = Row::new(AxisPair::new(source, target, last_axis));
        Ok(Self { source, target, last_axis, row })
    }

    /// Writes all of `out`, on the threads of `crew`. Both arrays have their grid's shape.
    pub(super) fn run<T: Float>(
        &self,
        source: &[Complex<T>],
        out: &mut [Complex<T>],
        crew: &Crew<T>,
    ) {
        let weight = T::nearest(self.target.points() / self.source.points());
        let term = Term { values: source, opposite: source, weight, is_added: false };
        self.write_block(0, term, out, Some(crew).filter(|crew| crew.size() > 1));
    }

    /// Resamples a block along `axis` and all later axes.
    fn write_block<T: Float>(
        &self,
        axis: usize,
        term: Term<T>,
        out: &mut [Complex<T>],
        crew: Option<&Crew<T>>,
    ) {
        if axis == self.last_axis {
            return self.row.write(term, out);
        }
        let pair = AxisPair::new(self.source, self.target, axis);
        let length = pair.target.stored();
        let source_stride = term.values.len() / pair.source.stored();
        let out_stride = out.len() / length;
        let write_from = |first: usize, blocks: &mut [Complex<T>], crew| {
            for (index, block) in (first..).zip(blocks.chunks_exact_mut(out_stride)) {
                let (sources, weight) = pair.sources(index);
                let mut is_added = term.is_added;
                for from in sources.into_iter().flatten() {
                    let is_reflected = from > 0 && pair.source.has_negative_wavenumbers();
                    let opposite = if is_reflected { pair.source.points - from } else { from };
                    let inner = Term {
                        values: &term.values[from * source_stride..][..source_stride],
                        opposite: &term.opposite[opposite * source_stride..][..source_stride],
                        weight: term.weight * T::nearest(weight),
                        is_added,
                    };
                    self.write_block(axis + 1, inner, block, crew);
                    is_added = true;
                }
                if !is_added {
                    fill_zeroes(block);
                }
            }
        };
        match crew.filter(|_| out.len() >= SHARING_VALUES) {
            Some(crew) if length >= LEAST_BLOCKS_PER_THREAD * crew.size() => {
                let in_a_task = length.div_ceil(crew.size() * TASKS_PER_THREAD);
                let tasks = out.chunks_mut(in_a_task * out_stride).enumerate();
                crew.share(tasks, |_, (task, blocks)| write_from(task * in_a_task, blocks, None));
            }
            crew => write_from(0, out, crew),
        }
    }
}
