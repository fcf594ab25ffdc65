//! What the libraries that spread an FFT over MPI ranks need.

use super::layout::Pencil;
use crate::input::named_enum;

named_enum! {
    /// A library that spreads an FFT over MPI ranks.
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

pub(crate) struct Facts {
    /// How it spells the two counts of its pencils, with `{0}` and `{1}` for them. `None` is slabs.
    pencils: Option<&'static str>,
    /// Whether its first count splits fftfit's last axis, as is usual with Fortran's order of axes.
    has_swapped_counts: bool,
    /// The arrays that each rank keeps for exchanging data, for complex fields and for real ones.
    buffers: [u32; 2],
    /// Whether it runs if some ranks get no part of the grid.
    pub(crate) lets_ranks_idle: bool,
    /// How these facts are known.
    pub(crate) source: &'static str,
}

impl ParallelFft {
    pub(crate) fn facts(self) -> Facts {
        match self {
            Self::FftwMpi => Facts {
                pencils: None,
                has_swapped_counts: false,
                buffers: [1, 1],
                lets_ranks_idle: true,
                source: "running it",
            },
            // One of its buffers stays complex and full-sized for real fields.
            Self::Decomp2d => Facts {
                pencils: Some("p_row={0}, p_col={1}"),
                has_swapped_counts: true,
                buffers: [4, 5],
                lets_ranks_idle: false,
                source: "its source, for its default PHYSICAL_IN_X",
            },
            Self::P3dfft => Facts {
                pencils: Some("dims=({0}, {1})"),
                has_swapped_counts: true,
                buffers: [3, 3],
                lets_ranks_idle: false,
                source: "its source",
            },
            Self::Heffte => Facts {
                pencils: Some("proc_grid={1, {0}, {1}}"),
                has_swapped_counts: true,
                buffers: [3, 3],
                lets_ranks_idle: false,
                source: "its source, except that no rank may idle, which is assumed",
            },
            Self::Mpi4pyFft => Facts {
                pencils: Some("grid=({0}, {1}, 1)"),
                has_swapped_counts: false,
                buffers: [6, 6],
                lets_ranks_idle: false,
                source: "running it",
            },
            Self::Dedalus => Facts {
                pencils: Some("mesh=({0}, {1})"),
                has_swapped_counts: false,
                buffers: [4, 4],
                lets_ranks_idle: true,
                source: "its manual, except for its buffers, which are assumed",
            },
            Self::CuDecomp => Facts {
                pencils: Some("pdims=({0}, {1})"),
                has_swapped_counts: true,
                buffers: [2, 2],
                lets_ranks_idle: false,
                source: "its manual, except that no rank may idle, which is assumed",
            },
        }
    }

    pub(crate) fn has_pencils(self) -> bool {
        self.facts().pencils.is_some()
    }

    pub(crate) fn buffers(self, is_real: bool) -> u32 {
        self.facts().buffers[usize::from(is_real)]
    }

    /// A `pencil` in fftfit's order, in this library's own words.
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
    if library.is_some_and(|library| library.facts().has_swapped_counts) {
        return Pencil::new(pencil.columns(), pencil.rows());
    }
    pencil
}
