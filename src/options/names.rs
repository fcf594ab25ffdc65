//! Finding an option by its name, and spelling its name as each front end does.

use super::{
    setting::{Setting, Task},
    table::TABLE,
};
use crate::{error::Error, text::join};

impl Task {
    /// This task's options, each with its heading.
    pub fn settings(self) -> impl Iterator<Item = (&'static str, Setting)> {
        all_settings().filter(move |(_, setting)| setting.tasks.contains(&self))
    }

    /// The option with this `name` or alias.
    ///
    /// # Errors
    /// [`Error::Parse`] if the task has none.
    pub fn setting(self, name: &str) -> Result<Setting, Error> {
        let dashed = name.trim_start_matches('-').replace('_', "-");
        let mut settings = self.settings().map(|(_, setting)| setting);
        settings.find(|s| s.flag[2..] == dashed || s.aliases.contains(&&*dashed)).ok_or_else(|| {
            let names = join(self.settings().map(|(_, setting)| keyword_of(setting.flag)), ", ");
            Error::parse(name, "an option's name", format!("choose from {names}"))
        })
    }
}

fn all_settings() -> impl Iterator<Item = (&'static str, Setting)> {
    TABLE.into_iter().flat_map(|(heading, rows)| rows.iter().map(move |&row| (heading, row)))
}

/// The name in Python and C of the option with this `flag`.
pub fn keyword_of(flag: &str) -> String {
    flag.trim_start_matches('-').replace('-', "_")
}

/// An error or a warning, with each option as `spell` gives it for its flag.
///
/// The command says `needs --cores`, where Python says `needs cores`. What the `message` only quotes stays
/// as it is. That is a command in backticks, the user's text in double quotes, and a program's output, which
/// follows the first line.
pub fn with_flags_renamed(message: &str, spell: impl Fn(&str) -> String) -> String {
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

/// With an `=`, as in `--nodes=4`, a flag is Slurm's and not ours.
fn flag_at_the_start_of(text: &str) -> Option<&'static str> {
    let word = text.split(|c: char| !c.is_ascii_lowercase() && !"-=".contains(c)).next()?;
    all_settings().map(|(_, setting)| setting.flag).find(|flag| *flag == word)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_our_own_options_are_respelt() {
        let message =
            "--ram is \"a\\\" --ram\"; run `plan --shape`, --nodes=2, --mem or --ranks.\n--ram";
        assert_eq!(
            super::with_flags_renamed(message, str::to_uppercase),
            "--RAM is \"a\\\" --ram\"; run `plan --shape`, --nodes=2, --mem or --RANKS.\n--ram"
        );
    }
}
