//! A user's own script, resized. Each case has the old lines, and the new ones or the words of a refusal.

#[cfg(target_os = "linux")]
mod running;

use fftfit::{Error, Planner};

/// The `old` script, for 2048^3 on 8 nodes of 128 cores.
fn resized_by(planner: Planner, old: &str) -> Result<String, Error> {
    let request =
        planner.real(true).arrays(24).cores(128).like(old)?.request(&[2048; 3], 240 << 30)?;
    let job = request.job().unwrap();
    let memory = job.request_bytes() >> 20;
    Ok(job
        .script()
        .replace(&format!("{}G", memory >> 10), "MEM")
        .replace(&format!("{memory}mb"), "MEM")
        .replace(&format!("{}mb", memory * u64::from(job.nodes())), "TOTAL"))
}

fn resized(old: &str) -> Result<String, Error> {
    resized_by(Planner::new(), old)
}

const OLD_JOB: &str = "#SBATCH --nodes=2 --ntasks=256 --ntasks-per-node=128 --mem=9G\n";
const NEW_JOB: &str = "#SBATCH --nodes=8 --ntasks=1024 --ntasks-per-node=128 --mem=MEM\n";

#[test]
fn only_the_size_of_the_job_changes() {
    let cases = [
        (
            "#!/bin/bash -l\n#SBATCH -J wake  # a name\n#SBATCH -N2\n#SBATCH -n 256 -A one\n##SBATCH -n 64\n\
             #SBATCH --mem-per-cpu=1800M # plenty\nsrun ./solver\n#SBATCH -n 7\n",
            "#!/bin/bash -l\n#SBATCH -J wake  # a name\n#SBATCH -N8\n#SBATCH -n 1024 -A one\n##SBATCH -n 64\n\
             #SBATCH --ntasks-per-node=128\n#SBATCH --mem=MEM\n# plenty\nsrun ./solver\n#SBATCH -n 7\n",
        ),
        (
            "#SBATCH --nodes 4 --tasks-per-node 32 --cpus-per-t=4 --mem=0G --gres=gpu:0\r\nexport OMP_NUM_THREADS=4\r\n\
             srun --mpi=pmix --ntasks=128 -c 4 \\\r\n    ./solver\r\n",
            "#SBATCH --ntasks=256\n#SBATCH --nodes 8 --tasks-per-node 32 --cpus-per-t=4 --mem=0G --gres=gpu:0\n\
             export OMP_NUM_THREADS=4\nsrun --mpi=pmix --ntasks=256 -c 4 \\\n    ./solver\n",
        ),
        (
            "#PBS -l select=2:ncpus=128:mpiprocs=128:mem=200gb:model=rome,walltime=8:00:00\n#PBS -l place=excl -W sandbox=PRIVATE\n\
             mpiexec -np 256 ./solver\n",
            "#PBS -l select=8:ncpus=128:mpiprocs=128:ompthreads=1:mem=MEM:model=rome,walltime=8:00:00\n\
             #PBS -l place=excl -W sandbox=PRIVATE\nmpiexec -np 1024 ./solver\n",
        ),
        (
            "#PBS -l nodes=2:ppn=16\n#PBS -l mem=9gb -j oe\nNP=$(wc -l < $PBS_NODEFILE)\nmpirun -np $NP ./solver\n",
            "#PBS -l nodes=8:ppn=128,mem=TOTAL\n#PBS -j oe\nNP=$(wc -l < $PBS_NODEFILE)\nmpirun -np $NP ./solver\n",
        ),
        (
            "  #PBS -l select=2:mpiprocs=8 -l place=pack:excl\n#PBS -l select=3:mpiprocs=4\naprun -n 16 a",
            "  #PBS -l select=8:ncpus=128:mpiprocs=128:ompthreads=1:mem=MEM -l place=scatter:excl\n\
             aprun -N 128 -n 1024 a",
        ),
        (
            "#SBATCH--ntasks=2 --mem 9G#all\n#SBATCH -N2 --tasks 1\necho '\x1b[1m\x07\t\u{e9}'\nsrun a \n\n",
            "#SBATCH--ntasks=1024 --mem MEM#all\n#SBATCH -N8 --tasks 128\necho '\x1b[1m\x07\t\u{e9}'\nsrun a \n\n",
        ),
    ];
    for (old, new) in cases {
        assert_eq!(resized(old).unwrap(), new);
    }
}

