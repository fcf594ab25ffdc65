//! Asking a question, and putting its answer in the form that the flags choose.

use clap::builder::styling::AnsiColor;

use super::{
    args::{Files, Scheduler},
    export::Exports,
    output::{Failure, Output, progress_bar},
};
use crate::{
    measure::Verdict,
    options::{Answer, Options},
    warning::{Risk, Warning},
};

/// The flags that choose how an answer is shown.
#[derive(Default)]
pub(super) struct Presentation {
    pub(super) scheduler: Scheduler,
    pub(super) is_quiet: bool,
    pub(super) files: Files,
}

impl Presentation {
    pub(super) fn ask(&self, mut options: Options) -> Result<Output, Failure> {
        if let Some(flag) = self.flag_for_lines() {
            options.ask_for_lines(flag);
        }
        let exports = Exports::prepare(&self.files)?;
        let answer = options.answer_here(&progress_bar())?;
        exports.write(&answer)?;
        Ok(if self.flag_for_lines().is_some() {
            self.lines_of(&answer)
        } else if self.is_quiet {
            in_brief(&answer)
        } else {
            report_of(&answer)
        })
    }

    fn flag_for_lines(&self) -> Option<&'static str> {
        let Scheduler { sbatch, pbs, script } = self.scheduler;
        sbatch.then_some("--sbatch").or(pbs.then_some("--pbs")).or(script.then_some("--script"))
    }

    /// The job alone, in the scheduler's words. If there is none, only a warning says why.
    fn lines_of(&self, answer: &Answer) -> Output {
        let output = match answer.job() {
            Some(job) if self.scheduler.script && self.scheduler.pbs => {
                Output::text_only(job.pbs_script())
            }
            Some(job) if self.scheduler.script => Output::new(job.script(), answer),
            Some(job) if self.scheduler.pbs => Output::text_only(job.pbs()),
            Some(job) => Output::text_only(job.sbatch()).with_notes(job.srun_notes()),
            None => {
                let reasons =
                    answer.requests().into_iter().filter_map(|request| request.why_no_job());
                Output::new("", answer)
                    .warn(reasons.map(|reason| Risk::NoJob { reason: reason.clone() }))
            }
        };
        output.warn(&answer.warning_values()).no_if(answer.is_no())
    }
}

/// A plan's N alone. A check says nothing, unless the grid does not fit.
fn in_brief(answer: &Answer) -> Output {
    let side = answer.plan().map_or(String::new(), |plan| plan.n().to_string());
    let too_large = answer.check().filter(|check| !check.fits());
    let too_large = too_large.map(|check| Risk::DoesNotFit { sentence: check.in_one_line() });
    let risks = answer.warning_values().only(|warning| matches!(warning, Warning::Risk(_)));
    Output::text_only(side).warn(too_large).warn(&risks).no_if(answer.is_no())
}

pub(super) fn report_of(answer: &Answer) -> Output {
    let output = Output::new(answer, answer).warn(&answer.warning_values()).no_if(answer.is_no());
    match answer {
        Answer::Verification(found) => {
            let colour = match found.verdict() {
                Verdict::Confirmed => AnsiColor::Green,
                Verdict::Inconclusive => AnsiColor::Yellow,
                Verdict::Refuted => AnsiColor::Red,
            };
            output.stress(&format!("Verdict: {}", found.verdict()), colour)
        }
        Answer::Tuning(_) => output.stress("Recommended", AnsiColor::Green),
        _ => output,
    }
}
