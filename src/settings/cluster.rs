//! The options that describe a cluster.

use super::{
    grid::GRIDS,
    readers::{count, parsed, set, size, switch},
    setting::{Setting, Task, Task::*},
    stated::{Access, Row, Stated, each, if_on},
};
use crate::{
    flag::{
        BUFFERS, CORES, EVEN, FEWEST_NODES, NO_MEM, NODES, PARALLEL_FFT, PARTITION, PENCIL,
        RAM_PER_RANK, RANKS, RANKS_PER_NODE, THIS_JOB,
    },
    grid::cluster_options::Pencils,
    memory::Budget,
    message::Message,
    plan::Planner,
    text::exact_size,
};

/// These can answer with a job.
const JOBS: &[Task] = &[Plan, Check, Request, Calibrate];

pub(crate) const CLUSTER: &[Row] = &[
    Setting {
        flag: PARTITION,
        aliases: &[],
        label: "Partition",
        value: "NAME",
        help: "Ask Slurm for the --ram and the --cores of this partition's nodes, unless they are given, and keep its limits",
        tasks: JOBS,
        access: Access {
            read: |stated, text| {
                set(&mut stated.planner, Planner::partition, Ok::<_, Message>(text.trim()))
            },
            write: |stated| each(&stated.description().partition),
        },
    },
    Setting {
        flag: CORES,
        aliases: &[],
        label: "Cores of one node",
        value: "K",
        help: "The cores of one node; with it, plan and calibrate answer with a job too",
        tasks: JOBS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::cores, count(text)),
            write: |stated| each(stated.description().cluster.cores),
        },
    },
    Setting {
        flag: RANKS,
        aliases: &["ntasks"],
        label: "Ranks in all",
        value: "P",
        help: "The MPI processes on all nodes together; they hold slabs unless --pencil is given",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::ranks, count(text)),
            write: |stated| each(stated.description().cluster.ranks),
        },
    },
    Setting {
        flag: NODES,
        aliases: &[],
        label: "Nodes",
        value: "M",
        help: "The nodes that the ranks are spread over; without --ranks or --cores, each runs one",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::nodes, count(text)),
            write: |stated| each(stated.description().cluster.nodes),
        },
    },
    Setting {
        flag: RANKS_PER_NODE,
        aliases: &["ntasks-per-node"],
        label: "Most ranks on a node",
        value: "K",
        help: "The most ranks on one node, if that is fewer than its cores allow",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::ranks_per_node, count(text)),
            write: |stated| each(stated.description().cluster.ranks_per_node),
        },
    },
    Setting {
        flag: RAM_PER_RANK,
        aliases: &[],
        label: "Memory of each rank",
        value: "SIZE",
        help: "The memory of each rank, in place of --ram",
        tasks: GRIDS,
        access: Access { read: ram_per_rank, write: write_ram_per_rank },
    },
    Setting {
        flag: PARALLEL_FFT,
        aliases: &[],
        label: "Parallel FFT library",
        value: "NAME",
        help: "The library that spreads the FFT over the ranks, which sets slabs or pencils and the buffers: \
               fftw-mpi, 2decomp, p3dfft, heffte, mpi4py-fft, dedalus or cudecomp",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::parallel_fft, parsed(text)),
            write: |stated| each(stated.description().cluster.library),
        },
    },
    Setting {
        flag: PENCIL,
        aliases: &[],
        label: "Pencils",
        value: "RxC|auto",
        help: "Cut a 3-D grid along two axes among R x C ranks, such as 4x8; auto takes the squarest that fit",
        tasks: GRIDS,
        access: Access { read: pencil, write: write_pencils },
    },
    Setting {
        flag: EVEN,
        aliases: &[],
        label: "The program needs equal blocks",
        value: "",
        help: "Allow only counts of ranks that divide the grid into equal blocks",
        tasks: JOBS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::even, switch(text)),
            write: |stated| if_on(stated.description().cluster.even),
        },
    },
    Setting {
        flag: FEWEST_NODES,
        aliases: &[],
        label: "Take the fewest nodes",
        value: "",
        help: "Give the job on the fewest nodes, however few of their cores it uses",
        tasks: &[Check, Request],
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::fewest_nodes, switch(text)),
            write: |stated| if_on(stated.description().cluster.fewest_nodes),
        },
    },
    Setting {
        flag: BUFFERS,
        aliases: &[],
        label: "Exchange buffers",
        value: "K",
        help: "The arrays that each rank keeps for exchanging data [default: 1 for slabs, 4 for \
               pencils]",
        tasks: GRIDS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::buffers, count(text)),
            write: |stated| each(stated.description().cluster.buffers),
        },
    },
    Setting {
        flag: NO_MEM,
        aliases: &[],
        label: "The cluster refuses --mem",
        value: "",
        help: "Leave the memory out of the job's lines, for a cluster that refuses --mem",
        tasks: JOBS,
        access: Access {
            read: |stated, text| set(&mut stated.planner, Planner::no_mem, switch(text)),
            write: |stated| if_on(stated.description().no_mem),
        },
    },
    Setting {
        flag: THIS_JOB,
        aliases: &[],
        label: "This job",
        value: "",
        help: "Inside a Slurm job, take the ranks, the nodes, the threads and the memory from that job",
        tasks: &[Plan, Check, Calibrate],
        access: Access {
            read: |stated, text| switch(text).map(|is_on| stated.is_this_job = is_on),
            write: |stated| if_on(stated.is_this_job),
        },
    },
];

fn ram_per_rank(stated: &mut Stated, text: &str) -> Result<(), Message> {
    stated.budget = Some(Budget::per_rank(size(text)?));
    Ok(())
}

fn pencil(stated: &mut Stated, text: &str) -> Result<(), Message> {
    if text.trim().eq_ignore_ascii_case("auto") {
        return set(&mut stated.planner, |planner, ()| planner.auto_pencil(), Ok::<_, Message>(()));
    }
    set(&mut stated.planner, Planner::pencil, parsed(text))
}

fn write_ram_per_rank(stated: &Stated) -> Vec<String> {
    let budget = stated.budget.as_ref().filter(|budget| budget.is_per_rank());
    each(budget.map(|budget| exact_size(budget.bytes())))
}

fn write_pencils(stated: &Stated) -> Vec<String> {
    each(stated.description().cluster.pencils.map(|pencils| match pencils {
        Pencils::Stated(pencil) => pencil.to_string(),
        Pencils::Auto => "auto".into(),
    }))
}
