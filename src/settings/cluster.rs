//! The table of the options that describe ranks, nodes and jobs. Each row gives an option's flag, the placeholder for
//! its value (empty for a switch) and its subcommands. `read` parses its text, and `write` formats it again.

use super::{
    inputs::Inputs,
    setting::{GRID_TASKS, JOB_TASKS, Row, Setting, Task},
    values::{budget_text, count, parsed, pencils, pencils_text, size, store, switch_text, texts},
};
use crate::memory::Budget;

/// The options under the heading "Cluster" in `--help`.
pub(crate) const CLUSTER: &[Row<Inputs>] = &[
    Setting::new("--partition", "NAME", JOB_TASKS)
        .help(
            "Take --ram and --cores from this Slurm partition, unless they are given, and respect its limits",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.cluster_mut().partition, Ok(Some(text.trim().into()))))
        .write(|from| texts(&from.description.cluster().partition)),
    Setting::new("--like", "FILE", &[Task::Request])
        .help(
            "Print a copy of this job script, resized for the new job; the partition and threads default to \
             the script's",
        )
        .read::<Inputs>(|to, text| store(&mut to.script_file, Ok(Some(text.into())))),
    Setting::new("--cores", "K", JOB_TASKS)
        .help("The number of cores per node; with it, plan and calibrate also say which job to request")
        .read::<Inputs>(|to, text| store(&mut to.description.cluster_mut().options.cores, count(text).map(Some)))
        .write(|from| texts(from.description.cluster().options.cores)),
    Setting::new("--ranks", "P", GRID_TASKS)
        .aliases(&["ntasks"])
        .help(
            "The total number of MPI ranks; the decomposition is into slabs unless --pencil is given",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.cluster_mut().options.ranks, count(text).map(Some)))
        .write(|from| texts(from.description.cluster().options.ranks)),
    Setting::new("--nodes", "M", GRID_TASKS)
        .help(
            "The number of nodes; without --ranks or --cores, each node runs one rank",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.cluster_mut().options.nodes, count(text).map(Some)))
        .write(|from| texts(from.description.cluster().options.nodes)),
    Setting::new("--ranks-per-node", "K", GRID_TASKS)
        .aliases(&["ntasks-per-node"])
        .help("The maximum number of ranks per node [default: as many as its cores allow]")
        .read::<Inputs>(|to, text| store(&mut to.description.cluster_mut().options.ranks_per_node, count(text).map(Some)))
        .write(|from| texts(from.description.cluster().options.ranks_per_node)),
    Setting::new("--ram-per-rank", "SIZE", GRID_TASKS)
        .help("The memory limit per rank, in place of --ram")
        .read::<Inputs>(|to, text| store(&mut to.budget, size(text).map(Budget::per_rank).map(Some)))
        .write(|from| texts(from.budget.as_ref().filter(|ram| ram.is_per_rank()).map(budget_text))),
    Setting::new("--parallel-fft", "NAME", GRID_TASKS)
        .help(
            "The distributed FFT library, which sets the decomposition, the buffers and the fast lengths: \
             fftw-mpi, 2decomp, p3dfft, heffte, mpi4py-fft, dedalus or cudecomp",
        )
        .read::<Inputs>(|to, text| parsed(text).map(|library| to.description.set_parallel_fft(library)))
        .write(|from| texts(from.description.cluster().options.library)),
    Setting::new("--pencil", "RxC|auto", GRID_TASKS)
        .help("Decompose a 3-D grid into pencils on R x C ranks, such as 4x8; auto chooses R and C")
        .read::<Inputs>(|to, text| store(&mut to.description.cluster_mut().options.pencils, pencils(text).map(Some)))
        .write(|from| texts(from.description.cluster().options.pencils.map(pencils_text))),
    Setting::new("--even", "", JOB_TASKS)
        .help("Allow only numbers of ranks that divide the grid into equal blocks")
        .read::<Inputs>(|to, _| store(&mut to.description.cluster_mut().options.even, Ok(true)))
        .write(|from| switch_text(from.description.cluster().options.even)),
    Setting::new("--fewest-nodes", "", &[Task::Check, Task::Request])
        .help("Choose the job with the fewest nodes, even if it leaves most cores idle")
        .read::<Inputs>(|to, _| store(&mut to.description.cluster_mut().options.fewest_nodes, Ok(true)))
        .write(|from| switch_text(from.description.cluster().options.fewest_nodes)),
    Setting::new("--buffers", "K", GRID_TASKS)
        .help(
            "The number of extra arrays that each rank needs as exchange buffers for the transposes [default: \
             1 for slabs, 4 for pencils]",
        )
        .read::<Inputs>(|to, text| store(&mut to.description.cluster_mut().options.buffers, count(text).map(Some)))
        .write(|from| texts(from.description.cluster().options.buffers)),
    Setting::new("--no-mem", "", JOB_TASKS)
        .help("Leave the memory out of the job's options, for a cluster that refuses --mem")
        .read::<Inputs>(|to, _| store(&mut to.description.cluster_mut().no_mem, Ok(true)))
        .write(|from| switch_text(from.description.cluster().no_mem)),
    Setting::new("--this-job", "", &[Task::Plan, Task::Check, Task::Calibrate])
        .help(
            "Inside a Slurm job, take the ranks, the nodes, the threads and the memory from that job",
        )
        .read::<Inputs>(|to, _| store(&mut to.is_for_this_job, Ok(true))),
];