#[test]
fn a_launchers_counts_follow_the_job_and_the_programs_own_stay() {
    let cases = [
        (
            "mpirun -np 256 python3 wake.py -n 256 > log",
            "mpirun -np 1024 python3 wake.py -n 256 > log",
        ),
        ("mpirun ./solver -n 256", "mpirun ./solver -n 256"),
        ("srun -n256 ./a && srun -N 1 -n 1 ./b", "srun -n1024 ./a && srun -N 1 -n 1 ./b"),
        ("mpiexec -n \"$SLURM_NTASKS\" ./a # -n 256", "mpiexec -n \"$SLURM_NTASKS\" ./a # -n 256"),
        ("time mpirun --mca pml ob1 -x A -n 256 a", "time mpirun --mca pml ob1 -x A -n 1024 a"),
        ("which mpirun; run='srun -N 2'; $run a", "which mpirun; run='srun -N 8'; $run a"),
        ("C='srun -n 256 a'; echo $C; $C", "C='srun -n 1024 a'; echo $C; $C"),
        ("srun -n 256 `which a` -n 2", "srun -n 1024 `which a` -n 2"),
        (
            "srun -n $SLURM_NNODES --ntasks-per-node=1 b; srun -n 256 a",
            "srun -n $SLURM_NNODES --ntasks-per-node=1 b; srun -n 1024 a",
        ),
        ("N=256; M=$N; srun -n $M $HOME/a run_256", "N=1024; M=$N; srun -n $M $HOME/a run_256"),
        ("srun -n $((SLURM_NNODES * 128)) a", "srun -n $((SLURM_NNODES * 128)) a"),
        ("A=2 B=128; srun -N $A -n $((A * B)) a", "A=8 B=128; srun -N $A -n $((A * B)) a"),
        ("srun -n 256 hostname >hosts; srun a", "srun -n 1024 hostname >hosts; srun a"),
        ("srun -n 256 a & wait; srun -n 256 b", "srun -n 1024 a & wait; srun -n 1024 b"),
        (
            "cat <<-E\n\tsrun -n 7 'a\n\tE\nsrun -n 256 a",
            "cat <<-E\n\tsrun -n 7 'a\n\tE\nsrun -n 1024 a",
        ),
        ("srun --export=\"A=1 B=2\" -n 256 a", "srun --export=\"A=1 B=2\" -n 1024 a"),
    ];
    for (old, new) in cases {
        assert_eq!(resized(&format!("{OLD_JOB}{old}\n")).unwrap(), format!("{NEW_JOB}{new}\n"));
    }
}

#[test]
fn stated_threads_and_a_stated_partition_replace_the_scripts() {
    let old = "#SBATCH -N 2 -n 64 --ntasks-per-node=32 -c 4 -p small --mem=9G\nexport OMP_NUM_THREADS=4\n\
               mpirun --map-by ppr:32:node:PE=4 a\n";
    let new = "#SBATCH -N 8 -n 512 --ntasks-per-node=64 -c 2 -p large --mem=MEM\nexport OMP_NUM_THREADS=2\n\
               mpirun --map-by ppr:64:node:PE=2 a\n";
    assert_eq!(resized_by(Planner::new().threads(2).partition("large"), old).unwrap(), new);
}

#[test]
fn the_threads_are_those_in_force_for_the_solver() {
    let cases = [
        "export OMP_NUM_THREADS=16\n./pre\nexport OMP_NUM_THREADS=@\nsrun a\nexport OMP_NUM_THREADS=8",
        "export OMP_NUM_THREADS=16\nOMP_NUM_THREADS=@ srun a\nOMP_NUM_THREADS=8 ./post",
        "export OMP_NUM_THREADS=16\nmpirun -genv OMP_NUM_THREADS @ a\nOMP_NUM_THREADS=8 srun -n 1 b",
        "run() { srun a; }\nT=@\nexport OMP_NUM_THREADS=$T SRUN_CPUS_PER_TASK=@\nrun",
        "setenv OMP_NUM_THREADS @\nsrun a",
    ];
    for case in cases {
        let old = format!("#SBATCH -N 2 -n 64\n{}", case.replace('@', "4"));
        assert!(resized(&old).unwrap().contains("--cpus-per-task=4\n"), "{case}");
        let new = resized_by(Planner::new().threads(2), &old).unwrap();
        assert!(new.ends_with(&case.replace('@', "2")), "{new}");
    }
}

