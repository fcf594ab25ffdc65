//! Builds scripts from the real options of the schedulers and launchers, resizes them, and runs them under
//! `stand_ins.sh`. The solver must start on the new job's ranks.

use std::process::Command;

use fastrand::Rng;
use fftfit::Planner;

// In these pieces, `@N`, `@n`, `@p` and `@t` stand for the old job's nodes, ranks, ranks per node and threads.
// A `|` separates alternatives.

const SLURM_SIZES: &str = "-N @N -n @n -c @t|--nodes=@N --ntasks-per-node=@p --cpus-per-task=@t|\
    -QN@N\n#SBATCH--tasks @p -c@t#why|--nodes @N --ntasks=@n --ntasks-per-node @p -c @t --mem-per-cpu=900M";
const SBATCH: &str = "-A wake|-t @n|--time=24:00:00|-J 'my job'|-o ./log.%j|--exclusive|--mem=0|--requeue|\
    --comment \"-n @n\"|-C rome|--nice|-a 1-4|--mail-type END # -n 4|--part=all|--ntasks-per-socket=4";
const PBS_SIZES: &str = "-l select=@N:ncpus=128:mpiprocs=@p:ompthreads=@t|-l nodes=@N:ppn=@p|\
    -lwalltime=8:00:00,select=@N:mpiprocs=@p:ompthreads=@t:mem=9gb:model=rome";
const QSUB: &str =
    "-N wake|-j oe|-V|-q all|-l walltime=1:00:00|-l place=pack:excl|-W group_list=wake";

/// A launcher, the ways to give it its ranks, and its other options.
const SRUN: [&str; 3] = [
    "srun|time srun",
    "|-n @R|--ntasks=@R|-ln@n|-uN @N -n @R|--ntasks @R --ntasks-per-node @p|--nodes=@N",
    "-l|--output ./log.%t|--mpi=pmix|--cpu-bind cores|-K|-K1|--exclusive|-t @n|-W 0|--kill-on-bad-exit|\
     -m block:block|-J \"$NAME\"|--export=ALL,OMP_NUM_THREADS=@t|-c @t|--unbuf|2>errors|\\\n",
];
const MPIRUN: [&str; 3] = [
    "mpirun|mpiexec|A=1 mpirun",
    "|-np @R|-n @R|--np=@R|-ppn @p|-n @R -npernode @p|--map-by ppr:@p:node:PE=@t|-c @R --mapby ppr:@p:node",
    "-genv I_MPI_DEBUG=5|-genv I_MPI_DEBUG 5|-env A ./b|-genv OMP_NUM_THREADS @t|-x PATH|-l|--mca pml ob1|\
     -x OMP_NUM_THREADS=@t|--bind-to core|-wdir ./|--report-bindings|-outfile-pattern ./out|--rank-by=core|\\\n",
];
const APRUN: [&str; 3] = [
    "aprun",
    "-n @R -N @p|-n@n -N@p|-N@p -n @R",
    "-cc cpu|-ss|-j 1|-d @t|-e OMP_NUM_THREADS=@t|-q",
];

/// What stands for `@R`.
const SLURM_RANKS: &str =
    "@n|$NP|${NP}|\"$SLURM_NTASKS\"|$((SLURM_NNODES * SLURM_NTASKS_PER_NODE))";
const PBS_RANKS: &str = "@n|$NP|$(wc -l < $PBS_NODEFILE)";

const NEIGHBORS: &str = "mpirun --version|srun -n 1 ./pre|OMP_NUM_THREADS=16 true|# mpirun -np @n ./solver|\
    cat >input <<'END'\nit's mpirun -np 7 ./post\nEND|echo \"NP=7\" >notes|for i in a b; do true; done";

/// Options and lines that fftfit may refuse, but must not get wrong.
const HARD_OPTIONS: &str =
    "-pernode|--unheard-of ./value|--mca rmaps_base_mapping_policy ppr:@p:node|$OPTIONS";
const HARD_LINES: &str = "SLURM_NTASKS=@n|NP=$((NP / 2))|((NP /= 2))|OPTIONS=\"-n @n\"|for NP in @n; do true; done|\
    if true; then export OMP_NUM_THREADS=3; fi|OPTIONS=-l; OPTIONS+=\" -n @n\"|read -r NP <<<@n";

fn one_of<'a>(rng: &mut Rng, alternatives: &'a str) -> &'a str {
    rng.choice(alternatives.split('|').collect::<Vec<_>>()).unwrap()
}

