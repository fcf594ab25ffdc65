//! The proof (`--prove`): tests a plan by running the user's program once at the planned N, within the memory budget.

use std::time::Instant;

use super::printed::PeakReader;
use crate::{
    calibrate::{answer::calibration::Calibration, run::Run, trials::warnings::TrialRisk},
    error::Error,
    grid::{cost::CONTEXT_BYTES, model::Model},
    memory::{Gauge, free_resident_memory},
    process::{Ending, Limits, PeakSource, Program},
    progress::Listener,
    text::{bytes, counted},
};

/// A proof is stopped after `SLOWEST` times its expected time, plus `SPARE_SECONDS`.
const SLOWEST: f64 = 10.0;
const SPARE_SECONDS: f64 = 60.0;

/// Refuses to prove a plan that cannot run on this machine, which has `free` bytes available.
pub(super) fn require_provable(model: &Model, source: PeakSource, free: u64) -> Result<(), Error> {
    let has_several_nodes = model.ranks_on_nodes().is_some_and(|layout| layout.nodes > 1);
    // A program that prints its peak may run on other nodes or on a GPU.
    if source.template().is_some() && (has_several_nodes || model.is_on_gpu()) {
        return Ok(());
    }
    if has_several_nodes {
        return Err(Error::option("--prove", "runs on this machine alone; leave out --nodes"));
    }
    if model.budget().bytes() > free && !model.budget().is_detected() {
        return Err(Error::out_of_memory(
            "a run at the planned N",
            model.budget().bytes(),
            Some(free),
            "leave out --prove, or lower --ram",
        ));
    }
    Ok(())
}

/// Runs the program at the planned N, and stops it if it exceeds the budget.
pub(super) fn prove(
    program: &Program,
    source: PeakSource,
    reader: &PeakReader,
    found: &mut Calibration,
    listener: Listener,
) -> Result<(), Error> {
    let model = found.plan().model();
    if let Some(layout) = model.ranks_on_nodes().filter(|layout| layout.ranks != found.trial_ranks)
    {
        let reason = format!(
            "would run the command on its {}, which proves nothing of a plan for {}; start as many \
             as --ranks says, or leave out --prove",
            counted(found.trial_ranks, "rank"),
            layout.ranks
        );
        return Err(Error::option("--prove", reason));
    }
    // Only RSS needs watching, since the kernel itself enforces limits on mappings such as `ulimit -v`.
    let budget = model.budget().part(Gauge::Resident).map_or(u64::MAX, |budget| budget.bytes());
    let free = free_resident_memory()?;
    let is_printed = source.template().is_some();
    let most_bytes = if is_printed { free / 10 * 9 } else { budget.min(free) };
    let context = if model.is_on_gpu() { CONTEXT_BYTES } else { 0 };
    let most_printed = (budget / u64::from(model.ranks_per_node())).saturating_sub(context);
    let largest = found.runs().last().expect("a run has finished");
    let expected = found.predicted_seconds();
    let limits = Limits {
        peak_source: source,
        ..Limits::new(most_bytes, SLOWEST * expected + SPARE_SECONDS)
    };
    let n = found.plan().n();
    let start = Instant::now();
    let tick = || listener.report("proving", start.elapsed().as_secs_f64() / expected);
    let mut outcome = program.run(n, limits, &tick)?;
    if is_printed {
        outcome.usage.printed = reader.read(n, &outcome, model.is_on_gpu()).ok().flatten();
    }

    let run =
        Run { ranks: largest.ranks, scope: largest.scope, ..Run::made(model, n, &outcome.usage) };
    let peak = bytes(run.peak_bytes());
    let mut warning = None;
    let failure = match outcome.ending {
        Ending::Finished if is_printed => match &outcome.usage.printed {
            Some(printed) if printed.figure.bytes <= most_printed => None,
            Some(_) => Some(format!("exceeded the budget with a peak of {peak}")),
            None => Some(format!("printed no peak that could be read, and was measured at {peak}")),
        },
        Ending::TooLarge if is_printed => {
            Some("used nearly all of this machine's free memory, and was stopped".into())
        }
        Ending::Finished if run.peak_bytes() <= most_bytes => None,
        Ending::Finished | Ending::TooLarge => {
            Some(format!("exceeded the budget, and was stopped at {peak}"))
        }
        Ending::TooSlow => {
            Some(format!("had not ended after {:.0} s, and was stopped at {peak}", limits.seconds))
        }
        Ending::Failed(status) => {
            let failure = program.failure(n, status, &outcome.last_lines).with_flags();
            warning = Some(TrialRisk::FailedProof { failure }.into());
            Some(format!("failed ({status}) at {peak}"))
        }
    };
    found.add_proof(run, failure, warning);
    Ok(())
}
