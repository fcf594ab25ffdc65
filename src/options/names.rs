//! Finds an option by its name, and spells the name as a flag (`--ram-per-rank`) or a keyword (`ram_per_rank`).

use super::table::all_settings;
use crate::{
    error::Error,
    flags::rename_flags,
    settings::setting::{Setting, Task},
    text::join,
};

impl Task {
    /// This task's options, each with its heading in `--help`.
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

/// The name in Python and C of the option with this `flag`.
pub fn keyword_of(flag: &str) -> String {
    flag.trim_start_matches('-').replace('-', "_")
}

/// An error or a warning, with each of fftfit's own flags as `spell` gives it. The command says `needs --cores`,
/// where Python says `needs cores`.
pub fn with_flags_renamed(message: &str, spell: impl Fn(&str) -> String) -> String {
    let is_ours = |flag: &str| all_settings().any(|(_, setting)| setting.flag == flag);
    rename_flags(message, |flag| if is_ours(flag) { spell(flag) } else { flag.into() })
}

/// The message of any `error`. If it is fftfit's, it names options by their flags and not by the builders' methods.
pub fn message_of(error: &(dyn std::error::Error + 'static)) -> String {
    error.downcast_ref().map_or_else(|| error.to_string(), crate::Error::with_flags)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_our_own_options_are_renamed() {
        let message =
            "--ram is \"a\\\" --ram\"; run `plan --shape`, --nodes=2, --mem or --ranks.\n--ram";
        assert_eq!(
            super::with_flags_renamed(message, str::to_uppercase),
            "--RAM is \"a\\\" --ram\"; run `plan --shape`, --nodes=2, --mem or --RANKS.\n--ram"
        );
    }
}
