//! The options that describe a grid and its budget.

use super::{
    readers::{count, list, parsed, set, size, switch},
    setting::{Setting, Task, Task::*},
    stated::{Access, Row, Stated, as_a_list, each, if_on},
};
use crate::{
    error::Error,
    flag::{
        ARRAYS, BACKEND, BYTES_PER_POINT, DEALIAS, DIMS, GPU, MULTIPLE_OF, OVERHEAD, PAD,
        PRECISION, PRIMES, RAM, REAL, RESERVE, ROOT_BYTES_PER_POINT, SHAPE, THREADS, TRANSFORM,
    },
    grid::{
        choices::{Dealias, Precision, Reserve},
        shape::Shape,
    },
    input::{amount, numbers},
    message::Message,
    plan::Planner,
    text::exact_size,
};

const ALL: &[Task] = &[Plan, Check, Request, Lengths, Verify, Tune, Calibrate];
pub(super) const GRIDS: &[Task] = &[Plan, Check, Request, Verify, Tune, Calibrate];
/// What calibrate finds out cannot be told to it.
const COUNTED: &[Task] = &[Plan, Check, Request, Verify, Tune];

pub(crate) const MEMORY: &[Row] = &[
    Setting {
        flag: RAM,
        aliases: &["mem"],
        label: "Memory",
        value: "SIZE",
        help: "The memory of one node or card, in binary units, such as 64G or 1.5T [default: \
               what is available here]",
        tasks: GRIDS,
        access: Access { read: ram, write: write_ram },
    },
    Setting {
        flag: GPU,
        aliases: &[],
        label: "The program runs on GPUs",
        value: "",
        help: "Plan for a GPU: --ram is all that one card has, and each rank is a card",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::gpu, switch(text)),
            write: |stated| if_on(stated.description().gpu),
        },
    },
    Setting {
        flag: RESERVE,
        aliases: &[],
        label: "Memory to keep spare",
        value: "AMOUNT",
        help: "Memory to keep spare: auto, none, 10% or 2GiB [default: auto with --gpu or without \
               --ram, and otherwise none]",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::reserve, parsed(text)),
            write: |stated| each(stated.description().reserve.map(reserve_as_typed)),
        },
    },
];

pub(crate) const HOLDINGS: &[Row] = &[
    Setting {
        flag: ARRAYS,
        aliases: &[],
        label: "Arrays",
        value: "COUNT",
        help: "How many arrays of the grid's size it holds at once, such as 25 or 2.5 [default: \
               3]",
        tasks: COUNTED,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::fractional_arrays, amount(text)),
            write: |stated| each(stated.description().arrays),
        },
    },
    Setting {
        flag: BYTES_PER_POINT,
        aliases: &[],
        label: "Bytes for each point",
        value: "BYTES",
        help: "All that it holds for each grid point, in place of --arrays",
        tasks: COUNTED,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::bytes_per_point, amount(text)),
            write: |stated| each(stated.description().bytes_per_point),
        },
    },
    Setting {
        flag: ROOT_BYTES_PER_POINT,
        aliases: &[],
        label: "Bytes for each point on one rank alone",
        value: "BYTES",
        help: "What one rank alone holds for each point of the whole grid, as when it gathers a \
               field",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| {
                set(&mut stated.planner, Planner::root_bytes_per_point, amount(text))
            },
            write: |stated| each(stated.description().root_bytes_per_point),
        },
    },
    Setting {
        flag: OVERHEAD,
        aliases: &[],
        label: "Memory of a process on any grid",
        value: "SIZE",
        help: "What each process holds on any grid, such as its code and libraries",
        tasks: COUNTED,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::overhead, size(text)),
            write: |stated| each(stated.description().overhead.map(exact_size)),
        },
    },
    Setting {
        flag: THREADS,
        aliases: &[],
        label: "Threads",
        value: "COUNT",
        help: "The threads in each process [default: 1]",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::threads, count(text)),
            write: |stated| each(stated.description().threads),
        },
    },
];

