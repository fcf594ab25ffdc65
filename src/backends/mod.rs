//! The FFT libraries that can be timed, behind one trait.

mod fftw;
mod fftw_loader;
#[cfg(feature = "mpi")]
pub(crate) mod fftw_mpi;
mod fftw_wisdom;
mod library;
mod ndrustfft;
mod rustfft;
#[cfg(feature = "mpi")]
pub(crate) mod world;

pub(crate) use library::{Columns, Library, Plan, Search};

use crate::{error::Error, fft::Float, grid::model::Model, smooth::Backend};

/// Opens the FFT library that `model` names, with the model's number of threads.
pub(crate) fn open<T: Float>(model: &Model) -> Result<Box<dyn Library<T>>, Error> {
    let backend = model.backend();
    let threads = model.threads();
    Ok(match backend {
        Backend::RustFft => Box::new(rustfft::RustFft::new(threads)?),
        Backend::NdRustFft => Box::new(ndrustfft::NdRustFft::new(threads)?),
        Backend::Fftw => Box::new(fftw::Fftw::load(T::PRECISION, threads)?),
        _ => {
            let reason = "cannot be timed by fftfit itself, which runs only rustfft, ndrustfft, fftw, \
                          numpy and scipy; time your own program with `fftfit tune -- COMMAND {N}`";
            let given = model.description().backend_name();
            let front_end = ["ducc", "cupy"].into_iter().find(|name| given.starts_with(name));
            return Err(Error::library(front_end.unwrap_or(backend.name()), reason));
        }
    })
}
