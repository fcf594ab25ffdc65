//! Splits a script into commands, as a shell does. Nothing is run or expanded.

use super::words::Word;

/// Reserved words that stand before a command.
const KEYWORDS: [&str; 9] = ["if", "then", "elif", "else", "while", "until", "do", "!", "{"];
const OPENERS: [&str; 8] = ["if", "case", "for", "foreach", "select", "while", "until", "{"];
const CLOSERS: [&str; 6] = ["fi", "endif", "esac", "done", "end", "}"];

/// A simple command, without its redirections.
#[derive(Default)]
pub(super) struct SimpleCommand<'a> {
    pub(super) words: Vec<Word<'a>>,
    /// Whether it is in a branch, a loop, a function or a subshell, and so may not run exactly once.
    pub(super) is_nested: bool,
    pub(super) is_in_background: bool,
}

/// What a shell sees in a script.
#[derive(Default)]
pub(super) struct Shell<'a> {
    pub(super) commands: Vec<SimpleCommand<'a>>,
    /// The here-strings, and the lines of the here-documents.
    pub(super) data: Vec<Word<'a>>,
}

impl<'a> Shell<'a> {
    pub(super) fn read(script: Word<'a>) -> Self {
        let mut shell = Self::default();
        let mut words: Vec<Word> = Vec::new();
        let (mut blocks, mut subshells) = (0_usize, 0_usize);
        // The index of the first command of the current list, such as `a | b && c`, and whether that list has had a
        // `&&` or a `||` yet.
        let (mut list, mut is_conditional) = (0, false);
        for token in tokens(script, &mut shell.data) {
            let operator = token.text;
            if !["\n", ";", "&", "&&", "|", "||", "|&", "(", ")", ""].contains(&operator) {
                if words.is_empty() || token.text == "{" {
                    blocks += usize::from(OPENERS.contains(&token.text));
                    blocks = blocks.saturating_sub(CLOSERS.contains(&token.text).into());
                }
                words.extend(
                    (!words.is_empty() || !KEYWORDS.contains(&token.text)).then_some(token),
                );
                continue;
            }
            let ends_a_list = operator == "&" || !words.is_empty() && "\n;".contains(operator);
            if !words.is_empty() {
                let is_nested = blocks + subshells > 0 || is_conditional;
                let words = std::mem::take(&mut words);
                shell.commands.push(SimpleCommand { words, is_nested, is_in_background: false });
            }
            match operator {
                "(" => subshells += 1,
                ")" => subshells = subshells.saturating_sub(1),
                "&&" | "||" => is_conditional = true,
                "&" => shell.commands[list..].iter_mut().for_each(|c| c.is_in_background = true),
                _ => {}
            }
            if ends_a_list {
                (list, is_conditional) = (shell.commands.len(), false);
            }
        }
        shell
    }
}

/// The words and control operators of a `script`, and an empty word for its end. Comments and redirections
/// are dropped, and the text of here-documents and here-strings goes to `data`.
fn tokens<'a>(script: Word<'a>, data: &mut Vec<Word<'a>>) -> Vec<Word<'a>> {
    const REDIRECTIONS: [&str; 10] = ["<<<", "<<-", "<<", "&>>", "&>", ">>", ">&", "<&", "<", ">"];
    const OPERATORS: [&str; 9] = ["&&", "||", "|&", "\n", ";", "&", "|", "(", ")"];
    let mut tokens = Vec::new();
    // The words that end the here-documents of the present line.
    let mut delimiters: Vec<String> = Vec::new();
    let mut rest = script.text;
    while !rest.is_empty() {
        let past_digits = rest.trim_start_matches(|letter: char| letter.is_ascii_digit());
        if let Some(after) = [" ", "\t", "\\\n"].iter().find_map(|gap| rest.strip_prefix(gap)) {
            rest = after;
        } else if rest.starts_with('#') {
            rest = rest.trim_start_matches(|letter| letter != '\n');
        } else if let Some(&sign) = REDIRECTIONS.iter().find(|sign| past_digits.starts_with(*sign))
        {
            let target;
            (target, rest) = first_word(past_digits[sign.len()..].trim_start_matches([' ', '\t']));
            data.extend((sign == "<<<").then(|| script.part(target)));
            delimiters.extend(
                ["<<", "<<-"].contains(&sign).then(|| target.replace(['"', '\'', '\\'], "")),
            );
        } else {
            let operator = OPERATORS.iter().find(|operator| rest.starts_with(*operator));
            let token;
            (token, rest) =
                operator.map_or_else(|| first_word(rest), |sign| rest.split_at(sign.len()));
            tokens.push(script.part(token));
            for delimiter in delimiters.extract_if(.., |_| token == "\n") {
                for line in rest.split_inclusive('\n') {
                    rest = &rest[line.len()..];
                    if line.trim() == delimiter {
                        break;
                    }
                    data.push(script.part(line));
                }
            }
        }
    }
    tokens.push(script.part(rest));
    tokens
}

/// The first word of a `text`, and the rest. A word goes on through quotes, `$( )`, `${ }` and `=( )`.
fn first_word(text: &str) -> (&str, &str) {
    let mut closers = Vec::new();
    let mut previous = ' ';
    for (place, letter) in text.char_indices() {
        let is_escaped = previous == '\\' && closers.last() != Some(&'\'');
        match letter {
            '\n' if is_escaped && closers.is_empty() => return text.split_at(place - 1),
            _ if is_escaped => {}
            _ if closers.last() == Some(&letter) => drop(closers.pop()),
            _ if closers.last() == Some(&'\'') => {}
            '"' | '`' => closers.push(letter),
            '{' if previous == '$' => closers.push('}'),
            '(' if previous == '$' => closers.push(')'),
            _ if closers.last() == Some(&'"') => {}
            '\'' => closers.push(letter),
            '(' if previous == '=' || closers.last() == Some(&')') => closers.push(')'),
            _ if closers.is_empty() && " \t\n;&|()<>".contains(letter) => {
                return text.split_at(place);
            }
            _ => {}
        }
        previous = if is_escaped { ' ' } else { letter };
    }
    text.split_at(text.len())
}
