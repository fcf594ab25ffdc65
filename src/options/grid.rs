//! The options that describe a grid and its budget.

use super::{
    given::{Given, set},
    readers::{count, list, parsed, switch},
    setting::{Setting, Task, Task::*},
};
use crate::{
    error::Error,
    flag::{
        ARRAYS, BACKEND, BUFFERS, BYTES_PER_POINT, CORES, DEALIAS, DIMS, EVEN, FEWEST_NODES, GPU,
        MULTIPLE_OF, NODES, OVERHEAD, PAD, PARTITION, PENCIL, PRECISION, PRIMES, RAM, RAM_PER_RANK,
        RANKS, RANKS_PER_NODE, REAL, RESERVE, ROOT_BYTES_PER_POINT, SHAPE, SPACING, THREADS,
        TRANSFORM,
    },
    grid::{choices::Dealias, shape::Shape},
    input::{ByteSize, amount, numbers},
    memory::Budget,
    message::Message,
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
        flag: RAM,
        aliases: &["mem"],
        value: "SIZE",
        help: "The memory of one node or card, in binary units, such as 64G or 1.5T [default: \
               what is available here]",
        tasks: GRIDS,
        apply: ram,
    },
    Setting {
        flag: GPU,
        aliases: &[],
        value: "",
        help: "Plan for a GPU: --ram is all that one card has, and each rank is a card",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::gpu, switch(text)),
    },
    Setting {
        flag: RESERVE,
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
        flag: ARRAYS,
        aliases: &[],
        value: "COUNT",
        help: "How many arrays of the grid's size it holds at once, such as 25 or 2.5 [default: \
               3]",
        tasks: COUNTED,
        apply: |given, text| set(&mut given.planner, Planner::fractional_arrays, amount(text)),
    },
    Setting {
        flag: BYTES_PER_POINT,
        aliases: &[],
        value: "BYTES",
        help: "All that it holds for each grid point, in place of --arrays",
        tasks: COUNTED,
        apply: |given, text| set(&mut given.planner, Planner::bytes_per_point, amount(text)),
    },
    Setting {
        flag: ROOT_BYTES_PER_POINT,
        aliases: &[],
        value: "BYTES",
        help: "What one rank alone holds for each point of the whole grid, as when it gathers a \
               field",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::root_bytes_per_point, amount(text)),
    },
    Setting {
        flag: OVERHEAD,
        aliases: &[],
        value: "SIZE",
        help: "What each process holds on any grid, such as its code and libraries",
        tasks: COUNTED,
        apply: |given, text| set(&mut given.planner, Planner::overhead, size(text)),
    },
    Setting {
        flag: THREADS,
        aliases: &[],
        value: "COUNT",
        help: "The threads in each process [default: 1]",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::threads, count(text)),
    },
];

pub(super) const GRID: &[Setting] = &[
    Setting {
        flag: DIMS,
        aliases: &["ndim"],
        value: "COUNT",
        help: "How many axes of length N the grid has [default: 2]",
        tasks: GRIDS,
        apply: |given, text| {
            set(&mut given.planner, Planner::dims, count(text.trim_end_matches(['d', 'D', '-'])))
        },
    },
    Setting {
        flag: SHAPE,
        aliases: &[],
        value: "SHAPE",
        help: "The axes in terms of N, such as 2NxNx64, NxN+1, NxN/4 or 4:1; for check, the grid \
               of a run",
        tasks: GRIDS,
        apply: shape,
    },
    Setting {
        flag: PRECISION,
        aliases: &["dtype"],
        value: "TYPE",
        help: "f64 or f32 [default: f64]",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::precision, parsed(text)),
    },
    Setting {
        flag: REAL,
        aliases: &[],
        value: "",
        help: "The fields are real, so an array takes about half the memory",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::real, switch(text)),
    },
    Setting {
        flag: PAD,
        aliases: &[],
        value: "RULES",
        help: "How the program pads every axis, or each one: 3/2, +40, 2+10 or 1",
        tasks: ALL,
        apply: |given, text| set(&mut given.planner, Planner::pad, Ok::<_, Message>(&list(text)?)),
    },
    Setting {
        flag: TRANSFORM,
        aliases: &[],
        value: "KINDS",
        help: "The transform along every axis, or each one: fft, dct1, dst1, dct, dst or none \
               [default: fft]",
        tasks: ALL,
        apply: |given, text| {
            set(&mut given.planner, Planner::transform, Ok::<_, Message>(&list(text)?))
        },
    },
    Setting {
        flag: DEALIAS,
        aliases: &[],
        value: "RULE",
        help: "2/3 if it zeroes the high modes, or 3/2 if the sizes are those after padding",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::dealias, dealias(text)),
    },
];

pub(super) const LENGTHS: &[Setting] = &[
    Setting {
        flag: BACKEND,
        aliases: &[],
        value: "NAME",
        help: "FFT library: rustfft, ndrustfft, fftw, numpy, scipy, ducc, pocketfft, cufft, \
               kissfft, mkl, vkfft, rocfft [default: rustfft]",
        tasks: ALL,
        apply: backend,
    },
    Setting {
        flag: PRIMES,
        aliases: &[],
        value: "LIST",
        help: "The prime factors that a length may have, in place of the library's, such as 2,3,5",
        tasks: ALL,
        apply: |given, text| {
            set(&mut given.planner, Planner::primes, Ok::<_, Message>(&numbers(text)?))
        },
    },
    Setting {
        flag: MULTIPLE_OF,
        aliases: &[],
        value: "M",
        help: "Allow only multiples of M; may be repeated",
        tasks: ALL,
        apply: multiples,
    },
    Setting {
        flag: SPACING,
        aliases: &[],
        value: "H",
        help: "Take each N for the side of a box, with grid points H apart",
        tasks: &[Lengths],
        apply: |given, text| set(&mut given.planner, Planner::spacing, parsed(text)),
    },
];

