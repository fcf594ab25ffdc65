//! A user's own script, resized. Each case has the old lines, and the new ones or the words of a refusal.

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
        .replace(&format!("{memory}mb"), "MEM"))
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
            "#SBATCH --nodes 4 --tasks-per-node 32 --cpus-per-t=4 --mem=0\r\nexport OMP_NUM_THREADS=4\r\n\
             srun --mpi=pmix --ntasks=128 -c 4 \\\r\n    ./solver\r\n",
            "#SBATCH --ntasks=256\n#SBATCH --nodes 8 --tasks-per-node 32 --cpus-per-t=4 --mem=MEM\n\
             export OMP_NUM_THREADS=4\nsrun --mpi=pmix --ntasks=256 -c 4 \\\n    ./solver\n",
        ),
        (
            "#PBS -l select=2:ncpus=128:mpiprocs=128:mem=200gb:model=rome,walltime=8:00:00\n#PBS -l place=excl\n\
             mpiexec -np 256 ./solver\n",
            "#PBS -l select=8:ncpus=128:mpiprocs=128:ompthreads=1:mem=MEM:model=rome,walltime=8:00:00\n\
             #PBS -l place=excl\nmpiexec -np 1024 ./solver\n",
        ),
        (
            "#PBS -l nodes=2:ppn=16\n#PBS -l mem=9gb -j oe\nNP=$(wc -l < $PBS_NODEFILE)\nmpirun -np $NP ./solver\n",
            "#PBS -l select=8:ncpus=128:mpiprocs=128:ompthreads=1:mem=MEM\n#PBS -l place=scatter\n#PBS -j oe\n\
             NP=$(wc -l < $PBS_NODEFILE)\nmpirun -np $NP ./solver\n",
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
        ("time $MPIRUN --mca pml ob1 -x A -n 256 a", "time $MPIRUN --mca pml ob1 -x A -n 1024 a"),
        (
            "echo mpirun -np 256; run='srun -N 2'; $run a",
            "echo mpirun -np 256; run='srun -N 8'; $run a",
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
fn ranks_that_are_worked_out_are_refused_even_if_the_old_job_had_as_many() {
    let old = "#SBATCH -N 32 --ntasks-per-node=32\nmpirun -n $((SLURM_NNODES * 32)) ./solver\n";
    assert!(resized(old).unwrap_err().to_string().contains("works out"));
}

#[test]
fn a_script_for_pbs_gets_a_remedy_that_pbs_knows() {
    let with_ranks =
        |ranks| resized(&format!("#PBS -l select=2:mpiprocs=64\nmpirun -np {ranks} a\n"));
    let remedy = "$(wc -l < $PBS_NODEFILE)";
    assert!(with_ranks("$SLURM_NTASKS").unwrap_err().to_string().ends_with(remedy));
    assert!(with_ranks(remedy).unwrap().contains(remedy));
}

#[test]
fn a_script_for_cards_keeps_its_cards_on_a_node() {
    let old = "#SBATCH -N 1 --ntasks-per-node=4 --gres=gpu:a100:4\nsrun a\n";
    let planner = Planner::new().gpu(true).real(true).arrays(25).like(old).unwrap();
    let script = planner.request(&[2048; 3], 81_920 << 20).unwrap().job().unwrap().script();
    assert!(script.contains("-N 8 --ntasks-per-node=4 --gres=gpu:a100:4"), "{script}");
}

#[test]
fn what_is_not_sure_is_refused_by_its_line() {
    let cases = [
        ("mpirun -np 200 ./solver", "line 2"),
        ("NP=256\nmpirun -np $NP ./solver", "$SLURM_NTASKS"),
        ("srun -n $((2 * 128)) ./solver", "works out"),
        ("mpirun -np $SLURM_NTASKS_PER_NODE ./solver", "works out"),
        ("#SBATCH hetjob\n#SBATCH -n 1\nsrun ./solver", "heterogeneous"),
        ("mpirun -np 255 ./solver : -np 1 ./writer", "several programs"),
        ("mpirun --unheard-of solver -n 256", "counts first"),
        ("mpirun $FLAGS -np 256 ./solver", "counts first"),
        ("#SBATCH -w node[1-2]\nsrun ./solver", "names its nodes"),
        ("#SBATCH --gres=gpu:4\nsrun ./solver", "--gpu"),
        ("launch -np 256 ./solver", "does not know this launcher"),
        ("./run.sh 256", "no line that starts"),
    ];
    for (old, words) in cases {
        crate::assert_fails(resized(&format!("{OLD_JOB}{old}\n")), words);
    }
    crate::assert_fails(
        resized("#PBS -l select=1:mpiprocs=1+4:mpiprocs=64\nmpiexec a"),
        "chunks differ",
    );
    crate::assert_fails(resized(""), "#SBATCH");
}

#[test]
fn our_own_scripts_are_resized_too() {
    let small = Planner::new()
        .real(true)
        .arrays(24)
        .cores(100)
        .ranks(256)
        .request(&[1024; 3], 240 << 30)
        .unwrap();
    let job = small.job().unwrap();
    assert!(resized(&job.script()).unwrap().contains("srun --ntasks=1024 "));
    assert!(resized(&job.pbs_script()).unwrap().contains("mpiexec -n 1024 "));
}
