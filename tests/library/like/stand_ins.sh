# shellcheck shell=bash
# Runs the job script $1 under stand-ins for the schedulers and the launchers, which start nothing.
# They parse as the real programs do, and print the job that is asked for and each program that would start.
CORES=128

# Slurm's options, for the system's own getopt_long.
slurm_options() {
    getopt -q -o "+$1A:C:c:D:e:J:k::m:N:n:o:p:Qq:S:t:vx:" -l "$2,account:,chdir:,comment:,constraint:" \
        -l core-spec:,cpus-per-task:,distribution:,error:,exclusive::,export:,hint:,job-name:,mail-type:,mem: \
        -l mem-per-cpu:,nice::,nodes:,ntasks:,ntasks-per-node:,ntasks-per-socket:,output:,partition:,qos:,signal: \
        -l tasks-per-node:,time: -- "${@:3}"
}

# Sets nodes, ranks, per_node and cpus from getopt's output, and puts the words after the options in program.
read_slurm() {
    eval "set -- $1"
    while [[ $1 != -- ]]; do
        case $1 in
        -N | --nodes) nodes=$2 ;;
        -n | --ntasks) ranks=$2 ;;
        --ntasks-per-node | --tasks-per-node) per_node=$2 ;;
        -c | --cpus-per-task) cpus=$2 ;;
        --export) [[ $2 != *OMP_NUM_THREADS=* ]] || OMP_NUM_THREADS=${2##*OMP_NUM_THREADS=} ;;
        -[lQuv] | --label | --unbuffered | --exact | --requeue) shift && continue ;;
        esac
        shift 2
    done
    program=("${@:2}")
}

submit_to_slurm() {
    local nodes=1 ranks per_node cpus words options
    words=$(sed -n '/^[^#]/q; /^#SBATCH/{s/^#SBATCH//; s/#.*//; p}' <<<"$1" | tr '\n' ' ')
    eval "set -- $words"
    options=$(slurm_options a: array:,requeue "$@") || exit
    read_slurm "$options"
    NODES=$nodes RANKS=${ranks:-$((nodes * per_node))} CPUS=${cpus:-1}
    PER_NODE=${per_node:-$((RANKS / nodes))}
    export SLURM_JOB_NUM_NODES=$NODES SLURM_NNODES=$NODES SLURM_NTASKS=$RANKS
    export SLURM_NTASKS_PER_NODE=$per_node SLURM_CPUS_PER_TASK=$cpus
}

submit_to_pbs() {
    local chunk ranks
    NODES=0 RANKS=0 PER_NODE='' CPUS=1
    [[ $1 =~ (select|nodes)=([^,[:space:]]+) ]]
    for chunk in ${BASH_REMATCH[2]//+/ }; do
        [[ $chunk =~ (mpiprocs|ppn)=([0-9]+) ]] && ranks=${BASH_REMATCH[2]}
        [[ ! $chunk =~ ompthreads=([0-9]+) ]] || CPUS=${BASH_REMATCH[1]}
        ((NODES += ${chunk%%:*}, RANKS += ${chunk%%:*} * ranks, PER_NODE = ${PER_NODE:-ranks}))
    done
    [[ $1 != *place=pack* ]] || NODES=1
    export PBS_NODEFILE=nodefile
    seq "$RANKS" >"$PBS_NODEFILE"
}

started() {
    : "${ranks:=$((${per_node:+per_node * NODES}))}"
    ((ranks > 0)) || ranks=$RANKS
    echo "${1##*/} ranks=$ranks per_node=${per_node:-$PER_NODE} threads=${OMP_NUM_THREADS:-$CPUS} ${*:2}"
}

srun() (
    local nodes=$NODES ranks=$RANKS per_node=
    options=$(slurm_options K::luW: cpu-bind:,exact,kill-on-bad-exit::,label,mpi:,unbuffered,wait: "$@") || exit
    read_slurm "$options"
    ((ranks == 1 || nodes == NODES)) || ranks="$ranks on $nodes nodes"
    started "${program[@]}"
)

# Open MPI, Hydra and PALS together.
mpirun() (
    local ranks='' per_node=''
    while [[ $1 == -* ]]; do
        if [[ $1 == --*=* ]]; then set -- "${1%%=*}" "${1#*=}" "${@:2}"; fi
        name=${1#-}
        case ${name#-} in
        version) return ;;
        n | np | c) ranks=$2 ;;
        N | npernode | ppn | perhost) per_node=$2 ;;
        pernode) per_node=1 && shift && continue ;;
        map-by | mapby) [[ ! $2 =~ ^ppr:([0-9]+):node ]] || per_node=${BASH_REMATCH[1]} ;;
        mca) [[ $2 != rmaps_base_mapping_policy ]] || per_node=${3//[^0-9]/} && shift ;;
        x) [[ $2 != *=* ]] || export "${2?}" ;;
        genv | env) if [[ $2 == *=* ]]; then export "${2?}"; else export "$2=$3" && shift; fi ;;
        l | v | genvall | oversubscribe | report-bindings | tag-output | print-rank-map) shift && continue ;;
        bind-to | rank-by | wdir | prefix | iface | launcher | outfile-pattern | output-filename | unheard-of) ;;
        *) echo "unknown option $1" && return 1 ;;
        esac
        shift 2
    done
    started "$@"
)
mpiexec() { mpirun "$@"; }

aprun() (
    local ranks=1 per_node=$CORES
    while [[ $1 == -* ]]; do
        if [[ $1 =~ ^-[nN][0-9] ]]; then set -- "${1::2}" "${1:2}" "${@:2}"; fi
        case $1 in
        -n) ranks=$2 ;;
        -N) per_node=$2 ;;
        -e) export "${2?}" ;;
        -b | -q | -ss) shift && continue ;;
        esac
        shift 2
    done
    started "$@"
)

if [[ $1 == *"#PBS"* ]]; then submit_to_pbs "$1"; else submit_to_slurm "$1"; fi
echo "job nodes=$NODES ranks=$RANKS per_node=$PER_NODE"
eval "$1"
