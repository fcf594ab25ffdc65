//! Rewrites the library's messages, which are written for the command line, in terms of the web page's form.
//!
//! Most of the rewrite goes by syntax and not by wording: a flag becomes its field's label, and an example of a past
//! run, such as `512^3=38G/node@2x64` (grid, memory and ranks), becomes the fields to fill in. Text in backticks is
//! left for the page to set as code.

use fftfit::options::with_flags_renamed;

use crate::{fields, lists};

/// Phrases of the command, and their replacements, which are made before the word-by-word rewrite. That rewrite then
/// turns a lone `@` into “Ranks”. If the command's wording changes and a phrase no longer matches, the page's
/// message is only clumsier.
const PHRASES: [(&str, &str); 9] = [
    // From "If none does, add it", about --no-gather.
    ("does, add it,", "does, tick it,"),
    ("with --job or --run", "under “Past runs”"),
    ("add @RANKS to it", "fill in its @"),
    ("add @ and the run's ranks", "fill in its @"),
    ("the ranks after @", "its @"),
    ("leave out the @", "clear its @"),
    ("write them after its number", "give them in its row"),
    ("write them after the job's number", "give them in the job's row"),
    ("write /rank after its size", "choose /rank"),
];

/// Replaces the command's advice for a killed job whose memory limit is not in the report.
const KILLED_JOB_ADVICE: &str = "paste the output of the sacct command that the form shows, or else clear \
    the job's grid and add it as a past run: choose “was killed at this limit” and “per node”, with \
    “Ranks” such as 4x128 and its limit as “Memory”";

/// How a message names the option with this `flag`.
pub(crate) fn label_of(flag: &str) -> String {
    match flag {
        "--run" => "a past run".into(),
        "--ran" => "a run that “finished within this limit”".into(),
        "--killed" => "a run that “was killed at this limit”".into(),
        "--job" => "a past job".into(),
        "--accounting" => "the pasted report".into(),
        _ => fields::label(flag)
            .map_or(format!("the command's `{flag}`"), |label| format!("“{label}”")),
    }
}

/// A `message` of the library as a sentence for the page.
pub(crate) fn in_the_forms_words(message: &str) -> String {
    as_a_sentence(&reworded(message))
}

/// A `message` of the library with fields in place of its flags and examples.
pub(crate) fn reworded(message: &str) -> String {
    let mut text = without_a_syntax_summary(message).to_owned();
    if let Some(example) = text.find("--killed ").filter(|&at| text[at..].contains('@'))
        && let Some(clause) = text[..example].rfind("; ")
    {
        text.replace_range(clause + 2.., KILLED_JOB_ADVICE);
    }
    for (of_the_command, of_the_form) in PHRASES {
        text = text.replace(of_the_command, of_the_form);
    }
    for field in fields::all() {
        let verb = if field.is_a_switch { "tick" } else { "use" };
        text = text.replace(&format!("add {}", field.flag), &format!("{verb} {}", field.flag));
    }
    with_flags_renamed(&with_values_renamed(&text), label_of)
}

/// Drops a last sentence such as "A run is a grid and its peak memory, as in 256=3.4G, or 256=610M@64".
pub(crate) fn without_a_syntax_summary(message: &str) -> &str {
    let is_a_summary =
        |last: &str| last.contains('@') && last.contains('=') && !last.contains("--");
    message
        .rsplit_once(". ")
        .filter(|(_, last)| is_a_summary(last))
        .map_or(message, |(rest, _)| rest)
}

/// Rewrites the values of options in `text`, except between double quotes or backticks.
fn with_values_renamed(text: &str) -> String {
    let mut quotes = 0;
    let mut previous = "";
    let mut words = Vec::new();
    for word in text.split(' ') {
        let value = word.trim_end_matches([',', ';', '.', ':', ')']);
        let is_quoted = quotes % 2 == 1 || word.contains(['"', '`']);
        let renamed = list_entries(previous, value).or_else(|| run_fields(previous, value));
        // Two options in a row, as in `--nodes 2 --ranks 64`, get an "and" between them.
        if word.starts_with("--") && previous.ends_with(char::is_numeric) && quotes % 2 == 0 {
            words.push("and".into());
        }
        words.push(match renamed.filter(|_| !is_quoted) {
            Some(renamed) => renamed + &word[value.len()..],
            None => word.into(),
        });
        quotes += word.matches(['"', '`']).count();
        previous = word;
    }
    words.join(" ")
}

/// The entries to choose for a `value` of `flag`: "set to “FFT”, “DCT-I”" for `--transform fft,dct1`.
fn list_entries(flag: &str, value: &str) -> Option<String> {
    let entry = |value| lists::name_of(flag, value).map(|name| format!("“{name}”"));
    let entries: Vec<_> = value.split(',').map(entry).collect::<Option<_>>()?;
    Some(format!("set to {}", entries.join(", ")))
}

/// The fields that stand for a `word` such as `512^3=38G/node@2x64`, `8812@64`, `/rank` or `@`.
fn run_fields(previous: &str, word: &str) -> Option<String> {
    let (run, ranks) = word.split_once('@').map_or((word, None), |(run, ranks)| (run, Some(ranks)));
    let scopes =
        [("/rank", "“per rank”"), ("/node", "“per node”"), ("/job", "“for the whole job”")];
    let scope = scopes.into_iter().find(|(suffix, _)| run.ends_with(suffix));
    let mut fields = Vec::new();
    if let Some((grid, value)) = run.split_once('=').filter(|_| run.starts_with(char::is_numeric)) {
        fields.push(format!("“Grid” {grid}"));
        // A value without a unit is a job's id.
        let memory = value.split('/').next().filter(|value| value.ends_with(char::is_alphabetic));
        fields.extend(memory.map(|memory| format!("“Memory” {memory}")));
    }
    fields.extend(scope.map(|(_, name)| name.into()));
    fields.extend(ranks.map(|ranks| {
        if ranks.starts_with(char::is_numeric) {
            format!("“Ranks” {ranks}")
        } else {
            "“Ranks”".into()
        }
    }));
    let last = fields.pop()?;
    let listed = if fields.is_empty() { last } else { format!("{} and {last}", fields.join(", ")) };
    Some(if previous.starts_with("--") { format!("with {listed}") } else { listed })
}

fn as_a_sentence(text: &str) -> String {
    const LOWERCASE_NAMES: [&str; 6] = ["fftfit", "sacct", "seff", "qstat", "srun", "mpirun"];
    let mut sentence = text.to_owned();
    if !LOWERCASE_NAMES.iter().any(|name| text.starts_with(name))
        && let Some(first) = sentence.get_mut(..1)
    {
        first.make_ascii_uppercase();
    }
    if sentence.ends_with(['.', '?']) { sentence } else { sentence + "." }
}
