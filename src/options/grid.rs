//! The options that describe a grid and its budget.

use super::{
    given::{Given, set},
    readers::{count, list, parsed, switch},
    setting::{Setting, Task, Task::*},
};
use crate::{
    error::Error,
    grid::{choices::Dealias, shape::Shape},
    input::{ByteSize, amount, numbers},
    memory::Budget,
    plan::Planner,
};

const ALL: &[Task] = &[Plan, Check, Lengths, Verify, Tune, Calibrate];
const GRIDS: &[Task] = &[Plan, Check, Verify, Tune, Calibrate];
/// What calibrate finds out cannot be told to it.
const COUNTED: &[Task] = &[Plan, Check, Verify, Tune];

pub(super) const MEMORY: &[Setting] = &[
    Setting {
        flag: "--ram",
        aliases: &["mem"],
        value: "SIZE",
        help: "Memory per node, in binary units: 64G, 1.5T [default: detected]",
        tasks: GRIDS,
        apply: ram,
    },
    Setting {
        flag: "--gpu",
        aliases: &[],
        value: "",
        help: "--ram is all that one card has, and a rank is a card",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::gpu, switch(text)),
    },
    Setting {
        flag: "--reserve",
        aliases: &[],
        value: "AMOUNT",
        help: "Held back: auto, none, 10%, 2GiB [default: none if stated, else auto]",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::reserve, parsed(text)),
    },
    Setting {
        flag: "--arrays",
        aliases: &[],
        value: "COUNT",
        help: "Grid-sized arrays held at once, such as 25 or 2.5 [default: 3]",
        tasks: COUNTED,
        apply: |given, text| set(&mut given.planner, Planner::fractional_arrays, amount(text)),
    },
    Setting {
        flag: "--bytes-per-point",
        aliases: &[],
        value: "BYTES",
        help: "All that is held for each point, in place of a count of arrays",
        tasks: COUNTED,
        apply: |given, text| set(&mut given.planner, Planner::bytes_per_point, amount(text)),
    },
    Setting {
        flag: "--root-bytes-per-point",
        aliases: &[],
        value: "BYTES",
        help: "What one rank alone holds for each point of the whole grid",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::root_bytes_per_point, amount(text)),
    },
    Setting {
        flag: "--overhead",
        aliases: &[],
        value: "SIZE",
        help: "What each process holds whatever the grid",
        tasks: COUNTED,
        apply: |given, text| set(&mut given.planner, Planner::overhead, size(text)),
    },
    Setting {
        flag: "--threads",
        aliases: &[],
        value: "COUNT",
        help: "Threads in each process [default: 1]",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::threads, count(text)),
    },
];

pub(super) const GRID: &[Setting] = &[
    Setting {
        flag: "--dims",
        aliases: &["ndim"],
        value: "COUNT",
        help: "Axes of equal length [default: 2]",
        tasks: GRIDS,
        apply: |given, text| {
            set(&mut given.planner, Planner::dims, count(text.trim_end_matches(['d', 'D', '-'])))
        },
    },
    Setting {
        flag: "--shape",
        aliases: &[],
        value: "SHAPE",
        help: "Axes in terms of N, such as 2NxNx64, NxN+1, NxN/4 or 4:1",
        tasks: GRIDS,
        apply: shape,
    },
    Setting {
        flag: "--precision",
        aliases: &["dtype"],
        value: "TYPE",
        help: "f64 or f32 [default: f64]",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::precision, parsed(text)),
    },
    Setting {
        flag: "--real",
        aliases: &[],
        value: "",
        help: "Real fields, not complex ones",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::real, switch(text)),
    },
    Setting {
        flag: "--pad",
        aliases: &[],
        value: "RULES",
        help: "Padding, for all axes or for each: 3/2, +40, 2+10, 1",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::pad, Ok(&list(text)?)),
    },
    Setting {
        flag: "--transform",
        aliases: &[],
        value: "KINDS",
        help: "For all axes or for each: fft, dct1, dst1, dct, dst, none [default: fft]",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::transform, Ok(&list(text)?)),
    },
    Setting {
        flag: "--dealias",
        aliases: &[],
        value: "RULE",
        help: "2/3 (truncate), or 3/2 with sizes after padding",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::dealias, dealias(text)),
    },
];

