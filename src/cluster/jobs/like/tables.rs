//! The options, PBS resources and environment variables that `--like` understands when it resizes a job script. An
//! unknown option or resource is refused by name, since it might affect the size of the job.
//!
//! The rows follow Slurm's `slurm_opt.c` and `srun/opt.c`, the `qsub` of OpenPBS and Torque, the `mpirun` of
//! Open MPI 4 and 5, MPICH's Hydra, and the manuals of Intel MPI, HPE's PALS and Cray's `aprun`.

use self::{Role::*, Values::*};
use super::counts::Count::{self, *};

/// What an option, a resource or a variable means for the size of a job.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Harmless,
    /// Harmless, unless its value contains one of these strings. One such as `,x=` also matches a leading `x=`.
    HarmlessWithout(&'static [&'static str]),
    /// Its value is this count, which is resized.
    Resized(Count),
    /// A size that the new job's directives replace. A launcher must not have it.
    Replaced,
    /// A list such as `gpu:a100:4,lscratch:10`, whose count of GPUs is resized.
    Gres,
    /// A mapping such as `ppr:32:node:PE=4`, whose counts are resized.
    Mapping,
    /// It sets environment variables.
    Environment,
    /// It sets an MCA parameter of Open MPI, as `OMPI_MCA_name` does.
    Mca,
    /// A host file. Only `$PBS_NODEFILE` is accepted, since the scheduler writes it anew for each job.
    HostFile,
    /// The script is refused, with this message of the cause and the remedy.
    Refused(&'static str),
}

/// How many values an option takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Values {
    Zero,
    /// One if it is attached, as in `--exclusive=user`.
    Optional,
    One,
    Two,
    /// `NAME=value` or `NAME value`.
    OneOrTwo,
}

/// A row of a table: a role, a number of values, and the names of some options, with spaces between them. The code
/// knows an option by the first name in its row, so a row that is edited starts with the usual name.
pub(super) type OptionSpec = (Role, Values, &'static str);

/// The options of a program.
pub(super) struct Program {
    /// Whether it uses `getopt_long`, which takes `-ln256` for `-l -n 256`, and `--part` for `--partition`.
    pub(super) uses_getopt: bool,
    pub(super) rows: &'static [&'static [OptionSpec]],
}

const HOSTS: Role = Refused("it ties the ranks to certain nodes or cores, which the new job may not have; remove it");
const LAYOUT: Role =
    Refused("it sets how many ranks or CPUs a node has in a way that fftfit cannot resize; remove it");
const PROGRAMS: Role = Refused("it starts several programs in one job; give the solver a script of its own");
const NO_RUN: Role = Refused("with it, the script does not run as it is written; remove it");
/// A list of cores or GPUs fits only the old number of ranks on a node.
const BINDING: Role = HarmlessWithout(&["map_", "mask_", "map=", "map:", "list", "user:", "$"]);

pub(super) const SBATCH: Program = Program { uses_getopt: true, rows: &[SLURM, SBATCH_ONLY] };
pub(super) const SRUN: Program = Program { uses_getopt: true, rows: &[SLURM, SRUN_ONLY] };
pub(super) const QSUB: Program = Program { uses_getopt: true, rows: &[QSUB_ROWS] };
const MPIEXEC: Program = Program { uses_getopt: false, rows: &[MPIEXEC_ROWS] };
const APRUN: Program = Program { uses_getopt: false, rows: &[APRUN_ROWS] };
const IBRUN: Program = Program { uses_getopt: false, rows: &[&[(Resized(Ranks), One, "n np"), (HOSTS, One, "o")]] };

pub(super) const LAUNCHERS: [(&Program, &str); 4] = [
    (&SRUN, "srun"),
    (&MPIEXEC, "mpiexec mpirun mpiexec.hydra mpiexec.mpich mpirun.mpich mpiexec.openmpi mpirun.openmpi \
                mpiexec_mpt orterun prterun"),
    (&APRUN, "aprun"),
    (&IBRUN, "ibrun"),
];

