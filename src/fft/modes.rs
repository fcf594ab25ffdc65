//! The modes along one axis of a spectrum: their wavenumbers, and which of them dealiasing keeps.
//!
//! A periodic axis of 8 points stores the wavenumbers 0, 1, 2, 3, −4, −3, −2, −1. With a maximum
//! wavenumber of 2, the indices 3 to 5 are dropped, and lines through them need no transform.

use std::ops::Range;

use crate::grid::axis::Transform;

/// One axis of a spectrum.
#[derive(Debug, Clone, Copy)]
pub(crate) struct AxisModes {
    /// The grid points along the axis.
    pub(super) points: usize,
    pub(super) transform: Transform,
    /// Whether this is the axis of a real grid that stores no negative wavenumbers.
    pub(super) halved: bool,
    /// The largest |k| that is kept.
    pub(super) max_wavenumber: usize,
}

impl AxisModes {
    /// The number of modes in the array.
    pub(super) fn stored(&self) -> usize {
        if self.halved { self.points / 2 + 1 } else { self.points }
    }

    pub(super) fn has_negative_wavenumbers(&self) -> bool {
        self.transform == Transform::Fft && !self.halved
    }

    /// The wavelength of k = 1 in grid steps, which is twice the Nyquist wavenumber. It is also the
    /// factor by which a forward and an unscaled inverse transform multiply a field.
    pub(super) fn period(&self) -> usize {
        match self.transform {
            Transform::Fft => self.points,
            Transform::Dct1 => 2 * (self.points - 1),
            Transform::Dst1 => 2 * (self.points + 1),
            Transform::Dct | Transform::Dst => 2 * self.points,
            Transform::None => 1,
        }
    }

    /// The wavenumber at index 0. A sine series has no constant term.
    fn first_wavenumber(&self) -> usize {
        matches!(self.transform, Transform::Dst1 | Transform::Dst).into()
    }

    pub(super) fn wavenumber(&self, index: usize) -> isize {
        if self.transform == Transform::None {
            0
        } else if self.has_negative_wavenumbers() && 2 * index >= self.points {
            index as isize - self.points as isize
        } else {
            (index + self.first_wavenumber()) as isize
        }
    }

    /// Where the wavenumber `k` is stored, if it is kept. An axis with no negative wavenumbers gives
    /// the index of |k|. `k` is at most the Nyquist wavenumber in size.
    pub(super) fn index_of(&self, k: isize) -> Option<usize> {
        let size = k.unsigned_abs();
        let index = if k < 0 && self.has_negative_wavenumbers() {
            self.points - size
        } else {
            size.checked_sub(self.first_wavenumber())?
        };
        (size <= self.max_wavenumber && index < self.stored()).then_some(index)
    }

    /// The indices whose |k| exceeds the maximum. If there are none, the range is at the axis's end.
    pub(super) fn dropped(&self) -> Range<usize> {
        let length = self.stored();
        let max_wavenumber = self.max_wavenumber.min(length);
        let start = max_wavenumber + 1 - self.first_wavenumber();
        let end = if self.has_negative_wavenumbers() { length - max_wavenumber } else { length };
        if start < end { start..end } else { length..length }
    }
}

/// The indices along one axis, of which one contiguous range is dropped.
struct Band {
    length: usize,
    dropped: Range<usize>,
}

impl Band {
    fn kept(&self) -> usize {
        self.length - self.dropped.len()
    }
}

/// The columns that a pass along one axis must transform: those whose index on every later axis is kept.
///
/// They are numbered from 0, with no gaps, so that threads can divide them evenly.
pub(super) struct KeptColumns {
    /// The later axes, up to the last that drops anything.
    bands: Vec<Band>,
    /// The product of the lengths of the axes after those.
    inner: usize,
}

impl KeptColumns {
    pub(super) fn new(later_axes: &[AxisModes]) -> Self {
        let last_cut = later_axes.iter().rposition(|axis| !axis.dropped().is_empty());
        let (cut, whole) = later_axes.split_at(last_cut.map_or(0, |axis| axis + 1));
        let band = |axis: &AxisModes| Band { length: axis.stored(), dropped: axis.dropped() };
        Self {
            bands: cut.iter().map(band).collect(),
            inner: whole.iter().map(AxisModes::stored).product(),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.inner * self.bands.iter().map(Band::kept).product::<usize>()
    }

    /// A range of adjacent kept columns that starts at the `nth` kept one. It ends at the next dropped
    /// column or sooner, and has no end if none is dropped.
    pub(super) fn run_from(&self, nth: usize) -> Range<usize> {
        let Some(innermost) = self.bands.last() else { return nth..usize::MAX };
        let mut rest = nth / self.inner;
        let mut start = nth % self.inner;
        let mut stride = self.inner;
        let place = rest % innermost.kept();
        let is_low = place < innermost.dropped.start;
        let end_place = if is_low { innermost.dropped.start } else { innermost.kept() };
        let length = (end_place - place) * self.inner - start;
        for band in self.bands.iter().rev() {
            let place = rest % band.kept();
            let skipped = if place < band.dropped.start { 0 } else { band.dropped.len() };
            start += (place + skipped) * stride;
            stride *= band.length;
            rest /= band.kept();
        }
        start..start + length
    }
}
