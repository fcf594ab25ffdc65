//! The decomposition and the exchange buffers of each distributed FFT library.

use super::layout::Pencil;
use crate::{input::named_enum, smooth::Backend};

named_enum! {
    /// A distributed FFT library for MPI.
    ///
    /// ```
    /// use fftfit::{ParallelFft, Planner};
    ///
    /// let planner = Planner::new().real(true).arrays(20).cores(128).parallel_fft(ParallelFft::Decomp2d);
    /// let request = planner.request(&[4096; 3], 240 << 30)?;
    /// assert_eq!(request.job().and_then(|job| job.pencil_setting()), Some("p_row=64, p_col=128"));
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    pub enum ParallelFft as "a parallel FFT library" {
        /// FFTW's MPI interface.
        FftwMpi = "fftw-mpi" | "fftw_mpi" | "fftw3-mpi" | "fftw",
        /// 2DECOMP&FFT.
        Decomp2d = "2decomp" | "2decomp&fft" | "2decomp-fft" | "2decomp_fft",
        /// P3DFFT.
        P3dfft = "p3dfft",
        /// heFFTe.
        Heffte = "heffte",
        /// mpi4py-fft.
        Mpi4pyFft = "mpi4py-fft" | "mpi4py_fft",
        /// Dedalus.
        Dedalus = "dedalus",
        /// NVIDIA's cuDecomp.
        CuDecomp = "cudecomp",
    }
}

/// How one library decomposes a grid, and the extra memory that it needs.
pub(crate) struct Facts {
    /// Its syntax for a process grid, with `{0}` and `{1}` for the dimensions. It is `None` if it has only slabs.
    pencils: Option<&'static str>,
    /// Whether it calls fftfit's last axis nx, and splits that axis by the first dimension of its process grid.
    pub(crate) is_in_fortran_order: bool,
    /// The number of exchange buffers per rank, for complex fields and for real ones. `None` if it depends on
    /// the program.
    buffers: Option<[u32; 2]>,
    /// Whether it runs if some ranks get no part of the grid.
    pub(crate) lets_ranks_idle: bool,
    /// Whether a real field's axis of n points, which stores only n/2 + 1 complex values, may be cut into n parts.
    pub(crate) cuts_by_points: bool,
    /// Whether it distributes the spectral modes, before the padding for dealiasing, and not the grid points.
    pub(crate) distributes_modes: bool,
    /// The library that does its 1-D transforms, as it is usually built.
    pub(crate) backend: Backend,
    /// How these facts are known. It completes the words "known from" in a verbose report.
    pub(crate) source: &'static str,
}

/// The facts that most libraries share.
const USUAL: Facts = Facts {
    pencils: None,
    is_in_fortran_order: false,
    buffers: None,
    lets_ranks_idle: false,
    cuts_by_points: false,
    distributes_modes: false,
    backend: Backend::Fftw,
    source: "running it",
};

impl ParallelFft {
    pub(crate) fn facts(self) -> Facts {
        match self {
            Self::FftwMpi => Facts { buffers: Some([1, 1]), lets_ranks_idle: true, ..USUAL },
            // One of its buffers stays complex and full-sized for real fields.
            Self::Decomp2d => Facts {
                pencils: Some("p_row={0}, p_col={1}"),
                is_in_fortran_order: true,
                buffers: Some([4, 5]),
                cuts_by_points: true,
                source: "running it, with its default PHYSICAL_IN_X",
                ..USUAL
            },
            Self::P3dfft => Facts {
                pencils: Some("dims=({0}, {1})"),
                is_in_fortran_order: true,
                buffers: Some([3, 3]),
                source: "its source",
                ..USUAL
            },
            Self::Heffte => Facts {
                pencils: Some("proc_grid={1, {0}, {1}}"),
                is_in_fortran_order: true,
                buffers: Some([3, 3]),
                source: "running it, with pencils in and out",
                ..USUAL
            },
            Self::Mpi4pyFft => {
                Facts { pencils: Some("grid=({0}, {1}, 1)"), buffers: Some([6, 6]), ..USUAL }
            }
            // Its buffers grow with the fields: from 7.5 arrays for one scalar, to 42 in a Navier-Stokes solver.
            Self::Dedalus => Facts {
                pencils: Some("mesh=({0}, {1})"),
                lets_ranks_idle: true,
                distributes_modes: true,
                ..USUAL
            },
            Self::CuDecomp => Facts {
                pencils: Some("pdims=({0}, {1})"),
                is_in_fortran_order: true,
                buffers: Some([2, 2]),
                backend: Backend::CuFft,
                source: "its manual and its source",
                ..USUAL
            },
        }
    }

    pub(crate) fn has_pencils(self) -> bool {
        self.facts().pencils.is_some()
    }

    pub(crate) fn buffers(self, is_real: bool) -> Option<u32> {
        Some(self.facts().buffers?[usize::from(is_real)])
    }

    /// Formats a process grid that is in fftfit's order in this library's order and syntax: `p_row=64, p_col=128`.
    pub(crate) fn setting_for(self, pencil: Pencil) -> Option<String> {
        let own = reordered(Some(self), pencil);
        Some(
            self.facts()
                .pencils?
                .replace("{0}", &own.rows().to_string())
                .replace("{1}", &own.columns().to_string()),
        )
    }
}

/// Turns a `pencil` in the order of a `library` into fftfit's order, or back.
pub(crate) fn reordered(library: Option<ParallelFft>, pencil: Pencil) -> Pencil {
    if library.is_some_and(|library| library.facts().is_in_fortran_order) {
        return Pencil::new(pencil.columns(), pencil.rows());
    }
    pencil
}