/// Commands that run the rest of their line, once and as it is.
pub(super) const WRAPPERS: &str = "time timeout env exec eval command nohup nice stdbuf";

/// Programs that are not the solver, and that run none of their arguments.
pub(super) const UTILITIES: &str = "cat cp date df echo free hostname ln ls lscpu mkdir mv nproc nvidia-smi \
    printenv printf pwd rm rocm-smi rsync sleep tar touch true uname which xthi";

/// Builtins that take `NAME=value`.
pub(super) const DECLARERS: &str = "export declare typeset local readonly set";

/// Builtins that give a variable a value that the script does not spell out.
pub(super) const SETTERS: &str = "for foreach select read mapfile getopts let eval unset unsetenv @";

const SLURM: &[OptionSpec] = &[
    (Resized(Nodes), One, "nodes N"),
    (Resized(Ranks), One, "ntasks n"),
    (Resized(RanksPerNode), One, "ntasks-per-node tasks-per-node"),
    (Resized(Cpus), One, "cpus-per-task c"),
    (Resized(Gpus), One, "gpus G"),
    (Resized(GpusPerNode), One, "gpus-per-node"),
    (Resized(GpusPerRank), One, "gpus-per-task"),
    (Gres, One, "gres"),
    (Replaced, One, "mem"),
    (Replaced, One, "mem-per-cpu"),
    (Replaced, One, "mem-per-gpu"),
    (Replaced, One, "mincpus"),
    (Replaced, One, "ntasks-per-socket"),
    (Environment, One, "export"),
    (Harmless, One, "partition p"),
    (Harmless, One, "hint threads-per-core ntasks-per-core"),
    (HarmlessWithout(&["plane", "arbitrary", "$"]), One, "distribution m"),
    // A constraint such as `[a*2&b*4]` contains numbers of nodes.
    (HarmlessWithout(&["*"]), One, "constraint C prefer"),
    (BINDING, One, "gpu-bind mem-bind mem_bind tres-bind"),
    (Harmless, Zero, "H hold Q quiet V version h help usage s oversubscribe v verbose contiguous parsable reboot \
                      spread-job stepmgr use-min-nodes"),
    (Harmless, Optional, "exclusive k no-kill nice oom-kill-step propagate resv-ports"),
    (Harmless, One, "A account D chdir J job-name L licenses M clusters cluster b begin d dependency e error \
                     i input o output q qos t time x exclude acctg-freq bb bbf cluster-constraint comment \
                     container container-id cpu-freq deadline delay-boot extra gpu-freq gres-flags mail-type \
                     mail-user mcs-label network open-mode priority profile reservation signal switches \
                     time-min tmp wckey"),
    // Older names, and the options of the container plugins Pyxis and Shifter.
    (Harmless, Zero, "share"),
    (Harmless, One, "workdir container-image container-mounts container-name container-workdir image"),
    (HOSTS, One, "nodelist w nodefile F"),
    (Refused("fftfit sizes a job by its ranks; write `--cpus-per-task` in its place"), One, "cpus-per-gpu"),
    (Refused("fftfit sizes a job by its nodes; write `--ntasks-per-node` in its place"), One,
     "ntasks-per-gpu ntasks-per-tres"),
    (Refused("write `--cpus-per-task` and `--gpus-per-node` in its place"), One, "tres-per-task gpus-per-socket"),
    (LAYOUT, One, "core-spec S thread-spec segment extra-node-info B sockets-per-node cores-per-socket"),
    (LAYOUT, Zero, "overcommit O"),
    (NO_RUN, Zero, "test-only"),
];

const SBATCH_ONLY: &[OptionSpec] = &[
    (Harmless, Zero, "W wait ignore-pbs no-requeue"),
    (Harmless, Optional, "get-user-env requeue"),
    (Harmless, One, "a array batch gid uid kill-on-invalid-dep wait-all-nodes"),
    (NO_RUN, One, "wrap"),
];

