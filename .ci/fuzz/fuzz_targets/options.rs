//! Every option by its name, with any text, through plan, check, request, next and past runs.

#![no_main]

use fftfit::options::{Options, Task};

libfuzzer_sys::fuzz_target!(|input: (&str, Vec<(u8, &str)>)| {
    let (text, settings) = input;
    let read = |task: Task| {
        let mut options = Options::new(task);
        let all = task.settings().collect::<Vec<_>>();
        for (pick, value) in &settings {
            let flag = all[usize::from(*pick) % all.len()].1.flag;
            let _ = options.set(flag, value);
        }
        let _ = options.set("ram", "1T");
        options
    };
    let answer = |task: Task| {
        let mut options = read(task);
        options.set_grid([text]);
        options.answer()
    };
    for found in [Task::Plan, Task::Calibrate].into_iter().flat_map(answer) {
        let plan = found.plan().expect("a plan was asked for");
        assert!(
            plan.needed_bytes() <= plan.budget_bytes() && found.to_string().starts_with("N = ")
        );
    }
    if let Ok(found) = answer(Task::Check) {
        let check = found.check().expect("a check was asked for");
        assert_eq!(found.is_no(), !check.fits());
        assert_eq!(format!("{found:#}").starts_with("This grid fits"), check.fits_with_workspace());
    }
    if let Ok(found) = answer(Task::Request) {
        assert_eq!(format!("{found:#}").starts_with("Ask for"), !found.is_no());
    }
    for up in [true, false] {
        if let Ok(found) = read(Task::Lengths).lengths(&[text.into()], up) {
            for (input, length) in found.inputs.iter().zip(&found.lengths) {
                assert!(input == length || (input < length) == up);
            }
        }
    }
});
