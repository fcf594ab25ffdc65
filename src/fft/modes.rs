//! Which modes a dealiased transform keeps, and so which of its lines need transforming.

use std::ops::Range;

/// The indices along one axis of a spectrum, of which one run may be dropped.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Band {
    length: usize,
    /// At the end, and empty, if all are kept.
    dropped: Range<usize>,
}

impl Band {
    pub(super) fn whole(length: usize) -> Self {
        Self { length, dropped: length..length }
    }

    /// Wavenumbers from −`most` to `most`. The negative ones are stored last.
    pub(super) fn symmetric(length: usize, most: usize) -> Self {
        if most >= length / 2 {
            return Self::whole(length);
        }
        Self { length, dropped: most + 1..length - most }
    }

    /// Wavenumbers from 0 to `most`, on the halved axis of a real grid.
    pub(super) fn half(length: usize, most: usize) -> Self {
        Self { length, dropped: most.min(length - 1) + 1..length }
    }

    pub(super) fn dropped(&self) -> Range<usize> {
        self.dropped.clone()
    }

    fn kept(&self) -> usize {
        self.length - self.dropped.len()
    }
}

/// The columns of a block that hold kept modes: those whose index on each later axis is kept.
///
/// They are counted from 0, with no gaps, so that threads can divide them evenly.
pub(super) struct KeptColumns {
    /// The later axes, up to the last that drops anything.
    bands: Vec<Band>,
    /// The columns for each index of those, which are all kept.
    inner: usize,
}

impl KeptColumns {
    pub(super) fn new(later_axes: &[Band]) -> Self {
        let last_cut = later_axes.iter().rposition(|band| !band.dropped.is_empty());
        let (bands, whole) = later_axes.split_at(last_cut.map_or(0, |axis| axis + 1));
        Self { bands: bands.into(), inner: whole.iter().map(|band| band.length).product() }
    }

    pub(super) fn count(&self) -> usize {
        self.inner * self.bands.iter().map(Band::kept).product::<usize>()
    }

    /// The columns of the block from the `nth` kept one to the next that is dropped, or fewer.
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