const SRUN_ONLY: &[OptionSpec] = &[
    (BINDING, One, "cpu-bind cpu_bind"),
    (Harmless, Zero, "E preserve-env X disable-status l label u unbuffered exact overlap quit-on-interrupt \
                      wait-for-children whole"),
    (Harmless, Optional, "I immediate K kill-on-bad-exit bcast compress pty send-libs x11"),
    (Harmless, One, "T threads W wait accel-bind bcast-exclude epilog mpi msg-timeout prolog slurmd-debug \
                     task-epilog task-prolog"),
    (HOSTS, One, "relative r jobid"),
    (PROGRAMS, Zero, "multi-prog"),
    (PROGRAMS, One, "het-group pack-group"),
];

/// The options of every MPI's `mpiexec` together, since a script does not say which MPI it uses. `-s` and `-profile`
/// are left out: they take a value in one MPI and none in another.
const MPIEXEC_ROWS: &[OptionSpec] = &[
    (Resized(Ranks), One, "n np c"),
    (Resized(RanksPerNode), One, "ppn N npernode perhost grr"),
    (Resized(Cpus), One, "depth d cpus-per-proc cpus-per-rank"),
    (Mapping, One, "map-by mapby"),
    (Environment, One, "x"),
    (Environment, OneOrTwo, "genv env"),
    (Mca, Two, "mca gmca prtemca"),
    (HostFile, One, "hostfile machinefile default-hostfile f"),
    (BINDING, One, "bind-to bindto binding cpu-bind mem-bind membind gpu-bind"),
    // Open MPI
    (Harmless, Zero, "V version h help q quiet v verbose allow-run-as-root bind-to-core bind-to-socket bycore \
                      bynode byslot debug-daemons display-allocation display-map display-topo get-stack-traces \
                      leave-session-attached merge-stderr-to-stdout nooversubscribe noprefix oversubscribe \
                      preload-binary report-bindings report-state-on-timeout show-progress tag-output \
                      timestamp-output use-hwthread-cpus xml"),
    (Harmless, One, "display launch-agent output output-filename path prefix preload-files rank-by rankby \
                     report-pid report-uri stdin timeout wd wdir xml-file"),
    // Hydra, of MPICH and Intel MPI
    (Harmless, Zero, "l prepend-rank envall envnone genvall genvnone check_mpi cleanup disable-auto-cleanup \
                      disable-x enable-x info ordered-output print-all-exitcodes print-rank-map rr trace"),
    (Harmless, One, "bootstrap bootstrap-exec demux envlist errfile errfile-pattern genvlist gwdir iface \
                     launcher launcher-exec outfile outfile-pattern prepend-pattern rmk topolib"),
    // PALS
    (Harmless, Zero, "abort-on-failure label line-buffer no-abort-on-failure no-transfer no-vni transfer"),
    (Harmless, One, "pmi rlimits umask"),
    (Refused("write -npernode 1 in its place"), Zero, "pernode"),
    (Refused("write it as `--map-by ppr:COUNT:node`"), One, "ppr"),
    (LAYOUT, One, "npersocket"),
    (HOSTS, One, "host H hosts hostlist machine rankfile rf rankmap cpu-list cpu-set"),
    (HOSTS, Zero, "nolocal skip-launch-node"),
    (PROGRAMS, One, "app configfile"),
];

/// The fields of `--map-by` that are valid for any number of ranks.
pub(super) const MAPPINGS: &str = "slot hwthread core l1cache l2cache l3cache numa socket package board node span \
    oversubscribe nooversubscribe hwtcpus corecpus";

