//! What the targets for a scheduler's reports share.

use fftfit::{
    Planner,
    accounting::Accounting,
    calibrate::{Calibrator, PastJob},
};

/// Each is a place, how many bytes to take out there, and what to put in.
pub(crate) type Changes<'a> = Vec<(u16, u8, &'a [u8])>;

/// Reads each of the `samples` after the `changes`, and checks a grid by its jobs.
pub(crate) fn read_changed(samples: &[&str], changes: &Changes) {
    for sample in samples {
        let mut report = sample.as_bytes().to_vec();
        for &(place, taken_out, put_in) in changes {
            let start = usize::from(place) % (report.len() + 1);
            report.splice(
                start..report.len().min(start + usize::from(taken_out % 16)),
                put_in.iter().copied(),
            );
        }
        let Ok(accounting) = Accounting::new().with_report(&report) else { continue };
        for id in accounting.job_ids().into_iter().take(2) {
            let job: PastJob = format!("64^3={id}").parse().expect("a listed job can be named");
            let Ok(run) = job.look_up(&accounting) else { continue };
            assert!(run.peak_bytes() > 0 && accounting.describe(id).is_ok());
            if let Ok(check) =
                Calibrator::new().check_from_runs(&[run], &Planner::new(), &[64; 3], 1 << 40)
            {
                assert!(check.to_string().contains("Job "));
            }
        }
    }
}
