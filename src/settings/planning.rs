//! The tables of the options that describe the memory, the grid, the user's program and its FFT library.
//!
//! Each row gives an option's flag, the placeholder for its value (empty for a switch) and its subcommands.
//! `read` parses its text, and `write` formats it again. N is the grid side that fftfit solves for.

use super::{
    inputs::Inputs,
    setting::{ALL_TASKS, GRID_TASKS, Row, Setting, TASKS_WITH_ARRAYS, Task},
    values::{
        budget_text, count, dealias, list, list_text, multiples, parsed, reserve_text, size, store,
        switch_text, texts,
    },
};
use crate::{
    cluster::shell::exact_size,
    error::Error,
    grid::{choices::Precision, shape::Shape},
    input::{amount, is_blank, numbers},
};

/// How much memory there is.
pub(crate) const MEMORY: &[Row<Inputs>] = &[
    Setting::new("--ram", "SIZE", GRID_TASKS)
        .aliases(&["mem"])
        .help(
            "The memory limit of one node or GPU, in binary units, such as 64G or 1.5T [default: what is \
             available here]",
        )
        .read::<Inputs>(|to, text| store(&mut to.budget, parsed(text).map(Some)))
        .write(|from| texts(from.budget.as_ref().filter(|ram| !ram.is_per_rank()).map(budget_text))),
    Setting::new("--gpu", "", GRID_TASKS)
        .help("Plan for GPUs: --ram is the memory of one GPU, and each rank has its own GPU")
        .read::<Inputs>(|to, _| store(&mut to.description.gpu, Ok(true)))
        .write(|from| switch_text(from.description.gpu)),
    Setting::new("--reserve", "AMOUNT", GRID_TASKS)
        .help(
            "Extra memory to leave free, such as 10% or 2G; `none` counts only the arrays, and ignores the \
             FFT's workspace and the process",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.reserve, parsed(text).map(Some)))
        .write(|from| texts(from.description.reserve.map(reserve_text))),
];

/// The grid and its transforms.
pub(crate) const GRID: &[Row<Inputs>] = &[
    Setting::new("--dims", "COUNT", GRID_TASKS)
        .aliases(&["ndim"])
        .help("The number of axes of length N [default: 2]")
        .read::<Inputs>(|to, text| store(&mut to.description.dims, count(text.trim_end_matches(['d', 'D', '-'])).map(Some)))
        .write(|from| texts(from.description.dims)),
    Setting::new("--shape", "SHAPE", GRID_TASKS)
        .help(
            "The axes in terms of N, such as 2NxNx64, NxN+1, NxN/4 or 4:1; for check and request, the shape of \
             the measured runs",
        )
        .read::<Inputs>(|to, text| {
            let (shape, shape_warning) = Shape::read(text).map_err(Error::into_reason)?;
            to.description.shape = Some(shape);
            to.shape_warning = shape_warning;
            Ok(())
        })
        .write(|from| texts(&from.description.shape)),
    Setting::new("--precision", "TYPE", GRID_TASKS)
        .aliases(&["dtype"])
        .help("f64 or f32 [default: f64]")
        .read::<Inputs>(|to, text| store(&mut to.description.precision, parsed(text)))
        .write(|from| texts(Some(from.description.precision).filter(|&kind| kind != Precision::F64))),
    Setting::new("--real", "", ALL_TASKS)
        .help("The fields are real, so an array takes about half the memory")
        .read::<Inputs>(|to, _| store(&mut to.description.real, Ok(true)))
        .write(|from| switch_text(from.description.real)),
    Setting::new("--pad", "RULES", ALL_TASKS)
        .help("The program's padding, one for all axes or one per axis: a factor (3/2), added points (+40), \
               both (2+10 for 2N + 10) or none (1)")
        .read::<Inputs>(|to, text| store(&mut to.description.pads, list(text)))
        .write(|from| list_text(&from.description.pads)),
    Setting::new("--transform", "KINDS", ALL_TASKS)
        .help(
            "The transform, one for all axes or one per axis: fft, dct1, dst1, dct, dst, or none for a batch \
             [default: fft]",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.transforms, list(text)))
        .write(|from| list_text(&from.description.transforms)),
    Setting::new("--dealias", "RULE", GRID_TASKS)
        .help(
            "2/3 if the program zeroes the highest third of the modes, or 3/2 if it pads and the \
             sizes are those after padding",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.dealias, dealias(text).map(Some)))
        .write(|from| texts(from.description.dealias)),
    Setting::new("--spacing", "H", &[Task::Lengths])
        .help("Read each N as a physical length, with a grid spacing of H")
        .read::<Inputs>(|to, text| store(&mut to.description.spacing, parsed(text).map(Some))),
];

