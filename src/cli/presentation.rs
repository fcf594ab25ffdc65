//! Computes a subcommand's answer, and formats it as the output flags ask: as a report, the grid's side N alone,
//! options for `sbatch` or `qsub`, or a batch script.

use clap::builder::styling::AnsiColor;

use super::{
    args::{Files, Scheduler},
    export::Exports,
    output::{Failure, Output, progress_bar},
};
use crate::{
    calibrate::warnings::GATHERING,
    measure::Verdict,
    options::{Answer, Options},
    warning::Warning,
};

/// The flags that choose how an answer is shown.
#[derive(Default)]
pub(super) struct Presentation {
    pub(super) scheduler: Scheduler,
    pub(super) is_quiet: bool,
    pub(super) is_json: bool,
    pub(super) files: Files,
}

impl Presentation {
    pub(super) fn ask(&self, mut options: Options) -> Result<Output, Failure> {
        if let Some(flag) = self.job_output_flag() {
            if self.is_quiet {
                return Err(
                    format!("--quiet prints only N, and {flag} only the job; give one").into()
                );
            }
            options.ask_for_lines(flag);
        }
        let has_a_script = options.has("--like");
        if has_a_script && self.scheduler.sbatch {
            return Err(
                "--like prints your whole script, and --sbatch only the job's options; give one"
                    .into(),
            );
        }
        let prints_only_the_job = has_a_script || self.job_output_flag().is_some();
        let exports = Exports::prepare(&self.files, &options.input_files())?;
        if exports.replace_the_report() && (prints_only_the_job || self.is_json) {
            return Err(
                "- means standard output, which another option here prints to; name a file instead"
                    .into(),
            );
        }
        let answer = options.answer_here(&progress_bar())?;
        exports.write(&answer)?;
        Ok(if prints_only_the_job {
            self.job_output(&answer, has_a_script)
        } else if exports.replace_the_report() {
            without_a_report(&answer)
        } else if self.is_quiet {
            in_brief(&answer)?
        } else {
            report_of(&answer, self.is_json)
        })
    }

    fn job_output_flag(&self) -> Option<&'static str> {
        let Scheduler { sbatch, pbs, script } = self.scheduler;
        sbatch.then_some("--sbatch").or(pbs.then_some("--pbs")).or(script.then_some("--script"))
    }

    /// The job as scheduler options or a script. If there is no job, the output is empty and a note says why.
    fn job_output(&self, answer: &Answer, has_a_script: bool) -> Output {
        let output = match answer.job() {
            Some(job) if has_a_script => {
                Output::new(job.script(), answer).verbatim().with_notes(job.notes_on_the_script())
            }
            Some(job) if self.scheduler.script && self.scheduler.pbs => {
                Output::text_only(job.pbs_script())
            }
            Some(job) if self.scheduler.script => Output::new(job.script(), answer),
            Some(job) if self.scheduler.pbs => {
                Output::text_only(job.pbs()).with_notes(job.about_gpus())
            }
            Some(job) => Output::text_only(job.sbatch()).with_notes(job.srun_notes()),
            None => {
                let reasons =
                    answer.requests().into_iter().map(|request| request.nodes_reason().into());
                Output::new("", answer).with_notes(reasons)
            }
        };
        output.warn(&answer.warning_values()).no_if(answer.is_no())
    }
}

/// The output of `--quiet`: a plan's N, or the side that `tune` recommends. A check prints nothing unless the
/// grid does not fit, so that a job script can test its exit status.
pub(super) fn in_brief(answer: &Answer) -> Result<Output, Failure> {
    let side = match answer {
        Answer::Tuning(found) => found.recommended().to_string(),
        _ => answer.plan().map_or(String::new(), |plan| plan.n().to_string()),
    };
    let mut notes = Vec::new();
    if let Some(check) = answer.check() {
        check.require_no_doubt()?;
        notes.extend((!check.fits()).then(|| check.in_one_line()));
    }
    let risks = answer.warning_values().only(Warning::is_serious);
    Ok(Output::text_only(side).with_notes(notes).warn(&risks).no_if(answer.is_no()))
}

/// Only the warnings and the status of an `answer`, for when `--csv -` or `--plot -` has taken standard output.
pub(super) fn without_a_report(answer: &Answer) -> Output {
    Output::text_only("").warn(&answer.warning_values()).no_if(answer.is_no())
}

pub(super) fn report_of(answer: &Answer, is_json: bool) -> Output {
    // The text report of one grid has its own row about a rank that gathers a whole field, so that warning is dropped.
    let has_rows = !is_json && !matches!(answer, Answer::Requests(_));
    let is_a_row = |warning: &Warning| has_rows && warning.topic == Some(GATHERING);
    let warnings = answer.warning_values().only(|warning| !is_a_row(warning));
    let output = Output::new(answer, answer).warn(&warnings).no_if(answer.is_no());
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
