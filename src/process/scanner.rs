//! Searches a program's output, as it streams by, for the peak memory use that it prints. A `Template` such as
//! `peak: {}` (`--peak`) says what to look for, and the largest match counts.

use anstream::adapter::strip_str;
use encoding_rs::{Decoder, UTF_8};

use super::{
    plain_text::plain,
    printed_size::{LONGEST_SIZE, Size, Unreadable},
    template::{LONGEST_TEMPLATE, Template},
};
use crate::input::Figure;

/// A line is searched in pieces of this many bytes.
const PIECE: usize = 16 << 10;

/// Consecutive pieces overlap by this many bytes, so that no match is cut in two.
const OVERLAP: usize = 4 * (LONGEST_TEMPLATE + 2 * LONGEST_SIZE);

/// A longer line is quoted only in part.
const LONGEST_QUOTE: usize = 200;

/// What the output of one run showed. Each finding comes with the line that it was made in.
#[derive(Debug, Clone, Default)]
pub(crate) struct Printout {
    /// The largest size under each reading of a comma as in `1,270 MiB`: first as thousands, then as decimals.
    largest: [Option<(Figure, String)>; 2],
    /// Whether commas mark decimals, if any figure showed that.
    pub(crate) comma_marks_decimals: Option<bool>,
    /// A match that gave no figure, and so may have hidden the peak.
    unreadable: Option<(Unreadable, String)>,
    /// A line that matches but for its letter case, or an unreadable number that a template with no words matched. It
    /// is reported only if no line gave a size.
    near_miss: Option<(Unreadable, String)>,
}

impl Printout {
    /// The largest figure, and its line.
    pub(crate) fn largest(&self, comma_marks_decimals: bool) -> Option<(Figure, &str)> {
        let (figure, line) = self.largest[usize::from(comma_marks_decimals)].as_ref()?;
        Some((*figure, line))
    }

    /// A line that keeps the peak from being known, and why.
    pub(crate) fn fault(&self) -> Option<(Unreadable, &str)> {
        let near_miss = self.near_miss.as_ref().filter(|_| self.largest[0].is_none());
        self.unreadable.as_ref().or(near_miss).map(|(why, line)| (*why, line.as_str()))
    }

    /// The findings of two streams together.
    pub(super) fn joined(self, other: Self) -> Self {
        let [[thousands, decimals], [other_thousands, other_decimals]] =
            [self.largest, other.largest];
        Self {
            largest: [thousands.max(other_thousands), decimals.max(other_decimals)],
            comma_marks_decimals: self.comma_marks_decimals.max(other.comma_marks_decimals),
            unreadable: self.unreadable.or(other.unreadable),
            near_miss: self.near_miss.or(other.near_miss),
        }
    }

    fn add(&mut self, size: Size, quote: impl Fn() -> String) {
        let readings = [size.figure, size.with_decimal_comma.unwrap_or(size.figure)];
        for (largest, figure) in self.largest.iter_mut().zip(readings) {
            if largest.as_ref().is_none_or(|(so_far, _)| figure > *so_far) {
                *largest = Some((figure, quote()));
            }
        }
        self.comma_marks_decimals = self.comma_marks_decimals.max(size.comma_marks_decimals);
    }
}

/// Searches one stream, in bounded memory.
pub(super) struct Scanner {
    template: Template,
    in_lower_case: Template,
    /// It reads UTF-8, unless a byte-order mark at the start of the stream says UTF-16.
    decoder: Decoder,
    line: String,
    found: Printout,
}

impl Scanner {
    pub(super) fn new(template: Template) -> Self {
        let in_lower_case = template.in_lower_case();
        let decoder = UTF_8.new_decoder();
        Self { template, in_lower_case, decoder, line: String::new(), found: Printout::default() }
    }

