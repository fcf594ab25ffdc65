//! Why some trials are no ground for a plan, and what to warn of if they are.

use super::{
    fit::Fit,
    ladder::{Obstacle, most_blind_points},
    launch::Launch,
    record::Trials,
};
use crate::{
    calibrate::{
        bounds::explanation::wrong_power,
        need::{NOISE_BYTES, TESTING_RUNS},
    },
    process::Ending,
    text::bytes,
    warning::RunRisk,
};

/// Trials whose slope needs a wider margin than this are no ground for a plan.
const WIDEST_MARGIN: f64 = 1.0;

/// A first run's extra memory gets a warning if it is one part in this many of the budget.
const NOTABLE_PARTS: u64 = 100;

/// Why the trials, which had so many seconds `allowed`, are no ground for a plan, if they are not.
pub(super) fn objection(trials: &Trials, obstacle: Obstacle, allowed: f64) -> Option<String> {
    let too_little = Some(too_little(trials, obstacle, allowed));
    let Some(largest) = trials.finished().last() else { return too_little };
    if !trials.shows_growth() && largest.points >= most_blind_points(trials) / 2.0 {
        let remedy = if trials.is_printed() {
            "have it print the memory that is in use, not the size of a pool".into()
        } else {
            format!(
                "if it runs under srun, in a container or on a GPU, where fftfit cannot see its memory, \
             have it print its peak for --peak"
            )
        };
        return Some(format!(
            "the program's memory does not grow with N up to {}; put {{N}} in the command or read \
             FFTFIT_N, check --dims, and {remedy}",
            largest.n
        ));
    }
    if !trials.shows_growth() || trials.finished().len() < TESTING_RUNS {
        return too_little;
    }
    let fit = Fit::of(trials.peaks());
    let dims = trials.model().free_axes();
    if let Some(power) = fit.other_power(dims) {
        return Some(wrong_power(power, dims));
    }
    match obstacle {
        // The models that agree with printed peaks allow for any doubt.
        _ if trials.is_printed() || fit.slope_margin() <= WIDEST_MARGIN => None,
        Obstacle::Time => too_little,
        Obstacle::Memory => Some(format!(
            "the program's memory does not grow steadily with the grid's points; check --dims and \
             --shape, or allow larger trials with a larger --ram"
        )),
    }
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
            stopped.map_or(String::new(), |trial| format!(", and N = {} outgrew that", trial.n))
        ),
    }
}

/// Why some of a launch's memory may have been out of sight, if it may. `stated` is the user's count.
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

/// What went against the prediction while the trials were made.
pub(super) fn surprises(trials: &Trials) -> Vec<RunRisk> {
    let fit = Fit::of(trials.peaks());
    let printed = trials.largest().usage.printed.as_ref();
    let mut warnings = Vec::from_iter(printed.and_then(|printed| printed.warning.clone()));
    for trial in trials.stopped() {
        let reached = trial.usage.peak_bytes;
        if trial.ending == Ending::TooSlow {
            warnings.push(RunRisk::SlowTrial { n: trial.n });
        } else if trials.is_printed() {
            warnings.push(RunRisk::TrialFilledMainMemory { n: trial.n, reached });
        } else if reached as f64 > fit.safe().at(trial.points) + NOISE_BYTES {
            warnings.push(RunRisk::TrialPassedItsLimit { n: trial.n, reached });
        }
    }
    let extra =
        trials.warm_up().map_or(0, |first| first.peak().saturating_sub(trials.smallest().peak()));
    if extra > trials.model().budget().bytes() / NOTABLE_PARTS {
        warnings.push(RunRisk::WarmUp { extra });
    }
    warnings
}
