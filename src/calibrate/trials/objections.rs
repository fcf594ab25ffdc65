//! Decides whether the trials (fftfit's runs of a program at small sizes) can support a plan. It words the error if
//! they cannot, and the warnings if they can.

use super::{
    ladder::{Obstacle, most_blind_points},
    launch::Launch,
    record::Trials,
};
use crate::{
    calibrate::{need::RUNS_TO_TEST_A_LINE, trials::warnings::TrialRisk},
    process::Ending,
    text::bytes,
    warning::Warning,
};

/// A first run's extra memory gets a warning if it exceeds the budget divided by this.
const NOTABLE_PARTS: u64 = 100;

/// Why the trials cannot support a plan, if they cannot. They were `allowed` that many seconds.
pub(super) fn objection(trials: &Trials, obstacle: Obstacle, allowed: f64) -> Option<String> {
    let too_little = Some(too_little(trials, obstacle, allowed));
    let Some(largest) = trials.finished().last() else { return too_little };
    if !trials.shows_growth() && largest.points >= most_blind_points(trials) / 2.0 {
        let remedy = if trials.is_printed() {
            "have it print the memory that is in use, not the size of a pool".into()
        } else {
            "if it runs under srun, in a container or on a GPU, where fftfit cannot see its memory, \
             have it print its peak for --peak".to_string()
        };
        return Some(format!(
            "the program's memory does not grow with N up to {}; put {{N}} in the command or read \
             FFTFIT_N, check --dims, and {remedy}",
            largest.n
        ));
    }
    too_little.filter(|_| !trials.shows_growth() || trials.finished().len() < RUNS_TO_TEST_A_LINE)
}

fn too_little(trials: &Trials, obstacle: Obstacle, allowed: f64) -> String {
    let stopped = trials.stopped().last();
    match (obstacle, stopped.filter(|trial| trial.ending == Ending::TooSlow)) {
        (Obstacle::Time, Some(trial)) => format!(
            "too little time to measure the program: the run at N = {} had not ended when the {allowed} s of \
             --time were up, and was stopped; raise --time, or make the program take fewer steps",
            trial.n
        ),
        (Obstacle::Time, None) => format!(
            "too little time to measure the program: the {allowed} s of --time allow too few runs that are \
             large enough; raise --time, or make the program take fewer steps"
        ),
        (Obstacle::Memory, _) => format!(
            "too little memory to measure the program: a trial may use {}{}; check \
             --dims, or calibrate with a larger --ram and then lower it in the command that is printed",
            bytes(trials.most_bytes()),
            stopped.map_or(String::new(), |trial| format!(", and N = {} exceeded that", trial.n))
        ),
    }
}

/// The error for a `launch`, such as one `mpirun`, that may have had ranks on other nodes, where fftfit cannot measure
/// them. `stated` is the count from `--trial-ranks`.
pub(super) fn unseen_ranks(launch: &Launch, stated: Option<u32>) -> Option<String> {
    let seen = launch.ranks_seen();
    let all = stated.filter(|_| launch.is_of_unknown_size()).unwrap_or(launch.ranks());
    if seen < all {
        return Some(format!(
            "only {seen} of the program's {all} ranks ran on this machine, and the memory of ranks on \
             other nodes cannot be seen; run them all here, and describe the target with --ranks and \
             --nodes"
        ));
    }
    (launch.is_of_unknown_size() && stated.is_none()).then(|| {
        format!(
            "only {seen} of the program's ranks ran on this machine, its launcher does not say how \
             many there are, and the memory of ranks on other nodes cannot be seen; run them all \
             here, and give their count with --trial-ranks"
        )
    })
}

/// The warnings about trials that were stopped or left out.
pub(super) fn surprises(trials: &Trials) -> Vec<Warning> {
    let mut risks = Vec::new();
    for trial in trials.stopped() {
        if trial.ending == Ending::TooSlow {
            risks.push(TrialRisk::SlowTrial { n: trial.n });
        } else if trials.is_printed() {
            risks.push(TrialRisk::TrialFilledMainMemory {
                n: trial.n,
                reached: trial.usage.peak_bytes,
            });
        }
    }
    let extra =
        trials.warm_up().map_or(0, |first| first.peak().saturating_sub(trials.smallest().peak()));
    if extra > trials.model().budget().bytes() / NOTABLE_PARTS {
        risks.push(TrialRisk::WarmUp { extra });
    }
    let of_the_printout =
        trials.largest().usage.printed.as_ref().and_then(|printed| printed.warning.clone());
    risks.into_iter().map(Warning::from).chain(of_the_printout).collect()
}
