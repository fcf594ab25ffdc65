//! A report as plain text, however it was saved or passed on.

/// The text of `bytes` in UTF-8 or UTF-16, with plain spaces and line breaks, and without colours.
pub(super) fn decode(bytes: &[u8]) -> String {
    let start = &bytes[..bytes.len().min(1024)];
    let zeros_from =
        |first: usize| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    // In UTF-16, every other byte of ASCII text is zero.
    let text = match [zeros_from(0), zeros_from(1)].map(|zeros| zeros > start.len() / 4) {
        [false, true] => utf16(u16::from_le_bytes),
        [true, false] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\u{feff}' => {}
            '\r' if characters.peek() == Some(&'\n') => {}
            '\r' => plain.push('\n'),
            '\u{a0}' => plain.push(' '),
            // A terminal's control sequence ends with a letter.
            '\x1b' => drop(characters.find(char::is_ascii_alphabetic)),
            _ => plain.push(character),
        }
    }
    plain
}

/// A `line` without the indentation and the quoting signs of a mail.
pub(super) fn unquoted(line: &str) -> &str {
    line.trim_start_matches([' ', '\t', '>'])
}
