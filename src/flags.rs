//! Rewrites the command-line flags in a message for callers of the library. Messages are written with
//! flags such as `--dims`, which becomes `dims` for Rust and Python.

/// The `message`, with each flag as `spell` gives it.
///
/// These stay unchanged: a command in backticks, the user's text in double quotes, everything after the first
/// line (a program's output), and a flag with an `=`, such as Slurm's `--nodes=4`.
pub(crate) fn rename_flags(message: &str, spell: impl Fn(&str) -> String) -> String {
    let mut result = String::new();
    let mut closing_quote = None;
    let mut rest = message;
    while let Some(letter) = rest.chars().next().filter(|&letter| letter != '\n') {
        if let (None, Some(flag)) = (closing_quote, flag_at_the_start_of(rest)) {
            result += &spell(flag);
            rest = &rest[flag.len()..];
            continue;
        }
        match closing_quote {
            None if "`\"".contains(letter) => closing_quote = Some(letter),
            Some(quote) if letter == quote && !result.ends_with('\\') => closing_quote = None,
            _ => {}
        }
        result.push(letter);
        rest = &rest[letter.len_utf8()..];
    }
    result + rest
}

fn flag_at_the_start_of(text: &str) -> Option<&str> {
    let word = text.split(|c: char| !c.is_ascii_lowercase() && !"-=".contains(c)).next()?;
    let name = word.strip_prefix("--")?;
    (name.starts_with(char::is_alphabetic) && !name.contains('=')).then_some(word)
}

/// What a Rust program uses in place of this `flag`. Most are methods of the same name.
pub(crate) fn method_of(flag: &str) -> String {
    let name = match flag.trim_start_matches('-') {
        "ram" => return "the budget".into(),
        "ram-per-rank" => "Budget::per_rank",
        "sysroot" => "from_sysroot",
        "run" => "Run",
        "ran" => "Run::ran",
        "killed" => "Run::killed",
        "job" => "PastJob",
        "accounting" => "Accounting",
        name => name,
    };
    format!("`{}`", name.replace('-', "_"))
}