#[test]
fn a_product_that_overfills_the_last_node_becomes_the_number_of_ranks() {
    let old = format!("{OLD_JOB}ALL=$((SLURM_NNODES*$SLURM_NTASKS_PER_NODE))\nmpirun -np $ALL a");
    let new = resized_by(Planner::new().nodes(9).ranks(1024), &old).unwrap();
    assert!(new.ends_with("ALL=1024\nmpirun -np $ALL a"), "{new}");
}

#[test]
fn a_gpu_script_keeps_its_gpus_on_a_node() {
    let cases = [
        ("#SBATCH -N 1 --gres=lscratch:9,gpu:a100:4", "-N 8 --gres=lscratch:9,gpu:a100:4"),
        ("#SBATCH --ntasks-per-node=4 --gres=gpu:0", "=4 --gres=gpu:4\n"),
        ("#SBATCH -N 2 --gpus=a100:8", "-N 8 --gpus=a100:32"),
        ("#SBATCH -N 2 -n 8 --gpus-per-task=1", "-N 8 -n 32 --gpus-per-task=1"),
        (
            "#PBS -l select=1:ngpus=4:mem=9gb",
            "select=8:ncpus=4:mpiprocs=4:ompthreads=1:ngpus=4:mem=9gb",
        ),
        ("#PBS -l nodes=1:ppn=4:gpus=4:v100", "nodes=8:ppn=4:gpus=4:v100"),
    ];
    for (old, new) in cases {
        let planner = Planner::new().gpu(true).real(true).arrays(25);
        let request =
            planner.like(&format!("{old}\nmpirun a")).unwrap().request(&[2048; 3], 80 << 30);
        let script = request.unwrap().job().unwrap().script();
        assert!(script.contains(new) && !script.contains("--gpus-per-node"), "{script}");
    }
}

#[test]
fn a_refusal_names_its_line_and_its_word() {
    // Each has the word, and the number of its line among these.
    let cases = [
        ("mpirun -np 200 a", "200", 1),
        ("srun -N 1 a", "1", 1),
        ("N=128; N=256\nmpirun -np $N a", "$N", 2),
        ("N=128; ((N *= 2))\nmpirun -np $N a", "$N", 2),
        ("srun -n $((2 * 128)) a", "$((2 * 128))", 1),
        ("mpirun -np $SLURM_NTASKS_PER_NODE a", "$SLURM_NTASKS_PER_NODE", 1),
        ("#SBATCH hetjob\nsrun a", "hetjob", 1),
        ("#SBATCH -w node[1-2]\nsrun a", "-w", 1),
        ("#SBATCH -m plane=4\nsrun a", "plane=4", 1),
        ("#SBATCH --tres-per-task=cpu=2\nsrun a", "--tres-per-task=cpu=2", 1),
        ("#SBATCH --gres=gpu:4\nsrun a", "4", 1),
        ("mpirun -np 255 a : -np 1 b", ":", 1),
        ("srun -n 1 mpirun a", "mpirun", 1),
        ("mpirun --unheard-of a -n 256", "--unheard-of", 1),
        ("mpirun $FLAGS -np 256 a", "$FLAGS", 1),
        ("C=$(cat line)\nsrun $C", "$(cat line)", 1),
        ("srun a\nsrun --ntasks-per-node=1 ./stage", "srun", 2),
        ("srun a; srun -n 1 -c 192 ./post", "192", 1),
        ("mpirun -hostfile hosts a", "-hostfile", 1),
        ("mpirun --map-by ppr:64:socket a", "ppr:64:socket", 1),
        ("mpirun --mca rmaps_base_mapping_policy ppr:1:node a", "rmaps_base_mapping_policy", 1),
        ("srun --cpu-bind=map_cpu:0,1 a", "map_cpu:0,1", 1),
        ("export I_MPI_PERHOST=128\nmpirun a", "I_MPI_PERHOST", 1),
        ("SLURM_NNODES=2 srun a", "SLURM_NNODES", 1),
        ("srun a\nmine mpirun -np 128 b", "mine", 2),
        ("srun a &\nsrun -n 1 b", "srun", 2),
        ("for x in a b; do\n(srun $x/a) &\ndone", "srun", 2),
        ("srun a\n./merge -n256", "256", 2),
        ("srun a <<END\n&grid ranks=256 /\nEND", "256", 2),
        ("./split $((256/8))\nsrun a", "256", 1),
        ("OMP_NUM_THREADS=2\ntest -f b && OMP_NUM_THREADS=4\nsrun a", "4", 2),
    ];
    for (old, word, line) in cases {
        let place = format!("{word:?} in line {},", line + 1);
        crate::assert_fails(resized(&format!("{OLD_JOB}{old}\n")), &place);
    }
    let whole_scripts = [
        ("#PBS -l select=1:mpiprocs=1+4:mpiprocs=64\nmpiexec a", "one kind of chunk"),
        ("#PBS -l select=2:mpiprocs=64\nmpirun -np $SLURM_NTASKS a", "cannot follow"),
        (
            "#PBS -l select=2:ncpus=4\nN=`wc -l <$PBS_NODEFILE`\nmpirun -n $((N * 4)) a",
            "cannot follow",
        ),
        ("#PBS -l nodes=2:ppn=8\nOMP_NUM_THREADS=2 mpirun a", "several CPUs"),
        ("#SBATCH -N 2\nmpirun -np 16 ./pre\nmpirun a", "cannot tell"),
        ("#SBATCH -n 1\nsrun -n 1 ./pre\nsrun a", "cannot tell"),
        ("#SBATCH -n 4\nmpirun --version\nsrun hostname\n./run.sh", "no line that starts"),
        ("", "#SBATCH"),
    ];
    for (old, words) in whole_scripts {
        crate::assert_fails(resized(old), words);
    }
}