pub(super) const CLUSTER: &[Setting] = &[
    Setting {
        flag: PARTITION,
        aliases: &[],
        value: "NAME",
        help: "Ask Slurm for the --ram and the --cores of this partition's nodes, unless they are given",
        tasks: JOBS,
        apply: |given, text| {
            set(&mut given.planner, Planner::partition, Ok::<_, Message>(text.trim()))
        },
    },
    Setting {
        flag: CORES,
        aliases: &[],
        value: "K",
        help: "The cores of one node; with it, plan and calibrate answer with a job too",
        tasks: JOBS,
        apply: |given, text| set(&mut given.planner, Planner::cores, count(text)),
    },
    Setting {
        flag: RANKS,
        aliases: &["ntasks"],
        value: "P",
        help: "The MPI processes on all nodes together; they hold slabs unless --pencil is given",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::ranks, count(text)),
    },
    Setting {
        flag: NODES,
        aliases: &[],
        value: "M",
        help: "The nodes that the ranks are spread over; without --ranks or --cores, each runs one",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::nodes, count(text)),
    },
    Setting {
        flag: RANKS_PER_NODE,
        aliases: &["ntasks-per-node"],
        value: "K",
        help: "The most ranks on one node, if that is fewer than its cores allow",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::ranks_per_node, count(text)),
    },
    Setting {
        flag: RAM_PER_RANK,
        aliases: &[],
        value: "SIZE",
        help: "The memory of each rank, in place of --ram",
        tasks: GRIDS,
        apply: ram_per_rank,
    },
    Setting {
        flag: PENCIL,
        aliases: &[],
        value: "RxC|auto",
        help: "Cut a 3-D grid along two axes among R x C ranks, such as 4x8; auto takes the squarest that fit",
        tasks: GRIDS,
        apply: pencil,
    },
    Setting {
        flag: EVEN,
        aliases: &[],
        value: "",
        help: "Allow only counts of ranks that divide the grid into equal blocks",
        tasks: JOBS,
        apply: |given, text| set(&mut given.planner, Planner::even, switch(text)),
    },
    Setting {
        flag: FEWEST_NODES,
        aliases: &[],
        value: "",
        help: "Give the job on the fewest nodes, however few of their cores it uses",
        tasks: &[Check],
        apply: |given, text| set(&mut given.planner, Planner::fewest_nodes, switch(text)),
    },
    Setting {
        flag: BUFFERS,
        aliases: &[],
        value: "K",
        help: "The arrays that each rank keeps for exchanging data [default: 1 for slabs, 4 for \
               pencils]",
        tasks: GRIDS,
        apply: |given, text| set(&mut given.planner, Planner::buffers, count(text)),
    },
];

fn size(text: &str) -> Result<u64, Message> {
    // No unit can change a zero.
    if text.trim() == "0" { Ok(0) } else { parsed(text).map(ByteSize::bytes) }
}

fn ram(given: &mut Given, text: &str) -> Result<(), Message> {
    given.budget = Some(parsed(text)?);
    Ok(())
}

fn ram_per_rank(given: &mut Given, text: &str) -> Result<(), Message> {
    given.budget = Some(Budget::per_rank(size(text)?));
    Ok(())
}

fn shape(given: &mut Given, text: &str) -> Result<(), Message> {
    let (shape, ambiguity) = Shape::read(text).map_err(Error::into_reason)?;
    given.ambiguities.extend(ambiguity);
    set(&mut given.planner, Planner::shape, Ok::<_, Message>(shape))
}

fn pencil(given: &mut Given, text: &str) -> Result<(), Message> {
    if text.trim().eq_ignore_ascii_case("auto") {
        return set(&mut given.planner, |planner, ()| planner.auto_pencil(), Ok::<_, Message>(()));
    }
    set(&mut given.planner, Planner::pencil, parsed(text))
}

/// Either rule may come as a decimal.
fn dealias(text: &str) -> Result<Dealias, Message> {
    match amount(text) {
        Ok(0.66..=0.67) => Ok(Dealias::TwoThirds),
        Ok(1.5) => Ok(Dealias::ThreeHalves),
        _ => parsed(text),
    }
}

fn backend(given: &mut Given, text: &str) -> Result<(), Message> {
    let choose = |planner: Planner, backend| planner.backend_named(backend, text);
    set(&mut given.planner, choose, parsed(text))
}

fn multiples(given: &mut Given, text: &str) -> Result<(), Message> {
    if text.split(',').skip(1).any(|group| group.len() == 3 && !group.contains(' ')) {
        return Err("a comma could group thousands here; drop it, or repeat the option".into());
    }
    for factor in numbers(text)? {
        set(&mut given.planner, Planner::multiple_of, Ok::<_, Message>(factor))?;
    }
    Ok(())
}
