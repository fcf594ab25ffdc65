//! Reading a report of 100,000 rows, in each form of `sacct`.

mod support;

use fftfit::accounting::Accounting;
use support::{judge, race, seconds};

const JOBS: usize = 25_000;

/// A table in which each job has four rows, with the cells of a row `joined`.
fn report(joined: fn([&str; 8]) -> String, under_the_heading: &str) -> String {
    let mut text =
        joined(["JobID", "JobName", "State", "NNodes", "NTasks", "AllocCPUS", "MaxRSS", "Elapsed"])
            + under_the_heading;
    for job in 1..=JOBS {
        for (step, name, tasks, peak) in [
            ("", "channel", "", ""),
            (".batch", "batch", "1", "9012K"),
            (".extern", "extern", "2", "944K"),
            (".0", "solver", "128", "307200K"),
        ] {
            text += &joined([
                &format!("{job}{step}"),
                name,
                "COMPLETED",
                "2",
                tasks,
                "128",
                peak,
                "02:10:31",
            ]);
        }
    }
    text
}

fn main() {
    support::arguments();
    let dashes = ["------------"; 8].join(" ") + "\n";
    let reports = [
        (
            "a table",
            report(|cells| cells.map(|cell| format!("{cell:>12}")).join(" ") + "\n", &dashes),
        ),
        ("sacct -P", report(|cells| cells.join("|") + "\n", "")),
    ];
    let times = race(reports.len(), 11, |index| {
        seconds(|| {
            let accounting = Accounting::new().with_report(&reports[index].1).expect("a report");
            assert!(
                accounting.describe(&JOBS.to_string()).is_ok_and(|job| job.contains("300 MiB"))
            );
        })
    });
    for ((name, _), time) in reports.iter().zip(times) {
        judge(&format!("100,000 rows of {name}, s"), time, ..1.0);
    }

    let times = race(2, 11, |index| {
        seconds(|| {
            let accounting = Accounting::new().with_report(&reports[1].1).expect("a report");
            for job in 1..=[1, 100][index] {
                assert!(accounting.describe(&(job * 200).to_string()).is_ok());
            }
        })
    });
    judge("the time for 100 jobs over that for one", times[1] / times[0], ..3.0);
}