pub(super) const LENGTHS: &[Setting] = &[
    Setting {
        flag: "--backend",
        aliases: &[],
        value: "NAME",
        help: "FFT library: rustfft, ndrustfft, fftw, numpy, scipy, ducc, pocketfft, cufft, \
               kissfft, mkl, vkfft, rocfft [default: rustfft]",
        tasks: ALL,
        apply: backend,
    },
    Setting {
        flag: "--primes",
        aliases: &[],
        value: "LIST",
        help: "Allowed primes in place of the library's, such as 2,3,5",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::primes, Ok(&numbers(text)?)),
    },
    Setting {
        flag: "--multiple-of",
        aliases: &[],
        value: "M",
        help: "Keep only multiples of M; may be repeated",
        tasks: ALL,
        apply: multiples,
    },
    Setting {
        flag: "--spacing",
        aliases: &[],
        value: "H",
        help: "Take each N for the side of a box, with grid points H apart",
        tasks: &[Lengths],
        apply: |given, text| set(&mut given.planner, Planner::spacing, parsed(text)),
    },
];

pub(super) const CLUSTER: &[Setting] = &[
    Setting {
        flag: "--ranks",
        aliases: &["ntasks"],
        value: "P",
        help: "MPI ranks in all, holding slabs",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::ranks, count(text)),
    },
    Setting {
        flag: "--nodes",
        aliases: &[],
        value: "M",
        help: "Nodes that the ranks are spread over; alone, one rank on each",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::nodes, count(text)),
    },
    Setting {
        flag: "--ranks-per-node",
        aliases: &["ntasks-per-node"],
        value: "K",
        help: "Ranks on the fullest node",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::ranks_per_node, count(text)),
    },
    Setting {
        flag: "--ram-per-rank",
        aliases: &[],
        value: "SIZE",
        help: "Memory for each rank, in place of that per node",
        tasks: GRIDS,
        apply: ram_per_rank,
    },
    Setting {
        flag: "--pencil",
        aliases: &[],
        value: "RxC",
        help: "Ranks in a grid, holding pencils",
        tasks: GRIDS,
        apply: pencil,
    },
    Setting {
        flag: "--even",
        aliases: &[],
        value: "",
        help: "Allow only counts of ranks that divide the grid into equal blocks",
        tasks: &[Check],
        apply: |given, text| set(&mut given.planner, Planner::even, switch(text)),
    },
    Setting {
        flag: "--buffers",
        aliases: &[],
        value: "K",
        help: "Transposition arrays on each rank [default: 1 for slabs, 4 for pencils]",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::buffers, count(text)),
    },
];

fn size(text: &str) -> Result<u64, String> {
    // No unit can change a zero.
    if text.trim() == "0" { Ok(0) } else { parsed(text).map(ByteSize::bytes) }
}

fn ram(given: &mut Given, text: &str) -> Result<(), String> {
    given.budget = Some(parsed(text)?);
    Ok(())
}

fn ram_per_rank(given: &mut Given, text: &str) -> Result<(), String> {
    given.budget = Some(Budget::per_rank(size(text)?));
    Ok(())
}

fn shape(given: &mut Given, text: &str) -> Result<(), String> {
    let (shape, doubt) = Shape::read(text).map_err(Error::into_reason)?;
    given.doubts.extend(doubt);
    set(&mut given.planner, Planner::shape, Ok(shape))
}

fn pencil(given: &mut Given, text: &str) -> Result<(), String> {
    if text.trim().eq_ignore_ascii_case("auto") {
        return set(&mut given.planner, |planner, ()| planner.auto_pencil(), Ok(()));
    }
    set(&mut given.planner, Planner::pencil, parsed(text))
}

/// Either rule may come as a decimal.
fn dealias(text: &str) -> Result<Dealias, String> {
    match amount(text) {
        Ok(0.66..=0.67) => Ok(Dealias::TwoThirds),
        Ok(1.5) => Ok(Dealias::ThreeHalves),
        _ => parsed(text),
    }
}

fn backend(given: &mut Given, text: &str) -> Result<(), String> {
    let choose = |planner: Planner, backend| planner.backend_named(backend, text);
    set(&mut given.planner, choose, parsed(text))
}

fn multiples(given: &mut Given, text: &str) -> Result<(), String> {
    if text.split(',').skip(1).any(|group| group.len() == 3 && !group.contains(' ')) {
        return Err("a comma could group thousands here; drop it, or repeat the option".into());
    }
    for factor in numbers(text)? {
        set(&mut given.planner, Planner::multiple_of, Ok(factor))?;
    }
    Ok(())
}
