//! A script as words that know their places, so that a few can be changed and all else left as it was.

use std::ops::Range;

use crate::error::Error;

/// Some text of a script.
#[derive(Debug, Clone, Copy)]
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    /// Where it starts in the script.
    pub(super) start: usize,
}

/// A part of a script, and what is to stand in its place.
pub(super) type Edit = (Range<usize>, String);

/// A place in a script that fftfit cannot be sure of, and how to write it instead.
pub(super) struct Fault {
    place: usize,
    reason: String,
}

impl Fault {
    pub(super) fn in_script(self, script: &str) -> Error {
        let index = script[..self.place].matches('\n').count();
        let line = script.lines().nth(index).unwrap_or_default().trim();
        Error::option(
            "--like",
            format!("cannot resize line {}, {line:?}: {}", index + 1, self.reason),
        )
    }
}

impl<'a> Word<'a> {
    pub(super) fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// A `part` of this word's own text, as a word.
    pub(super) fn part(self, part: &'a str) -> Self {
        Self {
            text: part,
            start: self.start + (part.as_ptr() as usize - self.text.as_ptr() as usize),
        }
    }

    pub(super) fn split(self, separator: char) -> impl Iterator<Item = Self> {
        self.text.split(separator).map(move |part| self.part(part))
    }

    /// The name and the value of `name=value`.
    pub(super) fn assignment(self) -> Option<(&'a str, Self)> {
        self.text.split_once('=').map(|(name, value)| (name, self.part(value).unquoted()))
    }

    pub(super) fn unquoted(self) -> Self {
        let inside = |quote| self.text.strip_prefix(quote)?.strip_suffix(quote);
        self.part(inside('"').or(inside('\'')).unwrap_or(self.text))
    }

    pub(super) fn number(self) -> Option<u32> {
        self.text.parse().ok().filter(|&number| number > 0)
    }

    /// The name in `$NAME`, `${NAME}` or `${NAME:-4}`.
    pub(super) fn variable(self) -> Option<&'a str> {
        let name = self.text.strip_prefix('$')?;
        let name = match name.strip_prefix('{') {
            Some(inside) => inside.strip_suffix('}')?.split(":-").next()?,
            None => name,
        };
        name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_').then_some(name)
    }

    pub(super) fn is_one_of(self, variables: &[&str]) -> bool {
        self.variable().is_some_and(|name| variables.contains(&name))
    }

    pub(super) fn replaced_by(self, text: impl ToString) -> Edit {
        (self.start..self.end(), text.to_string())
    }

    pub(super) fn followed_by(self, text: impl ToString) -> Edit {
        (self.end()..self.end(), text.to_string())
    }

    pub(super) fn fault(self, reason: impl Into<String>) -> Fault {
        Fault { place: self.start, reason: reason.into() }
    }
}

/// The words of each command in some `source`, without its comments.
pub(super) fn commands(source: Word<'_>) -> Vec<Vec<Word<'_>>> {
    let mut commands = vec![Vec::new()];
    let mut rest = source.text;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '\\' if rest.starts_with("\\\n") => 2,
            ' ' | '\t' => 1,
            '\n' | ';' | '&' | '|' | '(' | ')' => {
                commands.push(Vec::new());
                1
            }
            _ => {
                let word = &rest[..length_of_a_word(rest)];
                commands.last_mut().expect("there is one").push(source.part(word));
                word.len()
            }
        };
        rest = &rest[length..];
    }
    commands.retain(|words| !words.is_empty());
    commands
}

/// A word goes on through quotes and `$( )`. It never passes the end of its line, so a lone apostrophe in the
/// text of a here-document does no harm.
fn length_of_a_word(text: &str) -> usize {
    let mut awaited = Vec::new();
    let mut previous = ' ';
    for (place, letter) in text.char_indices() {
        match letter {
            '\n' => return if previous == '\\' && place > 1 { place - 1 } else { place },
            _ if previous == '\\' => {}
            _ if awaited.last() == Some(&letter) => drop(awaited.pop()),
            _ if awaited.last() == Some(&'\'') => {}
            '"' | '`' => awaited.push(letter),
            '\'' if awaited.last() != Some(&'"') => awaited.push(letter),
            '(' if previous == '$' || awaited.last() == Some(&')') => awaited.push(')'),
            ' ' | '\t' | ';' | '&' | '|' | '(' | ')' if awaited.is_empty() => return place,
            _ => {}
        }
        previous = letter;
    }
    text.len()
}

/// The words of each line that starts with `prefix`. A scheduler reads those only up to the first command.
pub(super) fn directives<'a>(script: &'a str, prefix: &str) -> Vec<Vec<Word<'a>>> {
    let is_no_command =
        |line: &Word| line.text.trim().is_empty() || line.text.trim().starts_with('#');
    let mut directives = Vec::new();
    for line in (Word { text: script, start: 0 }).split('\n').take_while(is_no_command) {
        let Some(rest) =
            line.text.strip_prefix(prefix).filter(|rest| rest.starts_with([' ', '\t']))
        else {
            continue;
        };
        let mut words = vec![line.part(&line.text[..prefix.len()])];
        words.extend(commands(line.part(rest)).concat());
        directives.push(words);
    }
    directives
}

/// The `script` with these `edits`. A directive that has no option left is dropped, but its comment stays.
pub(super) fn edited(script: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let mut result = String::new();
    let mut done = 0;
    for (range, text) in edits {
        if range.start >= done {
            result += &script[done..range.start];
            result += &text;
            done = range.end;
        }
    }
    result += &script[done..];
    let mut tidy = String::new();
    for line in result.lines() {
        let is_new = !script.lines().any(|old| old == line);
        let options = line.strip_prefix("#SBATCH").or(line.strip_prefix("#PBS")).filter(|_| is_new);
        match options.map(str::trim) {
            Some("") => {}
            Some(comment) if comment.starts_with('#') => tidy += &format!("{comment}\n"),
            _ => tidy += &format!("{line}\n"),
        }
    }
    tidy
}

/// The edit that adds a line for each of these `options`, above the one of the `directives` that has this
/// `place` in it, or else above the last.
pub(super) fn added(directives: &[Vec<Word>], place: Option<usize>, options: &[String]) -> Edit {
    let is_its_line = |words: &&Vec<Word>| place.is_none_or(|place| words[0].start <= place);
    let prefix = directives.iter().rfind(is_its_line).unwrap_or(&directives[0])[0];
    let lines = options.iter().map(|option| format!("{} {option}\n", prefix.text));
    (prefix.start..prefix.start, lines.collect())
}
