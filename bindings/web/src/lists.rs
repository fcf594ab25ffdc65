//! The entries of each drop-down list in the web page's form. They do not depend on the rest of the form.

use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct Choices {
    /// Each value's text as the option takes it, and its name in the list. An empty text leaves the option out.
    values: &'static [(&'static str, &'static str)],
    /// An example of the other values that may be typed. It is empty if there are no others.
    other: &'static str,
}

/// The list for the field with this `flag`, if it has one.
pub(crate) fn of(flag: &str) -> Option<Choices> {
    let (values, other) = match flag {
        "--dims" => (DIMENSIONS, "4"),
        "--precision" => (PRECISIONS, ""),
        "--pad" => (PADDINGS, "+40"),
        "--transform" => (TRANSFORMS, ""),
        "--dealias" => (DEALIASING, ""),
        "--reserve" => (RESERVES, "2G or 25%"),
        "--backend" => (LIBRARIES, ""),
        "--parallel-fft" => (PARALLEL_LIBRARIES, ""),
        "--pencil" => (PENCILS, "4x8"),
        _ => return None,
    };
    Some(Choices { values, other })
}

/// The name of `value` in the list of the option with this `flag`.
pub(crate) fn name_of(flag: &str, value: &str) -> Option<&'static str> {
    of(flag)?.values.iter().find(|(listed, _)| *listed == value).map(|&(_, name)| name)
}

type Values = &'static [(&'static str, &'static str)];

const DIMENSIONS: Values = &[("", "Automatic"), ("1", "1"), ("2", "2"), ("3", "3")];

const PRECISIONS: Values = &[("", "Double (f64)"), ("f32", "Single (f32)")];

const PADDINGS: Values = &[("1", "None"), ("3/2", "× 3/2"), ("2", "× 2")];

const TRANSFORMS: Values = &[
    ("fft", "FFT"),
    ("dct1", "DCT-I"),
    ("dct", "DCT-II to IV"),
    ("dst1", "DST-I"),
    ("dst", "DST-II to IV"),
    ("none", "None"),
];

const DEALIASING: Values =
    &[("", "None"), ("2/3", "The 2/3 rule"), ("3/2", "The 3/2 rule, with sizes after padding")];

const RESERVES: Values = &[
    ("", "FFT workspace and the system"),
    ("10%", "Those, plus 10%"),
    ("none", "None: count the arrays alone"),
];

const LIBRARIES: Values = &[
    ("", "Default"),
    ("rustfft", "RustFFT"),
    ("ndrustfft", "ndrustfft"),
    ("fftw", "FFTW"),
    ("numpy", "NumPy"),
    ("scipy", "SciPy"),
    ("ducc", "DUCC"),
    ("pocketfft", "PocketFFT"),
    ("kissfft", "KISS FFT"),
    ("mkl", "MKL"),
    ("cufft", "cuFFT"),
    ("rocfft", "rocFFT"),
    ("vkfft", "VkFFT"),
];

const PARALLEL_LIBRARIES: Values = &[
    ("", "Other, or my own"),
    ("fftw-mpi", "FFTW-MPI"),
    ("2decomp", "2DECOMP&FFT"),
    ("p3dfft", "P3DFFT"),
    ("heffte", "heFFTe"),
    ("mpi4py-fft", "mpi4py-fft"),
    ("dedalus", "Dedalus"),
    ("cudecomp", "cuDecomp"),
];

const PENCILS: Values =
    &[("", "The library's default, or slabs"), ("auto", "Pencils, as square as possible")];
