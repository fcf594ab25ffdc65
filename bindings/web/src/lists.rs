//! The lists to choose an option's value from. A list is the same whatever else the form holds.

use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct Choices {
    /// Each value's text as the option takes it, and its name in the list.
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
        "--transform" => (WALLS, ""),
        "--dealias" => (DEALIASING, ""),
        "--reserve" => (RESERVES, "2G or 25%"),
        "--backend" => (LIBRARIES, ""),
        "--parallel-fft" => (PARALLEL_LIBRARIES, ""),
        "--pencil" => (PENCILS, "4x8"),
        _ => return None,
    };
    Some(Choices { values, other })
}

type Values = &'static [(&'static str, &'static str)];

const DIMENSIONS: Values = &[("", "Not said"), ("1", "1"), ("2", "2"), ("3", "3")];

const PRECISIONS: Values = &[("", "Double, of 64 bits"), ("f32", "Single, of 32 bits")];

const PADDINGS: Values = &[("1", "None"), ("3/2", "To 3/2"), ("2", "To twice")];

const WALLS: Values = &[
    ("fft", "Periodic"),
    ("dct1", "Walls, on points"),
    ("dct", "Walls, between points"),
    ("dst1", "Walls, sines of type I"),
    ("dst", "Walls, other sines"),
    ("none", "Not transformed"),
];

const DEALIASING: Values =
    &[("", "None"), ("2/3", "The 2/3 rule"), ("3/2", "The 3/2 rule, with sizes after padding")];

const RESERVES: Values = &[
    ("", "Enough for the FFT and the system"),
    ("10%", "That, and a tenth more"),
    ("none", "None: count the arrays alone"),
];

const LIBRARIES: Values = &[
    ("", "The usual one"),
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
    ("", "Another one, or my own"),
    ("fftw-mpi", "FFTW-MPI"),
    ("2decomp", "2DECOMP&FFT"),
    ("p3dfft", "P3DFFT"),
    ("heffte", "heFFTe"),
    ("mpi4py-fft", "mpi4py-fft"),
    ("dedalus", "Dedalus"),
    ("cudecomp", "cuDecomp"),
];

const PENCILS: Values =
    &[("", "As the library has them, or else slabs"), ("auto", "Auto: the squarest that fit")];