/// The program's memory use.
pub(crate) const PROGRAM: &[Row<Inputs>] = &[
    Setting::new("--arrays", "COUNT", TASKS_WITH_ARRAYS)
        .help(
            "The number of arrays of the grid's size that exist at once, such as 25 or 2.5; sizing a job needs \
             this or measured runs [default: 3]",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.arrays, amount(text).map(Some)))
        .write(|from| texts(from.description.arrays)),
    Setting::new("--bytes-per-point", "BYTES", TASKS_WITH_ARRAYS)
        .help("The program's total memory use per grid point, in place of --arrays")
        .read::<Inputs>(|to, text| store(&mut to.description.bytes_per_point, amount(text).map(Some)))
        .write(|from| texts(from.description.bytes_per_point)),
    Setting::new("--root-bytes-per-point", "BYTES", GRID_TASKS)
        .help(
            "Extra bytes per point of the whole grid on the root rank, as when it gathers a field for output",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.cluster_mut().root_bytes_per_point, amount(text).map(Some)))
        .write(|from| texts(from.description.cluster().root_bytes_per_point)),
    Setting::new("--no-gather", "", GRID_TASKS)
        .help("State that no rank gathers a whole field; measured runs often cannot rule that out")
        .read::<Inputs>(|to, _| store(&mut to.description.cluster_mut().root_bytes_per_point, Ok(Some(0.0)))),
    Setting::new("--overhead", "SIZE", GRID_TASKS)
        .help(
            "The fixed memory use of each process, such as its code and libraries [default: measured from \
             runs, or else 150M per MPI rank]",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.overhead, size(text).map(Some)))
        .write(|from| texts(from.description.overhead.map(exact_size))),
    Setting::new("--threads", "COUNT", GRID_TASKS)
        .help("The number of threads per process [default: 1]")
        .read::<Inputs>(|to, text| store(&mut to.description.threads, count(text).map(Some)))
        .write(|from| texts(from.description.threads)),
];

/// Which lengths are fast.
pub(crate) const LENGTHS: &[Row<Inputs>] = &[
    Setting::new("--faster", "", &[Task::Plan, Task::Calibrate, Task::Verify])
    .help("Accept an N up to 10% below the largest that fits, if it is expected to take less time per point")
    .read::<Inputs>(|to, _| store(&mut to.description.faster, Ok(true)))
    .write(|from| switch_text(from.description.faster)),
    Setting::new("--backend", "NAME", ALL_TASKS)
        .help(
            "FFT library: rustfft, ndrustfft, fftw, numpy, scipy, ducc, pocketfft, cufft, kissfft, \
             mkl, vkfft, rocfft [default: rustfft]",
        )
        .read::<Inputs>(|to, text| {
            to.description.backend = Some(parsed(text)?);
            to.description.typed_backend = Some(text.trim_matches(is_blank).to_lowercase());
            Ok(())
        })
        .write(|from| texts(from.description.backend.map(|_| from.description.backend_name()))),
    Setting::new("--primes", "LIST", ALL_TASKS)
        .help("The prime factors that a length may have, in place of the library's, such as 2,3,5")
        .read::<Inputs>(|to, text| store(&mut to.description.primes, numbers(text).map(Some)))
        .write(|from| list_text(from.description.primes.iter().flatten())),
    Setting::new("--multiple-of", "M", ALL_TASKS)
        .repeated()
        .help("Allow only multiples of M; may be repeated")
        .read::<Inputs>(|to, text| {
            multiples(text).map(|factors| to.description.multiples.extend(factors))
        })
        .write(|from| texts(&from.description.multiples)),
];