pub(crate) const GRID: &[Row] = &[
    Setting {
        flag: DIMS,
        aliases: &["ndim"],
        label: "Dimensions",
        value: "COUNT",
        help: "How many axes of length N the grid has [default: 2]",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| {
                set(
                    &mut stated.planner,
                    Planner::dims,
                    count(text.trim_end_matches(['d', 'D', '-'])),
                )
            },
            write: |stated| each(stated.description().dims),
        },
    },
    Setting {
        flag: SHAPE,
        aliases: &[],
        label: "Shape in terms of N",
        value: "SHAPE",
        help: "The axes in terms of N, such as 2NxNx64, NxN+1, NxN/4 or 4:1; for check and request, the grid \
               of a run",
        tasks: GRIDS,
        access: Access { read: shape, write: |stated| each(&stated.description().shape) },
    },
    Setting {
        flag: PRECISION,
        aliases: &["dtype"],
        label: "Precision",
        value: "TYPE",
        help: "f64 or f32 [default: f64]",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::precision, parsed(text)),
            write: |stated| {
                each(
                    Some(stated.description().precision)
                        .filter(|&precision| precision != Precision::F64),
                )
            },
        },
    },
    Setting {
        flag: REAL,
        aliases: &[],
        label: "The fields are real, not complex",
        value: "",
        help: "The fields are real, so an array takes about half the memory",
        tasks: ALL,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::real, switch(text)),
            write: |stated| if_on(stated.description().real),
        },
    },
    Setting {
        flag: PAD,
        aliases: &[],
        label: "Padding",
        value: "RULES",
        help: "How the program pads every axis, or each one: 3/2, +40, 2+10 or 1",
        tasks: ALL,
        access: Access {
            read: |stated, text| {
                set(&mut stated.planner, Planner::pad, Ok::<_, Message>(&list(text)?))
            },
            write: |stated| as_a_list(&stated.description().pads),
        },
    },
    Setting {
        flag: TRANSFORM,
        aliases: &[],
        label: "Walls",
        value: "KINDS",
        help: "The transform along every axis, or each one: fft, dct1, dst1, dct, dst or none \
               [default: fft]",
        tasks: ALL,
        access: Access {
            read: |stated, text| {
                set(&mut stated.planner, Planner::transform, Ok::<_, Message>(&list(text)?))
            },
            write: |stated| as_a_list(&stated.description().transforms),
        },
    },
    Setting {
        flag: DEALIAS,
        aliases: &[],
        label: "Dealiasing",
        value: "RULE",
        help: "2/3 if it zeroes the high modes, or 3/2 if the sizes are those after padding",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::dealias, dealias(text)),
            write: |stated| each(stated.description().dealias),
        },
    },
];

pub(crate) const LENGTHS: &[Row] = &[
    Setting {
        flag: BACKEND,
        aliases: &[],
        label: "FFT library",
        value: "NAME",
        help: "FFT library: rustfft, ndrustfft, fftw, numpy, scipy, ducc, pocketfft, cufft, \
               kissfft, mkl, vkfft, rocfft [default: rustfft]",
        tasks: ALL,
        access: Access {
            read: backend,
            write: |stated| {
                each(stated.description().backend.map(|_| stated.description().backend_name()))
            },
        },
    },
    Setting {
        flag: PRIMES,
        aliases: &[],
        label: "Allowed primes",
        value: "LIST",
        help: "The prime factors that a length may have, in place of the library's, such as 2,3,5",
        tasks: ALL,
        access: Access {
            read: |stated, text| {
                set(&mut stated.planner, Planner::primes, Ok::<_, Message>(&numbers(text)?))
            },
            write: |stated| as_a_list(stated.description().primes.as_deref().unwrap_or_default()),
        },
    },
    Setting {
        flag: MULTIPLE_OF,
        aliases: &[],
        label: "Only multiples of",
        value: "M",
        help: "Allow only multiples of M; may be repeated",
        tasks: ALL,
        access: Access { read: multiples, write: |stated| each(&stated.description().multiples) },
    },
];

fn ram(stated: &mut Stated, text: &str) -> Result<(), Message> {
    stated.budget = Some(parsed(text)?);
    Ok(())
}

fn write_ram(stated: &Stated) -> Vec<String> {
    let budget = stated.budget.as_ref().filter(|budget| !budget.is_per_rank());
    each(budget.map(|budget| match budget.bytes() {
        // A card's true size stays in MiB, so that it is not taken for the size in the card's name.
        bytes if !budget.is_in_whole_gigabytes() && bytes.is_multiple_of(1 << 20) => {
            format!("{}M", bytes >> 20)
        }
        bytes => exact_size(bytes),
    }))
}

fn reserve_as_typed(reserve: Reserve) -> String {
    match reserve {
        Reserve::Auto => "auto".into(),
        Reserve::None => "none".into(),
        Reserve::Share(share) => share.to_string(),
        Reserve::Bytes(bytes) => exact_size(bytes),
    }
}

fn shape(stated: &mut Stated, text: &str) -> Result<(), Message> {
    let (shape, ambiguity) = Shape::read(text).map_err(Error::into_reason)?;
    stated.ambiguities.extend(ambiguity);
    set(&mut stated.planner, Planner::shape, Ok::<_, Message>(shape))
}

/// Either rule may come as a decimal.
fn dealias(text: &str) -> Result<Dealias, Message> {
    match amount(text) {
        Ok(0.66..=0.67) => Ok(Dealias::TwoThirds),
        Ok(1.5) => Ok(Dealias::ThreeHalves),
        _ => parsed(text),
    }
}

fn backend(stated: &mut Stated, text: &str) -> Result<(), Message> {
    let choose = |planner: Planner, backend| planner.backend_named(backend, text);
    set(&mut stated.planner, choose, parsed(text))
}

fn multiples(stated: &mut Stated, text: &str) -> Result<(), Message> {
    if text.split(',').skip(1).any(|group| group.len() == 3 && !group.contains(' ')) {
        return Err("a comma could group thousands here; drop it, or repeat the option".into());
    }
    for factor in numbers(text)? {
        set(&mut stated.planner, Planner::multiple_of, Ok::<_, Message>(factor))?;
    }
    Ok(())
}