const APRUN_ROWS: &[OptionSpec] = &[
    (Resized(Ranks), One, "n pes"),
    (Resized(RanksPerNode), One, "N pes-per-node"),
    (Resized(Cpus), One, "d cpus-per-pe"),
    (Environment, One, "e environment-override"),
    (HarmlessWithout(&["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "$"]), One, "cc cpu-binding"),
    (Harmless, Zero, "b bypass-app-transfer C reconnect q quiet ss strict-memory-containment T sync-output \
                      help version"),
    (Harmless, One, "D debug a architecture j cpus-per-cu t cpu-time-limit"),
    (Replaced, One, "m memory-per-pe"),
    (LAYOUT, One, "S pes-per-numa-node sn sl r specialized-cpus"),
    (HOSTS, One, "L node-list l node-list-file"),
];

const QSUB_ROWS: &[OptionSpec] = &[
    (Harmless, One, "l"),
    (Harmless, One, "q"),
    (Environment, One, "v"),
    (Harmless, Zero, "V X f h n z"),
    (Harmless, One, "A J M N P R S a c d e j k m o p r t u w"),
    // `x=` passes requests of any kind on to Moab.
    (HarmlessWithout(&[",x="]), One, "W"),
    (NO_RUN, One, "C"),
    (NO_RUN, Zero, "I"),
];

/// The resources after `-l`.
pub(super) const JOB_RESOURCES: &[(Role, &str)] = &[
    (Replaced, "select nodes ppn ncpus mpiprocs ompthreads ngpus mem pmem"),
    (HarmlessWithout(&["=host", "=vnode"]), "place"),
    (Harmless, "walltime soft_walltime min_walltime max_walltime pcput file nice software site \
                advres feature filesystems job_priority jobfs naccesspolicy partition qos storage wd"),
    (Refused("fftfit knows neither virtual memory nor CPU time; remove it"), "vmem pvmem cput"),
    (Refused("fftfit cannot resize it; ask with select= or nodes= in its place"),
     "procs nodect mppwidth mppnppn mppdepth mppmem"),
];

/// The resources in a chunk of `select`, or after a count in Torque's `nodes`.
pub(super) const CHUNK_RESOURCES: &[(Role, &str)] = &[
    (Replaced, "ncpus mem"),
    (Resized(RanksPerNode), "mpiprocs ppn"),
    (Resized(Cpus), "ompthreads"),
    (Resized(GpusPerNode), "ngpus gpus"),
    (Harmless, "aoe arch eoe vntype accelerator_model chip_type cpu_type gpu_model gpu_type interconnect model \
                node_type nodetype system"),
    (HOSTS, "host vnode"),
];

/// Environment variables. A `*` stands for any ending, and the first match counts.
pub(super) const VARIABLES: &[(Role, &str)] = &[
    (BINDING, "SLURM_CPU_BIND SLURM_MEM_BIND SLURM_GPU_BIND"),
    (Harmless, "SRUN_CPUS_PER_TASK SLURM_MPI_TYPE SLURM_EXPORT_ENV SRUN_EXPORT_ENV SLURM_HINT \
                SLURM_CPU_FREQ_REQ SLURM_DEBUG SLURM_KILL_BAD_EXIT SLURM_LABELIO SLURM_UNBUFFEREDIO \
                SLURM_OVERLAP SLURM_WHOLE SLURM_PMI* SLURM_ACCOUNT SLURM_CONF SLURM_SUBMIT_DIR SLURM_ARRAY_* PBS_O_* PBS_ARRAY*"),
    (Harmless, "I_MPI_ADJUST_* I_MPI_CC I_MPI_CXX I_MPI_F77 I_MPI_F90 I_MPI_FC I_MPI_COLL_* I_MPI_COMPATIBILITY \
                I_MPI_DAPL_* I_MPI_DEBUG* I_MPI_DEVICE I_MPI_EXTRA_FILESYSTEM* I_MPI_FABRICS* I_MPI_FALLBACK* \
                I_MPI_HYDRA_BOOTSTRAP* I_MPI_HYDRA_BRANCH_COUNT \
                I_MPI_HYDRA_DEBUG I_MPI_HYDRA_IFACE I_MPI_HYDRA_TOPOLIB \
                I_MPI_MPIRUN_CLEANUP I_MPI_OFI_* I_MPI_PIN I_MPI_PIN_CELL I_MPI_PIN_ORDER I_MPI_PMI* \
                I_MPI_ROOT I_MPI_SHM* I_MPI_STATS* I_MPI_WAIT_MODE"),
    // A domain such as `omp` or `auto` adapts to the new job, but a size or a mask does not.
    (HarmlessWithout(&["1", "2", "3", "4", "5", "6", "7", "8", "9", "[", "$"]), "I_MPI_PIN_DOMAIN"),
    (Harmless, "OMPI_MCA_btl* OMPI_MCA_coll* OMPI_MCA_fcoll* OMPI_MCA_fs* OMPI_MCA_io* OMPI_MCA_mpi_* \
                OMPI_MCA_mca_base_* OMPI_MCA_pmix* \
                OMPI_MCA_mtl* OMPI_MCA_oob* OMPI_MCA_opal_* OMPI_MCA_osc* OMPI_MCA_plm* OMPI_MCA_pml* \
                OMPI_MCA_routed* OMPI_MCA_sharedfp* OMPI_MCA_orte_base_help_aggregate \
                OMPI_MCA_orte_tmpdir_base OMPI_MCA_rmaps_base_oversubscribe \
                OMPI_MCA_hwloc_base_binding_policy PRTE_MCA_hwloc_default_binding_policy"),
    (Refused("it configures the scheduler's launcher or MPI's, and fftfit does not know it to be harmless; \
              remove it"),
     "SLURM_* SRUN_* PBS_* I_MPI_* OMPI_MCA_* PRTE_MCA_* HYDRA_* PALS_* IBRUN_* MV2_CPU_MAPPING"),
    (Harmless, "*"),
];

/// The variables that give a launch a count.
pub(super) const COUNT_VARIABLES: [(Count, &str); 2] = [(Cpus, "SRUN_CPUS_PER_TASK"), (Threads, "OMP_NUM_THREADS")];

/// The variables in which Slurm gives a job its counts.
pub(super) const SLURM_COUNTS: &[(Count, &str)] = &[
    (Nodes, "SLURM_JOB_NUM_NODES SLURM_NNODES"),
    (Ranks, "SLURM_NTASKS SLURM_NPROCS"),
    (RanksPerNode, "SLURM_NTASKS_PER_NODE"),
    (Cpus, "SLURM_CPUS_PER_TASK"),
];

/// The variables in which Torque gives a job its counts. PBS Pro has none.
pub(super) const TORQUE_COUNTS: &[(Count, &str)] =
    &[(Nodes, "PBS_NUM_NODES"), (Ranks, "PBS_NP"), (RanksPerNode, "PBS_NUM_PPN")];

/// Pipelines that count the lines of PBS's node file, which has one for each rank. They are written without
/// punctuation, and without `cat $PBS_NODEFILE` or any other way to read the file.
pub(super) const NODE_FILE_COUNTS: &[(Count, &str)] = &[
    (Ranks, "wc -l"),
    (Ranks, "sort wc -l"),
    (Ranks, "wc -l awk print 1"),
    (Ranks, "wc -l cut -d -f1"),
    (Ranks, "wc -l cut -f1 -d"),
    (Nodes, "uniq wc -l"),
    (Nodes, "sort uniq wc -l"),
    (Nodes, "sort -u wc -l"),
];

/// Whether a `name` is among some `names` with spaces between them.
pub(super) fn is_among(name: &str, names: &str) -> bool {
    let matches = |known: &str| known.strip_suffix('*').map_or(known == name, |start| name.starts_with(start));
    names.split_whitespace().any(matches)
}

/// What a `table` has for this `name`.
pub(super) fn look_up<T: Copy>(table: &[(T, &str)], name: &str) -> Option<T> {
    table.iter().find(|(_, names)| is_among(name, names)).map(|(found, _)| *found)
}
