//! What the page's fields hold, and the command line that says the same.

use fftfit::options::Task;
use serde::{Deserialize, Serialize};

/// A pasted report follows the command as a shell's here-document, between these two lines.
const REPORT_STARTS: &str = " <<'END_OF_REPORT'\n";
const REPORT_ENDS: &str = "END_OF_REPORT";

/// The flags that only choose how the command prints its answer.
const OF_THE_OUTPUT: [&str; 5] = ["--json", "--verbose", "-v", "--sbatch", "--pbs"];

/// A check with any of these asks for a job.
const OF_A_JOB: [&str; 6] =
    ["--cores", "--partition", "--ranks", "--nodes", "--ranks-per-node", "--pencil"];

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Question {
    #[default]
    Largest,
    Fits,
    Job,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Form {
    pub(crate) question: Question,
    pub(crate) grid: String,
    /// Each flag with its value, which is empty for a switch.
    options: Vec<(String, String)>,
    past: Vec<Past>,
    pub(crate) report: String,
}

/// A past run, or a past job with its number as the `figure`.
#[derive(Debug, Serialize, Deserialize)]
struct Past {
    flag: String,
    grid: String,
    figure: String,
    ranks: String,
}

impl Form {
    /// Reads a command `line` without its `fftfit`.
    pub(crate) fn read(line: &str) -> Result<Self, String> {
        let (line, report) = line.split_once(REPORT_STARTS).unwrap_or((line, ""));
        let report = report.strip_suffix(REPORT_ENDS).unwrap_or(report);
        let report = report.strip_suffix('\n').unwrap_or(report);
        let words =
            shlex::split(line).ok_or("the link has a quote that is not closed; copy all of it")?;
        let mut words = words.iter().map(String::as_str).skip_while(|word| *word == "fftfit");
        let needs_a_machine =
            |what: &str| format!("{what} needs your own machine; there, run `fftfit {line}`");
        let task = match words.next().unwrap_or_default() {
            "plan" => Task::Plan,
            "calibrate" => Task::Calibrate,
            "check" => Task::Check,
            "verify" | "tune" => return Err(needs_a_machine("timing a transform")),
            "memory" => return Err(needs_a_machine("detecting memory")),
            other => {
                return Err(format!(
                    "this page answers plan, calibrate and check, and not {other:?}; the fftfit command does the rest"
                ));
            }
        };
        if words.clone().any(|word| word == "--") {
            return Err(needs_a_machine("running a program"));
        }

        let mut form = Self { report: report.into(), ..Self::default() };
        let mut grid = Vec::new();
        let mut wants_a_job = false;
        while let Some(word) = words.next() {
            if OF_THE_OUTPUT.contains(&word) {
                wants_a_job |= matches!(word, "--sbatch" | "--pbs");
            } else if word.starts_with("--") {
                let (name, value) =
                    word.split_once('=').map_or((word, None), |(name, value)| (name, Some(value)));
                let setting = task.setting(name).map_err(|error| error.to_string())?;
                let value = if setting.value.is_empty() {
                    Some("")
                } else {
                    value.or_else(|| words.next())
                };
                wants_a_job |= OF_A_JOB.contains(&setting.flag);
                form.add(setting, value.ok_or(format!("{name} needs a value"))?)?;
            } else if task == Task::Check {
                grid.push(word);
            } else {
                return Err(format!("{word:?} is not an option; only check takes a grid"));
            }
        }
        form.grid = grid.join(" ");
        form.question = match task {
            Task::Check if wants_a_job => Question::Job,
            Task::Check => Question::Fits,
            _ => Question::Largest,
        };
        Ok(form)
    }

    fn add(&mut self, setting: &fftfit::options::Setting, value: &str) -> Result<(), String> {
        let flag = setting.flag;
        let known = self.options.iter_mut().find(|(known, _)| known == flag);
        match known {
            // The page reads no files, so a report is always the pasted one.
            _ if flag == "--accounting" => {}
            _ if setting.is_of_the_past() => {
                let (grid, rest) = value.rsplit_once('=').unwrap_or((value, ""));
                let (figure, ranks) = rest.split_once('@').unwrap_or((rest, ""));
                self.past.push(Past {
                    flag: flag.into(),
                    grid: grid.into(),
                    figure: figure.into(),
                    ranks: ranks.into(),
                });
            }
            Some((_, values)) if setting.may_repeat() => *values += &format!(", {value}"),
            Some(_) => return Err(format!("{flag} is given twice; give it once")),
            None => self.options.push((flag.into(), value.into())),
        }
        Ok(())
    }

    pub(crate) fn has_a_report(&self) -> bool {
        !self.report.trim().is_empty()
    }

    pub(crate) fn task(&self) -> Task {
        match self.question {
            Question::Largest if self.past.is_empty() && !self.has_a_report() => Task::Plan,
            Question::Largest => Task::Calibrate,
            Question::Fits | Question::Job => Task::Check,
        }
    }

    /// Every option with its value, as the command takes them.
    pub(crate) fn options(&self) -> Vec<(&str, String)> {
        let mut options: Vec<_> =
            self.options.iter().map(|(flag, value)| (flag.as_str(), value.clone())).collect();
        for Past { flag, grid, figure, ranks } in &self.past {
            let at = if ranks.is_empty() { "" } else { "@" };
            options.push((flag, format!("{grid}={figure}{at}{ranks}")));
        }
        options.extend(self.has_a_report().then(|| ("--accounting", "-".into())));
        options
    }

    /// The command line, without its `fftfit`.
    pub(crate) fn line(&self) -> String {
        let mut words = match self.task() {
            Task::Plan => vec!["plan".into()],
            Task::Calibrate => vec!["calibrate".into()],
            _ => vec!["check".into(), quoted(&self.grid)],
        };
        for (flag, value) in self.options() {
            words.push(flag.into());
            words.extend((!value.is_empty()).then(|| quoted(&value)));
        }
        let line = words.join(" ");
        if !self.has_a_report() {
            return line;
        }
        // A shell would run whatever followed a line like the last.
        let report = self.report.replace(REPORT_ENDS, "end of report");
        format!("{line}{REPORT_STARTS}{report}\n{REPORT_ENDS}")
    }
}

/// A `word` as a shell takes it. Quotes are left out where no usual shell needs them.
fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "^=@/.,:+-_%".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) && !word.starts_with(['^', '=']) {
        return word.into();
    }
    shlex::try_quote(&word.replace('\0', "")).expect("it has no zero").into()
}
