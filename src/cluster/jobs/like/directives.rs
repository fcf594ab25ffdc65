//! Finds and parses the directives of a job script, which are its `#SBATCH` or `#PBS` lines, and adds new ones.

use super::{
    options::{self, Argument},
    tables::Program,
    words::{Edit, Refusal, Word},
};

/// The lines with this `prefix`, each from its prefix on. A scheduler reads them only up to the first command.
pub(super) fn lines<'a>(script: Word<'a>, prefix: &str) -> Vec<Word<'a>> {
    let header = script
        .split("\n")
        .take_while(|line| line.text.trim().chars().next().is_none_or(|c| c == '#'));
    // Only qsub reads an indented directive.
    let unindented =
        header.map(|line| if prefix == "#PBS" { line.part(line.text.trim_start()) } else { line });
    unindented.filter(|line| line.text.starts_with(prefix)).collect()
}

/// Parses the options in these `lines` of directives. `program` is the table of options of `sbatch` or of `qsub`.
pub(super) fn options<'a>(
    lines: &[Word<'a>],
    program: &Program,
) -> Result<Vec<Argument<'a>>, Refusal> {
    let mut all = Vec::new();
    for &line in lines {
        let words = words_of(line);
        match options::read(program, &words)? {
            (options, []) => all.extend(options),
            (_, [word, ..]) if ["hetjob", "packjob"].contains(&word.text) => {
                return word.refused(
                    "a heterogeneous job has several sizes; give the solver a script of its own",
                );
            }
            (_, [word, ..]) => {
                return word.refused("it is not an option; put a # before it if it is a comment");
            }
        }
    }
    Ok(all)
}

/// The prefix of a directive, and its words up to any unquoted `#`.
fn words_of(line: Word<'_>) -> Vec<Word<'_>> {
    let (prefix, text) = line.text.split_at(if line.text.starts_with("#PBS") { 4 } else { 7 });
    let mut words = vec![line.part(prefix)];
    let (mut start, mut quote) = (0, None);
    for (place, letter) in text.char_indices().chain([(text.len(), '#')]) {
        match (quote, letter) {
            (None, '"' | '\'') => quote = Some(letter),
            (Some(open), _) if open == letter => quote = None,
            (None, ' ' | '\t' | '#') => {
                words.extend((start < place).then(|| line.part(&text[start..place])));
                start = if letter == '#' { usize::MAX } else { place + 1 }.max(start);
            }
            _ => {}
        }
    }
    // An open quote takes the rest of the line.
    words.extend(text.get(start..).map(|rest| line.part(rest)));
    words
}

/// The edit that adds a directive for each of these `options`. The new lines go above the directive that contains the
/// word `beside` or, if that is `None`, above the last of the `lines`.
pub(super) fn added(lines: &[Word], beside: Option<Word>, options: &[String]) -> Edit {
    let line = lines.iter().rfind(|line| beside.is_none_or(|word| line.start <= word.start));
    let prefix = words_of(*line.unwrap_or(&lines[0]))[0];
    let new = options.iter().map(|option| format!("{} {option}\n", prefix.text));
    (prefix.start..prefix.start, new.collect())
}