    pub(super) fn push(&mut self, bytes: &[u8]) {
        let room =
            self.decoder.max_utf8_buffer_length(bytes.len()).expect("the size fits in usize");
        let mut text = String::with_capacity(room);
        // With that much room, the decoder consumes all of the bytes.
        let _ = self.decoder.decode_to_string(bytes, &mut text, false);
        for character in text.chars() {
            if matches!(character, '\n' | '\r') {
                self.search_up_to(self.line.len());
                continue;
            }
            self.line.push(character);
            if self.line.len() >= PIECE {
                // Cut between words, if possible.
                let whole = self.line.floor_char_boundary(PIECE - OVERLAP);
                let space = self.line[..whole].rfind(' ');
                self.search_up_to(space.filter(|&space| space > PIECE / 2).unwrap_or(whole));
            }
        }
    }

    /// Notes the matches that start within the first `bytes` of the line, and forgets those bytes.
    fn search_up_to(&mut self, bytes: usize) {
        let shown = strip_str(&self.line).to_string();
        let line = plain(&shown);
        let starts = if bytes == self.line.len() {
            line.len()
        } else {
            plain(&strip_str(&self.line[..bytes]).to_string()).len().min(line.len())
        };
        let quote = |start: usize| {
            if shown.len() <= LONGEST_QUOTE {
                return shown.trim().to_owned();
            }
            line[start..].chars().take(LONGEST_QUOTE).collect()
        };
        let found = &mut self.found;
        for (start, size) in self.template.matches(&line, starts) {
            let fault = match size {
                Ok(size) => {
                    found.add(size, || quote(start));
                    continue;
                }
                Err(why) => why,
            };
            let is_meant = self.template.has_words();
            let slot = if is_meant { &mut found.unreadable } else { &mut found.near_miss };
            slot.get_or_insert_with(|| (fault, quote(start)));
        }
        if found.largest[0].is_none() && found.near_miss.is_none() {
            let lower = line.to_ascii_lowercase();
            let first = self.in_lower_case.matches(&lower, starts).next();
            found.near_miss = first.map(|(start, _)| (Unreadable::LetterCase, quote(start)));
        }
        self.line.drain(..bytes);
    }

    /// What was found, once the stream has ended.
    pub(super) fn finish(&mut self) -> Printout {
        self.search_up_to(self.line.len());
        std::mem::take(&mut self.found)
    }
}

impl Template {
    /// The largest figure in `output`, or the line that could not be read. This is for the fuzz
    /// target, and no part of the public interface.
    #[doc(hidden)]
    pub fn scan(&self, output: &[u8]) -> Option<Result<u64, String>> {
        let mut scanner = Scanner::new(self.clone());
        scanner.push(output);
        let found = scanner.finish();
        let fault = found.fault().map(|(_, line)| Err(line.into()));
        fault.or_else(|| found.largest(false).map(|(figure, _)| Ok(figure.bytes)))
    }
}

#[cfg(test)]
mod tests {
    use super::{PIECE, Printout, Scanner, Template, Unreadable};

    /// What `template` finds in `output`, which comes a few bytes at a time.
    fn scan(template: &str, output: &[u8]) -> Printout {
        let mut scanner = Scanner::new(template.parse().unwrap());
        for chunk in output.chunks(3) {
            scanner.push(chunk);
        }
        assert!(scanner.line.len() <= PIECE);
        scanner.finish()
    }

    fn found(template: &str, output: &[u8]) -> Option<u64> {
        let printout = scan(template, output);
        printout.largest(false).filter(|_| printout.fault().is_none()).map(|(peak, _)| peak.bytes)
    }

    #[test]
    fn a_size_is_read_in_any_locale_and_language() {
        let sizes = [
            "1 270 MiB",
            "1\u{a0}270\u{a0}MiB",
            "1\u{202f}270,0 Mio",
            "1'270 MB",
            "1,270 MiB",
            "1.27D+03 MB",
            "0.127E+04MB",
            "1270 (MB)",
            "1270 [MiB]",
            "1270 Mo",
            "1 300 480 kB",
            "1,240234375 GiB",
            "1 331 691 520 bytes",
            "1331691520 t=0.5",
            "1331691520 to go",
        ];
        for size in sizes {
            let line = format!("peak\u{a0}: {size}");
            assert_eq!(found("peak : {}", line.as_bytes()), Some(1270 << 20), "{size}");
        }
        assert_eq!(found("peak {}", b"peak 1,250 GiB"), Some(5 << 28));
        assert_eq!(found("peak {KiB}", b"5 GB free, peak 1\xa0270"), Some(1270 << 10));
        assert_eq!(found("| {MiB} MB", b"min | avg | max = 1 | 2 | 3 MB"), Some(3 << 20));
    }

