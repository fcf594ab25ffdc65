//! The lengths that each FFT library is fast for.

use super::rule::LengthRule;
use crate::input::named_enum;

named_enum! {
    /// An FFT library. "p-smooth" means that no prime factor is above p.
    ///
    /// ```
    /// use fftfit::Backend;
    ///
    /// assert_eq!(Backend::Fftw.complex_rule().next(10_010)?, 10_080);
    /// assert_eq!("scipy".parse::<Backend>()?.real_rule().next(13)?, 15);
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    #[derive(Default)]
    pub enum Backend as "a backend" {
        /// RustFFT: 11-smooth, and even if real.
        #[default]
        RustFft = "rustfft",
        /// ndrustfft: as RustFFT.
        NdRustFft = "ndrustfft",
        /// FFTW: 7-smooth times at most one 11 or one 13, and even if real.
        Fftw = "fftw" | "fftw3" | "fftw3f" | "pyfftw" | "fftw.jl" | "julia" | "matlab",
        /// pocketfft, as NumPy calls it: 11-smooth, or 5-smooth if real.
        PocketFft = "pocketfft" | "numpy" | "numpy.fft" | "np.fft",
        /// SciPy and ducc: the lengths of pocketfft, with fewer temporary arrays than NumPy.
        SciPy = "scipy" | "scipy.fft" | "ducc" | "ducc0",
        /// cuFFT: 7-smooth.
        CuFft = "cufft" | "cupy" | "cuda" | "cuda.jl",
        /// KISS FFT: 5-smooth, and even if real.
        KissFft = "kissfft" | "kiss" | "kiss_fft",
        /// Intel MKL: 13-smooth.
        Mkl = "mkl" | "mkl_fft" | "mkl-fft" | "onemkl",
        /// VkFFT: 13-smooth.
        VkFft = "vkfft" | "pyvkfft",
        /// rocFFT: 17-smooth.
        RocFft = "rocfft" | "rocm",
    }
    unclear {
        "torch" | "pytorch" => "its library depends on the device; write mkl on a CPU (pocketfft \
                                on ARM), or cufft on a GPU",
        "jax" => "its library depends on the device; write pocketfft on a CPU, or cufft on a GPU",
        "hipfft" => "its library depends on the device; write rocfft for AMD, or cufft for NVIDIA",
    }
}

impl Backend {
    /// The fast lengths of complex transforms.
    pub fn complex_rule(self) -> LengthRule {
        match self {
            Self::RustFft | Self::NdRustFft | Self::PocketFft | Self::SciPy => {
                LengthRule::preset(11, &[])
            }
            Self::Fftw => LengthRule::preset(7, &[11, 13]),
            Self::CuFft => LengthRule::preset(7, &[]),
            Self::KissFft => LengthRule::preset(5, &[]),
            Self::Mkl | Self::VkFft => LengthRule::preset(13, &[]),
            Self::RocFft => LengthRule::preset(17, &[]),
        }
    }

    /// The fast lengths of real transforms.
    pub fn real_rule(self) -> LengthRule {
        match self {
            Self::RustFft | Self::NdRustFft | Self::Fftw | Self::KissFft => {
                self.complex_rule().multiple_of(2).expect("every preset allows 2")
            }
            Self::PocketFft | Self::SciPy => LengthRule::preset(5, &[]),
            Self::CuFft | Self::Mkl | Self::VkFft | Self::RocFft => self.complex_rule(),
        }
    }
}