/// The `first` piece, and up to three `others`, in any order.
fn mixed<'a>(rng: &mut Rng, first: &'a str, others: &'a str) -> Vec<&'a str> {
    let mut pieces: Vec<_> = (0..rng.usize(..4)).map(|_| one_of(rng, others)).collect();
    pieces.insert(rng.usize(..=pieces.len()), first);
    pieces
}

fn script(rng: &mut Rng, is_hard: bool) -> String {
    let (prefix, sizes, others, ranks, launchers) = if rng.u8(..3) > 0 {
        ("#SBATCH", SLURM_SIZES, SBATCH, SLURM_RANKS, [SRUN, MPIRUN])
    } else {
        ("#PBS", PBS_SIZES, QSUB, PBS_RANKS, [APRUN, MPIRUN])
    };
    let size = one_of(rng, sizes);
    let directives = mixed(rng, size, others).join(&format!("\n{prefix} "));
    let [launcher, counts, options] = rng.choice(launchers).unwrap();
    let (launcher, counts) = (one_of(rng, launcher), one_of(rng, counts));
    let counts = counts.replace("@R", one_of(rng, ranks));
    let mut options = mixed(rng, &counts, options);
    let mut lines = mixed(rng, "export OMP_NUM_THREADS=@t", NEIGHBORS);
    if is_hard && rng.bool() {
        options.insert(rng.usize(..=options.len()), one_of(rng, HARD_OPTIONS));
    }
    lines.extend(is_hard.then(|| one_of(rng, HARD_LINES)));
    let constant = if counts.contains("NP") { "NP=@n" } else { "" };
    let (lines, options) = (lines.join("\n"), options.join(" "));
    let ending = one_of(rng, "| &\nwait| </dev/null # it's done");
    let (nodes, threads) = (rng.u32(2..5), if size.contains("ppn") { 1 } else { rng.u32(1..3) });
    let per_node = rng.choice([24, 32, 64]).unwrap();
    let text = format!(
        "{prefix} {directives}\nNAME='a b'\n{constant}\n{lines}\n{launcher} {options} ./solver -n 40{ending}\n"
    );
    let numbers = [("@N", nodes), ("@n", nodes * per_node), ("@p", per_node), ("@t", threads)];
    numbers.iter().fold(text, |text, (sign, number)| text.replace(sign, &number.to_string()))
}

/// The lines that the stand-ins print for the job and for the solver.
fn run(script: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let mut bash = Command::new("bash");
    bash.args(["-c", include_str!("stand_ins.sh"), "stand-ins", script]).current_dir(&folder);
    let output = bash.env_clear().env("PATH", "/usr/bin:/bin").output().unwrap();
    let lines = String::from_utf8(output.stdout).unwrap();
    lines.lines().filter(|line| !line.starts_with("pre ranks=1 ")).map(String::from).collect()
}

#[test]
fn the_solver_starts_on_the_ranks_of_the_new_job() {
    let mut rng = Rng::with_seed(476_280);
    let (mut refused, mut uneven) = (0, 0);
    for case in 0..300 {
        let is_hard = case % 3 == 0;
        let old = script(&mut rng, is_hard);
        let (cores, gibibytes) = rng.choice([(128, 240), (64, 187)]).unwrap();
        let planner = Planner::new().real(true).arrays(25).cores(cores).like(&old);
        let request = match planner.and_then(|planner| planner.request(&[2048; 3], gibibytes << 30))
        {
            Ok(request) => request,
            Err(error) => {
                assert!(is_hard, "{error}\n{old}");
                refused += 1;
                continue;
            }
        };
        let job = request.job().unwrap();
        let (nodes, ranks, per_node) = (job.nodes(), job.ranks(), job.ranks_per_node());
        uneven += u32::from(ranks != nodes * per_node);
        let threads = job.cpus_per_task();
        let expected = [
            format!("job nodes={nodes} ranks={ranks} per_node={per_node}"),
            format!("solver ranks={ranks} per_node={per_node} threads={threads} -n 40"),
        ];
        assert_eq!(run(&job.script()), expected, "\n{old}\n{}", job.script());
        if case % 10 == 1 {
            assert_ne!(
                run(&old)[1],
                expected[1],
                "the stand-ins cannot tell the old job from the new"
            );
        }
    }
    assert!((30..100).contains(&refused) && uneven > 30, "{refused} refused, {uneven} uneven");
}
