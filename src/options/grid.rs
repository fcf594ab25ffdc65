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
/// These can answer with a job.
pub(super) const JOBS: &[Task] = &[Plan, Check, Calibrate];
/// What calibrate finds out cannot be told to it.
const COUNTED: &[Task] = &[Plan, Check, Verify, Tune];

pub(super) const MEMORY: &[Setting] = &[
    Setting {
        flag: "--ram",
        aliases: &["mem"],
        value: "SIZE",
        help: "The memory of one node or card, in binary units, such as 64G or 1.5T [default: \
               what is available here]",
        tasks: GRIDS,
        apply: ram,
    },
    Setting {
        flag: "--gpu",
        aliases: &[],
        value: "",
        help: "Plan for a GPU: --ram is all that one card has, and each rank is a card",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::gpu, switch(text)),
    },
    Setting {
        flag: "--reserve",
        aliases: &[],
        value: "AMOUNT",
        help: "Memory to keep spare: auto, none, 10% or 2GiB [default: auto with --gpu or without \
               --ram, and otherwise none]",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::reserve, parsed(text)),
    },
];

pub(super) const HOLDINGS: &[Setting] = &[
    Setting {
        flag: "--arrays",
        aliases: &[],
        value: "COUNT",
        help: "How many arrays of the grid's size it holds at once, such as 25 or 2.5 [default: \
               3]",
        tasks: COUNTED,
        apply: |given, text| set(&mut given.planner, Planner::fractional_arrays, amount(text)),
    },
    Setting {
        flag: "--bytes-per-point",
        aliases: &[],
        value: "BYTES",
        help: "All that it holds for each grid point, in place of --arrays",
        tasks: COUNTED,
        apply: |given, text| set(&mut given.planner, Planner::bytes_per_point, amount(text)),
    },
    Setting {
        flag: "--root-bytes-per-point",
        aliases: &[],
        value: "BYTES",
        help: "What one rank alone holds for each point of the whole grid, as when it gathers a \
               field",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::root_bytes_per_point, amount(text)),
    },
    Setting {
        flag: "--overhead",
        aliases: &[],
        value: "SIZE",
        help: "What each process holds on any grid, such as its code and libraries",
        tasks: COUNTED,
        apply: |given, text| set(&mut given.planner, Planner::overhead, size(text)),
    },
    Setting {
        flag: "--threads",
        aliases: &[],
        value: "COUNT",
        help: "The threads in each process [default: 1]",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::threads, count(text)),
    },
];

pub(super) const GRID: &[Setting] = &[
    Setting {
        flag: "--dims",
        aliases: &["ndim"],
        value: "COUNT",
        help: "How many axes of length N the grid has [default: 2]",
        tasks: GRIDS,
        apply: |given, text| {
            set(&mut given.planner, Planner::dims, count(text.trim_end_matches(['d', 'D', '-'])))
        },
    },
    Setting {
        flag: "--shape",
        aliases: &[],
        value: "SHAPE",
        help: "The axes in terms of N, such as 2NxNx64, NxN+1, NxN/4 or 4:1; for check, the grid \
               of a run",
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
        help: "The fields are real, so an array takes about half the memory",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::real, switch(text)),
    },
    Setting {
        flag: "--pad",
        aliases: &[],
        value: "RULES",
        help: "How the program pads every axis, or each one: 3/2, +40, 2+10 or 1",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::pad, Ok(&list(text)?)),
    },
    Setting {
        flag: "--transform",
        aliases: &[],
        value: "KINDS",
        help: "The transform along every axis, or each one: fft, dct1, dst1, dct, dst or none \
               [default: fft]",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::transform, Ok(&list(text)?)),
    },
    Setting {
        flag: "--dealias",
        aliases: &[],
        value: "RULE",
        help: "2/3 if it zeroes the high modes, or 3/2 if the sizes are those after padding",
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
        help: "The prime factors that a length may have, in place of the library's, such as 2,3,5",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::primes, Ok(&numbers(text)?)),
    },
    Setting {
        flag: "--multiple-of",
        aliases: &[],
        value: "M",
        help: "Allow only multiples of M; may be repeated",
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
        flag: "--partition",
        aliases: &[],
        value: "NAME",
        help: "Ask Slurm for the --ram and the --cores of this partition's nodes, unless they are given",
        tasks: JOBS,
        apply: |given, text| set(&mut given.planner, Planner::partition, Ok(text.trim())),
    },
    Setting {
        flag: "--cores",
        aliases: &[],
        value: "K",
        help: "The cores of one node; with it, plan and calibrate answer with a job too",
        tasks: JOBS,
        apply: |given, text| set(&mut given.planner, Planner::cores, count(text)),
    },
    Setting {
        flag: "--ranks",
        aliases: &["ntasks"],
        value: "P",
        help: "The MPI processes on all nodes together; they hold slabs unless --pencil is given",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::ranks, count(text)),
    },
    Setting {
        flag: "--nodes",
        aliases: &[],
        value: "M",
        help: "The nodes that the ranks are spread over; without --ranks or --cores, each runs one",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::nodes, count(text)),
    },
    Setting {
        flag: "--ranks-per-node",
        aliases: &["ntasks-per-node"],
        value: "K",
        help: "The most ranks on one node, if that is fewer than its cores allow",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::ranks_per_node, count(text)),
    },
    Setting {
        flag: "--ram-per-rank",
        aliases: &[],
        value: "SIZE",
        help: "The memory of each rank, in place of --ram",
        tasks: GRIDS,
        apply: ram_per_rank,
    },
    Setting {
        flag: "--pencil",
        aliases: &[],
        value: "RxC|auto",
        help: "Cut a 3-D grid along two axes among R x C ranks, such as 4x8; auto takes the squarest that fit",
        tasks: GRIDS,
        apply: pencil,
    },
    Setting {
        flag: "--even",
        aliases: &[],
        value: "",
        help: "Allow only counts of ranks that divide the grid into equal blocks",
        tasks: JOBS,
        apply: |given, text| set(&mut given.planner, Planner::even, switch(text)),
    },
    Setting {
        flag: "--fewest-nodes",
        aliases: &[],
        value: "",
        help: "Give the job on the fewest nodes, however few of their cores it uses",
        tasks: &[Check],
        apply: |given, text| set(&mut given.planner, Planner::fewest_nodes, switch(text)),
    },
    Setting {
        flag: "--buffers",
        aliases: &[],
        value: "K",
        help: "The arrays that each rank keeps for exchanging data [default: 1 for slabs, 4 for \
               pencils]",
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
    let (shape, ambiguity) = Shape::read(text).map_err(Error::into_reason)?;
    given.ambiguities.extend(ambiguity);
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
