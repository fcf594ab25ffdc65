//! Reads the peak memory that a program prints in a run (`--peak`), and checks it against the one that fftfit measured.

use std::cell::Cell;

use crate::{
    calibrate::{fit::observation::NOISE_BYTES, trials::warnings::Advice},
    error::Error,
    input::Figure,
    process::{Ending, Outcome, Printed, Program},
};

/// The measured peak replaces the printed one if it is larger by this factor, plus noise.
const CLEARLY_MORE: f64 = 1.1;

/// Reads the peaks of one program's runs in turn. It remembers whether commas mark decimals, since `1,5 MiB` in one run
/// settles how to read `1,270 MiB` in the next.
pub(super) struct PeakReader<'a> {
    program: &'a Program,
    stated_ranks: Option<u32>,
    comma_marks_decimals: Cell<Option<bool>>,
}

impl<'a> PeakReader<'a> {
    pub(super) fn new(program: &'a Program, stated_ranks: Option<u32>) -> Self {
        Self { program, stated_ranks, comma_marks_decimals: Cell::new(None) }
    }

    /// The peak of the run at N = `n`. One that was stopped may have printed none.
    pub(super) fn read(
        &self,
        n: u64,
        outcome: &Outcome,
        is_on_gpu: bool,
    ) -> Result<Option<Printed>, Error> {
        let printout = &outcome.printout;
        let commas = self.comma_marks_decimals.get().max(printout.comma_marks_decimals);
        self.comma_marks_decimals.set(commas);
        let has_finished = outcome.ending == Ending::Finished;
        if let Some((fault, line)) = printout.fault().filter(|_| has_finished) {
            let reason =
                format!("--peak cannot read the line below, from N = {n}: {}", fault.advice());
            return Err(self.program.error(reason, line));
        }
        let Some((figure, line)) = printout.largest(commas == Some(true)) else {
            let reason = format!(
                "nothing that the program printed at N = {n} matches --peak; make the template the \
                 words around its figure, or have it print one"
            );
            let error = self.program.error(reason, &outcome.last_lines);
            return if has_finished { Err(error) } else { Ok(None) };
        };
        let is_ambiguous = commas.is_none() && printout.largest(true) != Some((figure, line));
        let warning = is_ambiguous.then(|| Advice::AmbiguousComma { line: line.into() }.into());
        let printed = Printed { figure, line: line.into(), warning };
        // The measured peak is host memory, which says nothing of a GPU's.
        Ok(Some(if is_on_gpu { printed } else { self.at_least_as_seen(printed, outcome) }))
    }

    /// The `printed` peak, or the measured one per rank if that is clearly larger. A printed peak may leave out other
    /// processes, as GNU time's does with forked workers.
    fn at_least_as_seen(&self, printed: Printed, outcome: &Outcome) -> Printed {
        let usage = &outcome.usage;
        let ranks_seen =
            usage.phases.iter().map(|phase| phase.ranks.len() as u32).fold(1, u32::max);
        let ranks = self.stated_ranks.unwrap_or(ranks_seen);
        let seen = Figure { bytes: usage.peak_bytes / u64::from(ranks), rounding: 0 };
        if seen.bytes as f64 <= CLEARLY_MORE * printed.figure.most() as f64 + 4.0 * NOISE_BYTES {
            return printed;
        }
        let warning = Advice::SawMoreThanPrinted {
            printed: printed.figure.bytes,
            ranks,
            seen: usage.peak_bytes,
        };
        Printed { figure: seen, warning: Some(warning.into()), ..printed }
    }
}
