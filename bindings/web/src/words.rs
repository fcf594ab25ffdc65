//! The library's messages, which speak to a user of the command, in the words of the form.

use fftfit::options::{Task, with_flags_renamed};

/// These options read a file, run a program or ask a scheduler, so they have no field.
pub(crate) const NEED_A_MACHINE: [&str; 5] =
    ["--peak", "--prove", "--time", "--this-job", "--like"];

/// Where a message teaches what to type, the form has a control for that.
const PHRASES: [(&str, &str); 14] = [
    ("add --no-gather", "tick --no-gather"),
    ("does, add it,", "does, tick it,"),
    ("add @RANKS to it", "give its ranks"),
    ("its @RANKS", "its ranks"),
    ("add @ and the run's ranks", "give the run's ranks"),
    ("write them after its number", "give them under “Ranks” in its row"),
    ("write them after the job's number", "give them under “Ranks” in its row"),
    ("if so, write it", "if so, choose “A node's”"),
    ("write /rank after its size", "choose “A rank's”"),
    ("give its figure", "give its figure as a past run, and choose “The job's”"),
    ("say what it was granted", "give what it was granted as a past run"),
    ("give the grant in its place", "give the grant as a past run that was killed"),
    (
        "needs the nodes and the ranks on each",
        "needs the nodes and the ranks on each under “Ranks”, such as 2x64",
    ),
    (
        "needs its nodes and the ranks on each",
        "needs its nodes and the ranks on each under “Ranks”, such as 2x64",
    ),
];

/// The label of the option with this `flag` in quotes. One that has no field is named as part of the command.
pub(crate) fn label_of(flag: &str) -> String {
    match Task::Request.setting(flag) {
        Ok(_) if matches!(flag, "--job" | "--accounting") => "“A pasted report”".into(),
        Ok(setting) if setting.is_of_the_past() => "“Past runs”".into(),
        Ok(setting) if !NEED_A_MACHINE.contains(&flag) => format!("“{}”", setting.label),
        _ => format!("the command's `{flag}`"),
    }
}

/// A `message` as a sentence that names fields by their labels.
pub(crate) fn in_the_forms_words(message: &str) -> String {
    let mut text = without_examples(message);
    for (typed, chosen) in PHRASES {
        text = text.replace(typed, chosen);
    }
    let text = with_flags_renamed(&text, label_of);
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    // The product's name, and those of commands, keep their small letters.
    let is_a_name = ["fftfit", "sacct", "seff", "qstat", "srun", "mpirun"]
        .iter()
        .any(|name| text.starts_with(name));
    let sentence = if is_a_name { text.clone() } else { first.chain(letters).collect() };
    if sentence.ends_with(['.', '?']) { sentence } else { sentence + "." }
}

/// A `message` without its examples of a run or a job, such as "as in 8812@64", which no field takes.
fn without_examples(message: &str) -> String {
    let before =
        |text: &'_ str, start: &str| text.split(start).next().unwrap_or_default().to_owned();
    let message = before(&before(message, ". A run looks like"), ". A job looks like");
    let mut pieces = message.split(" as in ");
    let mut kept = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (example, rest) = piece.split_at(piece.find([',', ';']).unwrap_or(piece.len()));
        if example.contains('@') {
            kept = kept.trim_end_matches(',').to_owned()
                + rest.trim_start_matches(", for 2 nodes of 64 ranks");
        } else {
            kept += &format!(" as in {piece}");
        }
    }
    kept
}
