//! The planner's options for precision, dealiasing, and the reserve of memory to leave free.

use std::str::FromStr;

use crate::{
    error::Error,
    input::{ByteSize, Percent, is_blank, named_enum},
};

named_enum! {
    /// The floating-point type of the arrays.
    #[derive(Default)]
    pub enum Precision as "a precision" {
        /// 8 bytes a complex value.
        F32 = "f32" | "single" | "float32" | "fp32" | "f4" | "sp" | "complex64" | "c8" | "complexf32"
            | "real32" | "real*4" | "real(4)" | "complex*8" | "complex(4)" | "np.float32"
            | "np.complex64",
        /// 16 bytes a complex value.
        #[default]
        F64 = "f64" | "double" | "float64" | "fp64" | "f8" | "dp" | "complex128" | "c16"
            | "complexf64" | "real64" | "real*8" | "real(8)" | "complex*16" | "complex(8)"
            | "np.float64" | "np.complex128" | "double precision",
    }
    unclear {
        "float" | "real" | "complex" => "that is f32 in C and Fortran, and f64 in Python; write one",
        "f16" | "fp16" | "half" | "float16" | "np.float16" | "complex32" | "bf16" | "bfloat16" =>
            format!("cuFFT takes only powers of two in half precision; plan with --primes 2 and \
             --precision f32, and count each array as half of one"),
        "8" | "64" => "that is f64 for a real value, and f32 for a complex one; write one",
    }
}

impl Precision {
    pub(crate) fn complex_bytes(self) -> u64 {
        match self {
            Self::F32 => 8,
            Self::F64 => 16,
        }
    }
}

named_enum! {
    /// How a code keeps quadratic terms free of aliasing.
    pub enum Dealias as "a dealiasing rule" {
        /// Truncation: wavenumbers above (n − 1)/3 are zeroed.
        TwoThirds = "2/3",
        /// Padding: the planned side n is the padded one, a multiple of 3, and resolves 2n/3 modes.
        ThreeHalves = "3/2",
    }
}

/// How much of the budget to leave free.
///
/// The FFT's workspace, the exchange buffers, the process itself and a small margin are always counted,
/// except under [`None`](Self::None). A share or a number of bytes comes on top of those.
///
/// ```
/// use fftfit::{Planner, Reserve};
///
/// let side = |reserve: Reserve| Planner::new().reserve(reserve).plan(48 << 30).map(|plan| plan.n());
/// assert_eq!(side(Reserve::None)?, 32768);
/// assert!(side(Reserve::Auto)? < 32768 && side("25%".parse()?)? < side(Reserve::Auto)?);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reserve {
    /// No more than what is always counted. This is the default.
    Auto,
    /// Counts only the arrays and any stated overhead, as in Korotkevich's formula for the largest grid. A cluster job
    /// still requests all the memory that it needs.
    None,
    /// A share of the budget.
    Share(Percent),
    /// A number of bytes.
    Bytes(u64),
}

impl FromStr for Reserve {
    type Err = Error;

    /// Reads `auto`, `none`, a [`Percent`] or a [`ByteSize`].
    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim_matches(is_blank).to_lowercase().as_str() {
            "auto" => Ok(Self::Auto),
            "none" | "0" => Ok(Self::None),
            share if share.ends_with('%') => text.parse().map(Self::Share),
            word if !word.contains(char::is_numeric) => {
                Err(Error::parse(text, "a reserve", "write auto, none, or an amount: 10%, 2GiB"))
            }
            _ => text.parse().map(|size: ByteSize| Self::Bytes(size.bytes())),
        }
    }
}