    #[test]
    fn a_line_that_could_be_misread_is_quoted() {
        let cases = [
            ("peak: {}", "Peak: 5 MiB", Unreadable::LetterCase),
            ("(kbytes): {}", "Maximum resident set size (kbytes): 12", Unreadable::OtherUnit),
            ("= {KiB}", "peak_mb = 12", Unreadable::OtherUnit),
            ("peak {MiB}", "peak 12 GB", Unreadable::OtherUnit),
            ("max = {MiB}", "min | avg | max = 1.5 | 2.5 | 3.5 MB", Unreadable::MoreFigures),
            ("peak {MiB}", "peak 120 130 140", Unreadable::MoreFigures),
            ("peak {}", "peak 3 GiB / 80 GiB", Unreadable::MoreFigures),
            ("peak {}", "peak 1.270,5 MiB", Unreadable::Number),
            ("peak {}", "peak 1270 МБ", Unreadable::Unit),
            ("peak {}", "peak 1.27", Unreadable::Unit),
        ];
        for (template, line, why) in cases {
            let printout = scan(template, format!("start\n{line}\nend").as_bytes());
            assert_eq!(printout.fault(), Some((why, line)));
        }
    }

    #[test]
    fn the_largest_match_counts_however_it_is_printed() {
        let cases: [(&str, &[u8], Option<u64>); 16] = [
            ("peak {}", b"peak \x1b]0;t\x07101 MiB", Some(101 << 20)),
            ("peak {}", b"\x1b]0;a title that never ends\npeak 2K", Some(2048)),
            ("peak: {}", b"peak: 1.5 GiB\npeak: 350M\n", Some(3 << 29)),
            ("peak: {}", b"peak:\t 4096 elapsed", Some(4096)),
            ("peak: {}", b"peak: 1.2e+09.", Some(1_200_000_000)),
            ("peak: {}", b"peak: 1,024 MiB, then peak: 1,5 MiB", Some(1 << 30)),
            ("peak: {}", b"\x1b[1mpeak\x1b(B\x1b[0m: \x1b[38;5;1m2\x1b[0m K\r\n", Some(2048)),
            ("peak: {}", b"\xff\xfep\0e\0a\0k\0:\0 \x002\0K\0\r\0\n\0", Some(2048)),
            ("peak: {}", b"10%\rpeak: 7\r20%", Some(7)),
            ("peak: {}", b"peak: unknown\npeak: -5\npeak:\n5", None),
            ("m\u{e1}x {MiB}", b"\xfe m\xe1x 3", Some(3 << 20)),
            ("{KiB}maxresident", b"0:01.50elapsed (0avgdata 2048maxresident)k", Some(2 << 20)),
            ("{GiB} GiB used", b"0.5 GiB used of 80 GiB", Some(1 << 29)),
            ("(kbytes): {KiB}", b"\tMaximum resident set size (kbytes): 12", Some(12 << 10)),
            ("a.c {B}", b"abc 5", None),
            ("peak {}", b"peak 99999999999999999999999", None),
        ];
        for (template, output, bytes) in cases {
            assert_eq!(found(template, output), bytes, "{template} in {}", output.escape_ascii());
        }
    }

    #[test]
    fn a_match_is_found_anywhere_in_an_endless_line() {
        let cut = PIECE - super::OVERLAP;
        for start in (cut - 20..cut + 20).chain(PIECE - 20..PIECE + 20) {
            let line = format!("{}peak 1.25G{}", "#".repeat(start), "#".repeat(PIECE));
            assert_eq!(found("peak {}", line.as_bytes()), Some(5 << 28));
        }
    }

    #[test]
    fn a_template_has_one_slot() {
        for text in ["peak", "{} of {}", "{MB}", "peak {} GiB", "a\n{}"] {
            assert!(text.parse::<Template>().is_err(), "{text}");
        }
    }
}
