//! Every option by its name, with any text, through plan, check, next and past runs.

#![no_main]

use fftfit::options::{Options, Task};

libfuzzer_sys::fuzz_target!(|input: (&str, Vec<(u8, &str)>)| {
    let (text, settings) = input;
    let read = |task: Task| {
        let mut options = Options::new(task);
        let all = task.settings().collect::<Vec<_>>();
        for (pick, value) in &settings {
            let _ = options.set(all[usize::from(*pick) % all.len()].1.flag, value);
        }
        let _ = options.set("ram", "1T");
        options
    };
    if let Ok(plan) = read(Task::Plan).plan() {
        assert!(plan.needed_bytes() <= plan.budget_bytes() && plan.to_string().starts_with("N = "));
    }
    if let Ok(check) = read(Task::Check).check(text) {
        assert!(check.fits() || !check.fits_with_workspace());
        let report = format!("{check:#}");
        if !report.starts_with("Ask for") {
            assert_eq!(report.starts_with("This grid fits"), check.fits_with_workspace());
        }
    }
    if let Ok(found) = read(Task::Check).check_by_runs(text, None, &|_| true) {
        assert!(found.to_string().contains("Runs"));
    }
    if let Ok(found) = read(Task::Calibrate).calibrate(None, &|_| true) {
        assert!(found.to_string().starts_with("N = "));
        assert!(found.plan().needed_bytes() <= found.plan().budget_bytes());
    }
    for up in [true, false] {
        if let Ok(found) = read(Task::Lengths).lengths(&[text.into()], up) {
            for (input, length) in found.inputs.iter().zip(&found.lengths) {
                assert!(input == length || (input < length) == up);
            }
        }
    }
});
