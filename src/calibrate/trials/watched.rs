//! Fits the trials (small runs of the user's program) whose memory fftfit measured, and did not read from their output.
//! RSS is fitted for each stage of the program, such as each `mpirun` of a script. Mapped memory gets a fit of its own
//! for each limit that counts it, such as `ulimit -v`.

use super::{
    launch::Launch,
    record::{Trial, Trials, reading},
};
use crate::{
    calibrate::{
        evidence::Evidence,
        need::TRIAL_WINDOW,
        run::{Bound, Run},
        stage::Stage,
        trials::warnings::Advice,
    },
    cluster::site::Ranks,
    grid::model::Model,
    input::FigureScope,
    memory::{Budget, Gauge},
    process::Ending,
};

/// The relative error allowed in a measured peak, on top of `NOISE_BYTES`.
const TOLERANCE: f64 = 0.0025;

/// The relative error allowed on systems other than Linux, whose figures are less exact.
const ROUGH_TOLERANCE: f64 = 0.05;

/// Memory that is allocated but never touched counts if it exceeds this fraction of the touched memory.
const NOTABLE_UNTOUCHED: f64 = 0.1;

const MAPPED_GAUGES: [Gauge; 3] = [Gauge::Committed, Gauge::Data, Gauge::AddressSpace];

/// The limits in `budget` that count untouched pages too, such as `ulimit -v`.
pub(super) fn mapped_limits(budget: &Budget) -> impl Iterator<Item = (Gauge, Budget)> {
    MAPPED_GAUGES.into_iter().filter_map(|gauge| Some((gauge, budget.part(gauge)?)))
}

/// Fits the `trials`, in which these `launches` were seen.
pub(super) fn evidence(trials: &Trials, launches: &[Launch]) -> Result<Evidence, String> {
    let model = trials.model();
    let is_rough = trials.largest().usage.is_rough;
    let tolerance = if is_rough { ROUGH_TOLERANCE } else { TOLERANCE };
    let processes = launches.first().map_or(1, Launch::ranks);
    // Unless the answer is for ranks, all the processes of the command count as one program.
    let has_ranks = model.site().ranks != Ranks::OneProcess && processes > 1;
    let of_all = |run: Run| if has_ranks { run.of_a_job(processes) } else { run };

    let too_large = trials.stopped().iter().filter(|trial| trial.ending == Ending::TooLarge);
    let stopped = too_large
        .map(|trial| Run { bound: Bound::AtLeast, ..Run::made(model, trial.n, &trial.usage) });
    let runs = trials.runs().into_iter().chain(stopped).map(of_all).collect();
    let mut evidence =
        Evidence::new(runs, model, |runs| stages_of(runs, launches, has_ranks, model, tolerance))?;
    // A stopped trial is a lower bound for the estimate, but has no place in the report's table.
    evidence.runs.truncate(trials.finished().len());

    if let Some((untouched, advice)) = untouched_arrays(trials) {
        evidence.estimates[0].missed.per_point += untouched;
        evidence.warnings.add(advice);
    }
    for (gauge, _) in mapped_limits(model.budget()) {
        let scope = if gauge.is_of_one_process() { FigureScope::Rank } else { FigureScope::Job };
        let mapped = |trial: &Trial| {
            let run = Run::made(model, trial.n, &trial.usage)
                .with_peak(reading(gauge, &trial.usage) as f64);
            if has_ranks { Run { scope, ..run.on_ranks(processes) } } else { run }
        };
        let stage = secondary_stage(
            &trials.finished().iter().map(mapped).collect::<Vec<_>>(),
            model,
            tolerance,
            false,
        )?;
        let resident_fraction =
            if gauge.is_of_one_process() && !has_ranks { 1.0 / f64::from(processes) } else { 1.0 };
        evidence.estimates.push(evidence.resident().of_mappings(gauge, stage, resident_fraction));
    }
    evidence
        .warnings
        .extend(is_rough.then_some(Advice::RoughWatch { percent: (100.0 * tolerance) as u64 }));
    evidence.warnings.extend(
        (processes > 1 && !has_ranks).then_some(Advice::RanksOfTheTrials { ranks: processes }),
    );
    Ok(evidence)
}

/// The stages of a program whose processes together gave these `runs`.
///
/// A stage that is not the fullest may still grow faster, and so be the fullest on a larger grid.
fn stages_of(
    runs: &[Run],
    launches: &[Launch],
    has_ranks: bool,
    model: &Model,
    tolerance: f64,
) -> Result<Vec<Stage>, String> {
    let (main, others) = match launches {
        [main, others @ ..] if has_ranks => {
            let stage = Stage::of(&main.runs_on_ranks(), model, tolerance, true)?;
            (Stage { launcher_bytes: main.launcher_bytes(), ..stage }, others)
        }
        [_] => (Stage::of(runs, model, tolerance, true)?, &[][..]),
        _ => (Stage::of(runs, model, tolerance, true)?, launches),
    };
    let mut stages = vec![main];
    for launch in others.iter().filter(|launch| has_ranks || launch.grows()) {
        stages.push(if has_ranks && launch.ranks() > 1 {
            let stage = secondary_stage(&launch.runs_on_ranks(), model, tolerance, true)?;
            Stage { launcher_bytes: launch.launcher_bytes(), ..stage }
        } else {
            Stage {
                is_serial: has_ranks,
                ..secondary_stage(&launch.runs_as_a_whole(), model, tolerance, false)?
            }
        });
    }
    Ok(stages)
}

/// Fits a stage other than the main one, or mapped memory. A brief stage may have been sampled only in part, and
/// mappings grow in jumps. So if the `runs` follow no line, only the largest is fitted, and all of its memory may then
/// grow with the grid.
fn secondary_stage(
    runs: &[Run],
    model: &Model,
    tolerance: f64,
    may_gather: bool,
) -> Result<Stage, String> {
    let on_a_line = Stage::of(runs, model, tolerance, may_gather)
        .ok()
        .filter(|stage| stage.explanation.warning.is_none());
    on_a_line.map_or_else(|| Stage::of(&runs[runs.len() - 1..], model, tolerance, may_gather), Ok)
}

/// The bytes per point that the program allocates but did not touch in the trials, if they are enough to matter.
fn untouched_arrays(trials: &Trials) -> Option<(f64, Advice)> {
    let largest = trials.largest();
    let earlier =
        trials.finished().iter().rfind(|trial| trial.points < TRIAL_WINDOW * largest.points);
    let earlier = earlier.unwrap_or(trials.smallest());
    let slope = |bytes_of: fn(&Trial) -> u64| {
        (bytes_of(largest) as f64 - bytes_of(earlier) as f64) / (largest.points - earlier.points)
    };
    let touched = slope(|trial| trial.usage.peak_bytes);
    let allocated = slope(|trial| trial.usage.allocated_bytes);
    let in_tenths =
        |bytes: f64| (10.0 * bytes / trials.model().point_bytes() as f64).round() as u64;
    let advice = Advice::UntouchedArrays {
        allocated_tenths: in_tenths(allocated),
        touched_tenths: in_tenths(touched),
    };
    (allocated > touched * (1.0 + NOTABLE_UNTOUCHED)).then_some((allocated - touched, advice))
}
