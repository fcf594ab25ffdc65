#![no_main]

use fftfit::Planner;
use libfuzzer_sys::fuzz_target;

fn resized(script: &str) -> Option<String> {
    let planner = Planner::new().arrays(8).cores(8).ranks(12).like(script).ok()?;
    Some(planner.request(&[96; 3], 8 << 30).ok()?.job()?.script())
}

// No text makes the reader panic, and none keeps the old job in a resized script.
fuzz_target!(|text: &str| {
    let old_job = "#SBATCH -N 2 -n 8\n";
    for start in ["#SBATCH ", "#PBS ", "#PBS -l select=2:mpiprocs=4", "#PBS -l nodes=2"] {
        resized(&format!("{start}{text}\nmpirun a\n"));
    }
    for start in ["", "srun ", "mpirun ", "aprun "] {
        let new = resized(&format!("{old_job}mpirun -np 8 a\n{start}{text}\n"));
        assert!(new.as_ref().is_none_or(|new| new.contains("\nmpirun -np 12 a\n")), "{new:?}");
    }
});