#[test]
fn each_remedy_leads_to_a_right_script() {
    // The script, its remedy, the script after that, and how the resized script ends.
    let cases = [
        (
            "-n 256\nmpirun -np 200 a",
            "make the directives ask",
            "-n 200\nmpirun -np 200 a",
            "-np 1024 a",
        ),
        (
            "-n 256\nmpirun -np $(nproc) a",
            "write the number",
            "-n 256\nmpirun -np 256 a",
            "-np 1024 a",
        ),
        ("-n 256\nsrun $A -n 256", "put `env`", "-n 256\nsrun env $A -n 256", "srun env $A -n 256"),
        (
            "-n 256\n./split 256; srun a",
            "use one shell variable",
            "-n 256\nN=256; ./split $N; srun -n $N a",
            "N=1024; ./split $N; srun -n $N a",
        ),
        (
            "-n 256\nsleep 256; srun a",
            "$((255 + 1))",
            "-n 256\nsleep $((255 + 1)); srun a",
            "$((255 + 1)); srun a",
        ),
    ];
    for (old, remedy, mended, ending) in cases {
        crate::assert_fails(resized(&format!("#SBATCH {old}")), remedy);
        let new = resized(&format!("#SBATCH {mended}")).unwrap();
        assert!(new.contains("#SBATCH -n 1024\n") && new.ends_with(ending), "{new}");
    }
}

#[test]
fn our_own_scripts_are_resized_too() {
    let planner = Planner::new().parallel_fft("2decomp".parse().unwrap());
    let small = planner.clone().real(true).arrays(24).cores(100).ranks(256);
    let request = small.request(&[256; 3], 240 << 30).unwrap();
    let large =
        planner.clone().real(true).arrays(24).cores(128).request(&[2048; 3], 240 << 30).unwrap();
    let (small, large) = (request.job().unwrap(), large.job().unwrap());
    // Only the order and the number of the directives may differ from a script that is written afresh.
    let body = |script: &str| script[script.find("\n\n").unwrap()..].to_owned();
    for (old, new) in [(small.script(), large.script()), (small.pbs_script(), large.pbs_script())] {
        assert_eq!(body(&resized_by(planner.clone(), &old).unwrap()), body(&new));
    }
}
