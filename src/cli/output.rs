//! Prints results to standard output, and notes, warnings, errors and progress to standard error.

use std::{
    fmt::Display,
    io::{self, ErrorKind, IsTerminal, Write},
};

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use crate::{
    progress::Progress,
    table::time,
    text::wrap,
    warning::{Warning, Warnings},
};

/// An error that ends a command. The user sees only its message.
pub(super) type Failure = Box<dyn std::error::Error>;

/// Writes a result as JSON. The caller supplies this, so that the library need not link serde_json. That crate
/// implements `PartialEq<Value>` for the number types, which would break type inference in users' crates.
pub type ToJson = fn(&dyn erased_serde::Serialize) -> String;

/// How a result is printed.
#[derive(Clone, Copy)]
pub(super) enum Format {
    Short,
    Verbose,
    Json(ToJson),
}

/// What a command found.
pub(crate) struct Output {
    short: String,
    verbose: String,
    data: Option<Box<dyn erased_serde::Serialize>>,
    /// Notes for standard error. `--json` omits them, since its fields have the same facts.
    notes: Vec<String>,
    warnings: Warnings,
    /// Whether the answer is "no", as for a grid that does not fit. The exit status is then 1.
    is_no: bool,
    /// Whether the text is a copy of the user's job script, which must be printed byte for byte.
    is_verbatim: bool,
}

impl Output {
    pub(crate) fn new(text: impl Display, data: &(impl Serialize + Clone + 'static)) -> Self {
        Self { data: Some(Box::new(data.clone())), ..Self::text_only(text) }
    }

    pub(crate) fn text_only(text: impl Display) -> Self {
        Self {
            short: text.to_string(),
            verbose: format!("{text:#}"),
            notes: Vec::new(),
            data: None,
            warnings: Warnings::default(),
            is_no: false,
            is_verbatim: false,
        }
    }

    pub(crate) fn warn(mut self, warnings: impl IntoIterator<Item = impl Into<Warning>>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// Highlights the last place where the text has `words`.
    pub(crate) fn stress(mut self, words: &str, colour: AnsiColor) -> Self {
        for text in [&mut self.short, &mut self.verbose] {
            if let Some(start) = text.rfind(words) {
                text.replace_range(start..start + words.len(), &highlight(words, colour));
            }
        }
        self
    }

    pub(crate) fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }

    /// Keeps the control characters and the trailing white space of the text.
    pub(crate) fn verbatim(self) -> Self {
        Self { is_verbatim: true, ..self }
    }

    /// Makes the exit status 1 if `is_no`.
    pub(crate) fn no_if(self, is_no: bool) -> Self {
        Self { is_no, ..self }
    }

    fn print(mut self, format: Format) -> Result<u8, Failure> {
        let text = match format {
            Format::Short => self.short,
            Format::Verbose => self.verbose,
            Format::Json(to_json) => {
                self.notes.clear();
                to_json(&*self.data.ok_or("--json does not apply to this command; leave it out")?)
            }
        };
        let ending = if text.is_empty() { "" } else { "\n" };
        let written = if self.is_verbatim && !matches!(format, Format::Json(_)) {
            io::stdout().write_all(text.as_bytes())
        } else {
            write!(anstream::stdout(), "{}{ending}", text.trim_end())
        };
        match written.and_then(|()| io::stdout().flush()) {
            // A closed pipe, as after `| head`, is not an error.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                return Err(format!("cannot write the result: {error}").into());
            }
            _ => {}
        }
        for message in &self.notes {
            note("note", AnsiColor::Cyan, message);
        }
        for warning in self.warnings.sentences() {
            note("warning", AnsiColor::Yellow, warning);
        }
        Ok(self.is_no.into())
    }
}

/// Makes `text` bold and coloured. The codes are stripped unless the output is a terminal and `NO_COLOR` is
/// unset.
pub(crate) fn highlight(text: &str, colour: AnsiColor) -> String {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    format!("{style}{text}{style:#}")
}

/// Prints the answer or the failure, and returns the exit status.
pub(super) fn finish(answer: Result<Output, Failure>, format: Format) -> u8 {
    let failure = match answer.and_then(|answer| answer.print(format)) {
        Ok(status) => return status,
        Err(failure) => failure,
    };
    // clap's errors include the help and the version.
    if let Some(usage) = failure.downcast_ref::<clap::Error>() {
        let _ = usage.print().and_then(|()| io::stdout().flush());
        return usage.exit_code() as u8;
    }
    note("error", AnsiColor::Red, &crate::options::message_of(&*failure));
    2
}

/// Prints a labelled `message` to standard error. It is wrapped only on a terminal, so a log has it on one line.
fn note(label: &str, colour: AnsiColor, message: &str) {
    let line = format!("{}: {message}", highlight(label, colour));
    let line =
        if io::stderr().is_terminal() && !message.contains('\n') { wrap(&line) } else { line };
    // There is nowhere left to report a failure to.
    let _ = writeln!(anstream::stderr(), "{line}");
}

/// A progress callback that draws a bar if standard error is a terminal, and clears it when dropped.
///
/// It has no thread and leaves the cursor visible, so it disturbs no timing, and Ctrl-C needs no
/// cleaning up after.
pub(crate) fn progress_bar() -> impl Fn(Progress) -> bool {
    const STEPS: f64 = 1000.0;
    let style = ProgressStyle::with_template("{msg:12} [{bar:40}] {percent:>3}%");
    let bar = ProgressBar::new(STEPS as u64)
        .with_style(style.expect("a valid template").progress_chars("=> "))
        .with_finish(ProgressFinish::AndClear);
    move |progress| {
        if let Some((runs, seconds)) = progress.cost() {
            let cost = format!(
                "this takes at least {runs} more runs of the program, about {}",
                time(seconds)
            );
            bar.suspend(|| note("note", AnsiColor::Cyan, &cost));
        }
        if let Some(seconds) = progress.longest_seconds() {
            let wait = format!(
                "fftfit first fills an array of the true size, so this may take up to \
                 {seconds:.0} s; --time sets another limit"
            );
            bar.suspend(|| note("note", AnsiColor::Cyan, &wait));
        }
        bar.update(|state| state.set_pos((progress.fraction() * STEPS) as u64));
        bar.set_message(progress.stage());
        true
    }
}
