//! Command lines, quoted for a shell.

use crate::text::join;

/// Quotes `word` for a shell. Ordinary words, such as `512^3=610M@64` and `--n={N}`, need no quotes.
pub(crate) fn quoted(word: &str) -> String {
    // A shell word cannot contain a zero byte.
    let word = word.replace('\0', "");
    let is_harmless = |c: char| c.is_ascii_alphanumeric() || "^=@/.,:+-_%".contains(c);
    let is_ordinary = word.replace("{N}", "N").chars().all(is_harmless);
    if is_ordinary && !word.is_empty() && !word.starts_with(['^', '=']) {
        return word;
    }
    shlex::try_quote(&word).expect("only a zero byte is refused").into()
}

/// A shell command line of the `leading` words, such as `fftfit plan`, followed by the `options`. A switch has
/// empty text.
pub fn command_line<'a>(
    leading: impl IntoIterator<Item = &'a str>,
    options: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> String {
    let mut words: Vec<_> = leading.into_iter().map(quoted).collect();
    for (flag, text) in options {
        words.push(flag.into());
        words.extend((!text.is_empty()).then(|| quoted(text)));
    }
    join(words, " ")
}

#[cfg(test)]
mod tests {
    #[test]
    fn ordinary_words_need_no_quotes() {
        for word in ["2048^3", "512^3=610M@64", "--mem=3G", "--n={N}", "2,3,5", "20%", "./a.out"] {
            assert_eq!(super::quoted(word), word);
        }
    }

    #[test]
    #[cfg(unix)]
    fn bash_reads_a_quoted_word_as_it_was() {
        let words =
            ["{1,2}", "{1..3}", "{{N},2}", "${N}", "", "it's", "a\nb", "$(id)", "~", "*", "#", "é"];
        let line = format!("printf '%s|' {}", crate::text::join(words.map(super::quoted), " "));
        let printed = std::process::Command::new("bash").args(["-c", &line]).output().unwrap();
        assert_eq!(String::from_utf8(printed.stdout).unwrap(), words.join("|") + "|");
    }
}
