#![no_main]

use fftfit::Planner;
use libfuzzer_sys::fuzz_target;

fn resized(script: &str) -> Option<String> {
    let planner = Planner::new().arrays(8).cores(8).ranks(12).like(script).ok()?;
    Some(planner.request(&[96; 3], 8 << 30).ok()?.job()?.script())
}

// No text makes the reader panic, and none keeps the old job in a script that is given.
fuzz_target!(|text: &str| {
    for start in ["#SBATCH -N 2 -n 8\nmpirun -np 8 a\n", "#SBATCH ", "#PBS -l select=2:mpiprocs=4"]
    {
        let new = resized(&format!("{start}{text}\nsrun a\n")).unwrap_or_default();
        assert!(!new.starts_with("#SBATCH -N 2 -n 8\n"), "{new}");
    }
});
