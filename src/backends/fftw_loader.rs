//! Finding FFTW's shared libraries, and the functions in them.
//!
//! FFTW's planner, thread count, time limit and wisdom belong to the whole process, and the host (the
//! program that calls fftfit) may use FFTW too. Where glibc allows it, fftfit therefore loads a private
//! copy with `dlmopen`, which the host never sees.

use std::{
    env::consts::{DLL_PREFIX, DLL_SUFFIX},
    path::{Path, PathBuf},
};

use crate::error::Error;

/// Names a folder to load FFTW from, in place of the system's search path.
const DIRECTORY_VARIABLE: &str = "FFTFIT_FFTW_DIR";

/// The system's search path, and then Homebrew's folders, which are not on it.
const DIRECTORIES: [&str; 4] =
    ["", "/opt/homebrew/lib", "/usr/local/lib", "/home/linuxbrew/.linuxbrew/lib"];

pub(super) fn failure(reason: impl Into<String>) -> Error {
    Error::library("FFTW", reason)
}

fn not_loaded(reason: &str) -> Error {
    failure(format!(
        "cannot be loaded: {reason}. Install it (`apt install libfftw3-dev`, `dnf install \
         fftw-libs` or `brew install fftw`), or set {DIRECTORY_VARIABLE} to its folder; a build \
         from source needs --enable-shared"
    ))
}

/// One of FFTW's shared libraries.
#[derive(Clone, Copy)]
pub(super) struct Shared {
    library: &'static libloading::Library,
    /// What follows `fftw` in its functions' names.
    suffix: &'static str,
    is_private: bool,
}

/// FFTW's libraries for one precision.
pub(super) struct Libraries {
    pub(super) core: Shared,
    /// The threads library, or else the main one, since some builds have their thread functions there.
    pub(super) threaded: Shared,
}

impl Libraries {
    /// `suffix` is `f` for single precision, and empty for double.
    pub(super) fn open(suffix: &'static str, needs_threads: bool) -> Result<Self, Error> {
        let is_private = namespace::is_usable();
        let core = Shared::open("", suffix, is_private)?;
        if let Ok(threaded) = Shared::open("_threads", suffix, is_private) {
            return Ok(Self { core, threaded });
        }
        // A private OpenMP would bring a second libc, whose thread keys overwrite the host's.
        if (needs_threads || !is_private)
            && let Ok(threaded) = Shared::open("_omp", suffix, false)
        {
            return Ok(Self { core: Shared::open("", suffix, false)?, threaded });
        }
        Ok(Self { core, threaded: core })
    }
}

impl Shared {
    /// The library `fftw3`, with a precision's `suffix` and then a `part` such as `_threads`.
    fn open(part: &str, suffix: &'static str, is_private: bool) -> Result<Self, Error> {
        let mut reasons = Vec::new();
        for path in candidates(&format!("fftw3{suffix}{part}")) {
            match if is_private { namespace::load(&path) } else { load(&path) } {
                Ok(library) => {
                    return Ok(Self { library: Box::leak(Box::new(library)), suffix, is_private });
                }
                // Prefer the error of a file that exists to "not found".
                Err(reason) if path.is_file() => reasons.insert(0, reason),
                Err(reason) => reasons.push(reason),
            }
        }
        Err(not_loaded(&reasons[0]))
    }

    /// Whether this copy is in its own linker namespace, so that the host program does not share its
    /// state.
    pub(super) fn is_private(self) -> bool {
        self.is_private
    }

    /// # Safety
    /// `F` must be the function's type.
    pub(super) unsafe fn function<F: Copy>(self, name: &str) -> Result<F, Error> {
        let name = format!("fftw{}_{name}", self.suffix);
        // SAFETY: the caller's promise.
        let symbol = unsafe { self.library.get::<F>(name.as_str()) };
        symbol.map(|symbol| *symbol).map_err(|_| not_loaded(&format!("it has no function {name}")))
    }
}

/// Where the library `name` may be, the likeliest first.
fn candidates(name: &str) -> Vec<PathBuf> {
    let directories = match std::env::var_os(DIRECTORY_VARIABLE) {
        Some(directory) => vec![PathBuf::from(directory)],
        None => DIRECTORIES.map(PathBuf::from).into(),
    };
    let plain = format!("{DLL_PREFIX}{name}{DLL_SUFFIX}");
    let files = match std::env::consts::OS {
        "windows" => [format!("lib{name}-3.dll"), plain],
        "macos" => [format!("lib{name}.3.dylib"), plain],
        _ => [format!("lib{name}.so.3"), plain],
    };
    directories.iter().flat_map(|folder| files.iter().map(|file| folder.join(file))).collect()
}

/// The library at `path`, as the host would load it, or the loader's reason.
fn load(path: &Path) -> Result<libloading::Library, String> {
    // SAFETY: FFTW's libraries run no initialisers that have preconditions.
    unsafe { libloading::Library::new(path) }.map_err(|error| {
        let reason =
            std::error::Error::source(&error).map_or(error.to_string(), |why| why.to_string());
        // Windows does not name the file.
        if cfg!(windows) { format!("{}: {reason}", path.display()) } else { reason }
    })
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod namespace {
    pub(super) fn is_usable() -> bool {
        false
    }

    pub(super) fn load(_: &std::path::Path) -> Result<libloading::Library, String> {
        Err("only glibc can load a private copy".into())
    }
}

/// A linker namespace of our own.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod namespace {
    use std::{
        ffi::{CStr, CString},
        os::unix::ffi::OsStrExt,
        path::Path,
        sync::{Mutex, PoisonError},
    };

    /// Before 2.34 glibc kept threads in a library of their own, and a second copy of that is unsafe.
    pub(super) fn is_usable() -> bool {
        // SAFETY: glibc returns a static string.
        let version = unsafe { CStr::from_ptr(libc::gnu_get_libc_version()) }.to_string_lossy();
        let numbers: Vec<u32> = version.split('.').map_while(|part| part.parse().ok()).collect();
        numbers >= vec![2, 34]
    }

    pub(super) fn load(path: &Path) -> Result<libloading::Library, String> {
        static NAMESPACE: Mutex<libc::Lmid_t> = Mutex::new(libc::LM_ID_NEWLM);
        let mut namespace = NAMESPACE.lock().unwrap_or_else(PoisonError::into_inner);
        let path = CString::new(path.as_os_str().as_bytes()).map_err(|error| error.to_string())?;
        // SAFETY: FFTW's libraries run no initialisers that have preconditions, `dlerror` has a
        // string after a failure, `dlinfo` writes one `Lmid_t`, and `dlsym` takes the handle.
        unsafe {
            let handle = libc::dlmopen(*namespace, path.as_ptr(), libc::RTLD_NOW);
            if handle.is_null() {
                return Err(CStr::from_ptr(libc::dlerror()).to_string_lossy().into());
            }
            libc::dlinfo(handle, libc::RTLD_DI_LMID, (&raw mut *namespace).cast());
            Ok(libloading::os::unix::Library::from_raw(handle).into())
        }
    }
}
