//! One axis of a grid, and which of its lengths are *fast*, or smooth enough for the FFT library.
//!
//! An axis has four lengths: the *typed* one that the user gives, the *padded* one, the *transformed* one of its FFT,
//! and the *stored* one of its array. For a real axis of 128 modes under `--pad 3/2`, they are 128, 192, 192 and 97.

use super::{pad::Pad, side::Side};
use crate::{input::named_enum, smooth::LengthRule};

named_enum! {
    /// The transform along an axis of m points after padding, which sets the length of the underlying FFT.
    ///
    /// ```
    /// use fftfit::{Planner, Transform};
    ///
    /// let dct = Planner::new().transform(&[Transform::Dct1]);
    /// assert!(dct.check(&[193], 1 << 30)?.fast() && !dct.check(&[192], 1 << 30)?.fast());
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    #[derive(Default)]
    pub enum Transform as "a transform" {
        /// Periodic: an FFT of m.
        #[default]
        Fft = "fft" | "fourier" | "periodic" | "dft",
        /// DCT-I, for both boundaries on the grid or Chebyshev-Lobatto points: an FFT of 2(m − 1).
        Dct1 = "dct1" | "dct-i" | "redft00",
        /// DST-I, for zero boundary values that are not stored: an FFT of 2(m + 1).
        Dst1 = "dst1" | "dst-i" | "rodft00",
        /// DCT-II to DCT-IV, as on staggered or Chebyshev-Gauss points: an FFT of m.
        Dct = "dct" | "dct2" | "dct3" | "dct4" | "dct-ii" | "dct-iii" | "dct-iv" | "redft10"
            | "redft01" | "redft11",
        /// DST-II to DST-IV: an FFT of m.
        Dst = "dst" | "dst2" | "dst3" | "dst4" | "dst-ii" | "dst-iii" | "dst-iv" | "rodft10"
            | "rodft01" | "rodft11",
        /// A batch, or finite differences: no FFT, so any length is fast.
        None = "none" | "batch",
    }
    unclear {
        "chebyshev" | "cheb" | "cosine" | "cos" => "write dct1 if both boundaries are grid points \
            (Lobatto), or dct if neither is (Gauss, as in Dedalus)",
        "sine" | "sin" => "write dst1 if the boundaries are a whole step beyond the end points, or dst if half \
                           a step",
    }
}

/// An axis with its padding, its transform and its fast lengths. Its methods take the typed length, which
/// `side` gives for any N.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Axis {
    pub(crate) side: Side,
    pub(crate) pad: Pad,
    pub(crate) transform: Transform,
    /// Whether this axis has the real-to-complex FFT, and so stores only half of its spectrum.
    pub(crate) halved: bool,
    /// The fast lengths of the FFT.
    pub(crate) rule: LengthRule,
    /// What the typed length must be a multiple of.
    pub(crate) multiple: u64,
}

impl Axis {
    pub(crate) fn padded(&self, typed: u64) -> u64 {
        self.pad.apply(typed)
    }

    /// The length of the FFT behind the axis, or 1 if there is none.
    pub(crate) fn transformed(&self, typed: u64) -> u64 {
        match (self.transform, self.padded(typed)) {
            (Transform::None, _) | (_, ..=1) => 1,
            (Transform::Dct1, m) => (m - 1).saturating_mul(2),
            (Transform::Dst1, m) => m.saturating_add(1).saturating_mul(2),
            (Transform::Fft | Transform::Dct | Transform::Dst, m) => m,
        }
    }

    /// The longest typed length whose FFT is no longer than `transformed`.
    pub(super) fn typed_for(&self, transformed: u64) -> u64 {
        self.pad.undo(match self.transform {
            Transform::Dct1 => transformed / 2 + 1,
            Transform::Dst1 => (transformed / 2).saturating_sub(1),
            _ => transformed,
        })
    }

    /// The number of values that an array stores along the axis.
    pub(crate) fn stored(&self, typed: u64) -> u64 {
        if self.halved { self.padded(typed) / 2 + 1 } else { self.padded(typed) }
    }

    /// The period of the lowest mode, in grid points.
    pub(crate) fn period(&self, typed: u64) -> u64 {
        match self.transform {
            Transform::Dct | Transform::Dst => self.padded(typed).saturating_mul(2),
            _ => self.transformed(typed),
        }
    }

    /// Whether the FFT's length is a fixed multiple of the typed one.
    pub(crate) fn is_proportional(&self) -> bool {
        self.pad.points == 0 && !matches!(self.transform, Transform::Dct1 | Transform::Dst1)
    }

    pub(crate) fn is_transformed(&self) -> bool {
        self.transform != Transform::None
    }

    /// Whether the FFT's length has only allowed factors.
    #[cfg(feature = "measure")]
    pub(super) fn is_smooth(&self, typed: u64) -> bool {
        self.rule.is_smooth(self.transformed(typed))
    }

    pub(crate) fn is_fast(&self, typed: u64) -> bool {
        let length = self.transformed(typed);
        length == 1 || typed.is_multiple_of(self.multiple) && self.rule.contains(length)
    }

    /// Whether `typed` may be proposed: it is fast, and its padding needs no rounding.
    pub(super) fn is_offered(&self, typed: u64) -> bool {
        typed.is_multiple_of(self.multiple)
            && typed.is_multiple_of(self.pad.factor.denominator)
            && self.is_fast(typed)
    }

    /// Why the axis is slow, or `None` if it is fast.
    pub(super) fn fault(&self, typed: u64) -> Option<String> {
        if self.is_fast(typed) {
            return None;
        }
        let padded = self.padded(typed);
        let length = self.transformed(typed);
        let Some(fault) = self.rule.fault(length) else {
            return Some(format!("{typed} is not a multiple of {}", self.multiple));
        };
        let mut steps = String::new();
        if padded != typed {
            steps += &format!("{typed} is padded to {padded}; ");
        }
        if length != padded {
            steps += &format!("a {} of {padded} runs an FFT of {length}; ", self.transform);
        }
        Some(steps + &fault)
    }

    /// Restricts a padded axis to even typed lengths, since programs that pad either round an odd one or reject
    /// it. The exception is a padding by an odd number of points: 231 + 25 gives the even 256.
    pub(super) fn keep_even_if_padded(&mut self) {
        let is_padded_evenly = self.pad != Pad::NONE && self.pad.points.is_multiple_of(2);
        if is_padded_evenly && !self.multiple.is_multiple_of(2) && self.rule.is_smooth(2) {
            self.multiple = self.multiple.saturating_mul(2);
        }
    }

    /// This axis with another `side`, for finding a length to suggest in place of `typed`. If `typed` is even, the
    /// suggestion is restricted by `keep_even_if_padded`.
    pub(crate) fn in_place_of(&self, typed: u64, side: Side) -> Self {
        let mut axis = Self { side, ..self.clone() };
        if typed.is_multiple_of(2) {
            axis.keep_even_if_padded();
        }
        axis
    }
}
