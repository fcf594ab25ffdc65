//! Parses a shape as people type it, such as `512^3` or `2NxNx64`, and as NumPy, Julia, MATLAB and Fortran
//! print it.

use super::side::{MAX_DIMS, Side};
use crate::{
    input::{Fraction, is_blank, is_digits, power, unbracket, whole_number},
    smooth::common_multiple,
    text::join,
    warning::Warning,
    wide::gcd,
};

/// Parses the axes, with a warning if the text is ambiguous. An error is only the reason, for the caller to complete.
pub(super) fn read(text: &str) -> Result<(Vec<Side>, Option<Warning>), String> {
    let text = tidy(text);
    let mut ambiguity = None;
    let sides = if let Some(list) = bracketed(&text) {
        read_list(list)?
    } else if text.contains('=') {
        read_named(&text)?
    } else if text.contains(':') {
        read_ratio(&text)?
    } else {
        match &split(&text, &mut ambiguity)[..] {
            // Commas that separate no axes group thousands, since a length has no decimals.
            [length] => read_parts(&[&length.replace(',', "")], false)?,
            parts => read_parts(parts, !text.replace("**", "").contains('*'))?,
        }
    };
    if sides.len() > MAX_DIMS {
        return Err(wrong_count());
    }
    Ok((sides, ambiguity))
}

fn wrong_count() -> String {
    format!("it must have 1 to {MAX_DIMS} axes")
}

/// Normalises `text` to lower case and ASCII operators, with single spaces only where they may separate two axes.
fn tidy(text: &str) -> String {
    let mut text = text.trim_matches(is_blank).trim_matches(['"', '\'']).to_lowercase();
    let plain = [("×", "x"), ("²", "^2"), ("³", "^3"), ("-by-", "x"), (" by ", "x"), (";", ",")];
    for (sign, plain) in plain.into_iter().chain([("_int32", ""), ("_int64", ""), ("−", "-")]) {
        text = text.replace(sign, plain);
    }
    text = join(text.split_ascii_whitespace(), " ");
    // NumPy prints its integers as np.int64(512).
    while let Some(start) = text.find("np.int64(") {
        let rest = text.split_off(start);
        text += &rest["np.int64(".len()..].replacen(')', "", 1);
    }
    // Julia follows a shape with the array's type.
    for name in [" array{", " matrix{"] {
        text.truncate(text.find(name).unwrap_or(text.len()));
    }
    for sign in ["+", "-", "*", "/", "^", "=", ":"] {
        text = text.replace(&format!(" {sign}"), sign).replace(&format!("{sign} "), sign);
    }
    text.trim_end_matches(',').into()
}

/// The list in `(4, 4)`, also after a name, as in `shape=(4, 4)` or `torch.Size([4, 4])`.
fn bracketed(text: &str) -> Option<&str> {
    let (name, list) = text.split_at(text.find(['(', '[', '{'])?);
    let is_name = name.chars().all(|c| c.is_ascii_alphabetic() || "._= ".contains(c));
    unbracket(list).filter(|_| is_name && !name.ends_with("nx"))
}

/// Within brackets, commas or else spaces separate the axes, and each item is one expression.
fn read_list(list: &str) -> Result<Vec<Side>, String> {
    let list = list.strip_suffix(',').unwrap_or(list);
    if list.contains('=') {
        return read_named(list);
    }
    let items: Vec<_> = list.split(if list.contains(',') { ',' } else { ' ' }).collect();
    let mut sides = Vec::new();
    for item in &items {
        if let Some((low, high)) = item.split_once(':') {
            sides.push(read_bounds(low, high)?);
        } else if items.len() > 1 && item.contains('*') && !item.contains('n') {
            sides.push(read_side(item)?);
        } else {
            sides.extend(read_parts(&[item], items.len() > 1)?);
        }
    }
    Ok(sides)
}

/// Reads an axis from its inclusive bounds, as Fortran writes them: `0:255` has 256 points.
fn read_bounds(low: &str, high: &str) -> Result<Side, String> {
    let bound = |text: &str| text.trim().parse::<i64>().ok().map(i128::from);
    let length =
        bound(low).zip(bound(high)).and_then(|(low, high)| (high - low + 1).try_into().ok());
    match length {
        Some(length @ 1..) => Ok(Side::Fixed(length)),
        _ => Err(format!(
            "in brackets, {low}:{high} gives an axis's bounds, such as 0:255; write a ratio \
             without brackets"
        )),
    }
}

/// Reads named axes, such as `nx=120, ny=96` or `nx=ny=nz=128`. They keep the order in which they are written.
fn read_named(text: &str) -> Result<Vec<Side>, String> {
    let mut sides = Vec::new();
    for item in text.split([',', ' ']).filter(|item| !item.is_empty()) {
        let (names, value) = item.rsplit_once('=').unwrap_or(("", item));
        let count = names.split('=').count();
        if value.contains('x') {
            sides.extend(read_parts(&value.split('x').collect::<Vec<_>>(), true)?)
        } else {
            sides.extend(std::iter::repeat_n(read_side(value)?, count))
        }
    }
    Ok(sides)
}

/// Reads a ratio as the smallest whole multiples of N: `4:1` is 4N × N, and `1.5:1` is 3N × 2N.
fn read_ratio(text: &str) -> Result<Vec<Side>, String> {
    let terms = text.split(':').map(Fraction::parse).collect::<Result<Vec<_>, _>>()?;
    let mut scale = 1;
    for term in &terms {
        scale = common_multiple(scale, term.denominator).map_err(|error| error.with_flags())?;
    }
    let whole: Vec<_> =
        terms.iter().map(|t| t.numerator.saturating_mul(scale / t.denominator)).collect();
    let common = whole.iter().copied().fold(0, gcd);
    Ok(whole.iter().map(|times| Side::times_n(times / common)).collect())
}

/// Splits a shape without brackets into its axes. Commas and spaces may also group thousands: `1 024` is one length,
/// and `128,128` is two. `1,234,567` is read as one and `12 288` as two, and both set `ambiguity`.
fn split<'a>(text: &'a str, ambiguity: &mut Option<Warning>) -> Vec<&'a str> {
    if text.contains('x') {
        return text.split('x').collect();
    }
    let Some(separator) = [',', ' '].into_iter().find(|&separator| text.contains(separator)) else {
        let is_product = text.contains("**") || text.contains('n');
        return if is_product { vec![text] } else { text.split('*').collect() };
    };
    let parts: Vec<_> = text.split(separator).collect();
    if matches!(parts[..], [times, "n"] if separator == ' ' && is_digits(times)) {
        return vec![text];
    }
    let could_group = parts.iter().all(|part| is_digits(part))
        && parts[0].len() <= 3
        && parts[1..].iter().all(|part| part.len() == 3);
    // No axis is written with a leading zero, so `1 024` must be one number.
    if could_group && parts[1..].iter().any(|part| part.starts_with('0')) {
        return vec![text];
    }
    if could_group && parts[0].len() < 3 {
        let one = parts.concat();
        let many = parts.join("x");
        let (read, other) = if separator == ',' { (one, many) } else { (many, one) };
        *ambiguity = Some(Warning::doubt(
            "the shape",
            format!("{text:?} was read as {read}, but may mean {other}; write one of those"),
        ));
        if separator == ',' {
            return vec![text];
        }
    }
    parts
}

/// Reads each part as one axis or, like `512^3`, as several equal ones. A power of 2 such as `2^7` is one length if the
/// shape has `others` (more axes), and is otherwise rejected as ambiguous.
fn read_parts(parts: &[&str], others: bool) -> Result<Vec<Side>, String> {
    let mut sides = Vec::new();
    for part in parts {
        let part = part.replace("**", "^");
        let (side, count) = part.split_once('^').unwrap_or((&part, "1"));
        let count = whole_number(count).map_err(|why| format!("in the power {count:?}, {why}"))?;
        let is_two = side.trim_matches(is_blank) == "2" && count > 1;
        if (is_two || side.contains('*') && !side.contains('n')) && others {
            sides.push(read_side(&part)?);
        } else if count == 0 || count > MAX_DIMS.saturating_sub(sides.len()) as u64 {
            return Err(wrong_count());
        } else if is_two {
            let length = 1u128 << count;
            return Err(format!(
                "2^{count} could be the length {length}, or {count} axes of 2; write it out"
            ));
        } else {
            sides.extend(std::iter::repeat_n(read_side(side)?, count as usize));
        }
    }
    Ok(sides)
}

fn read_side(text: &str) -> Result<Side, String> {
    let text = unbracket(text).unwrap_or(text).trim_matches(is_blank);
    let side = match text.split_once('n') {
        Some((before, after)) => read_free(before, after),
        None => read_fixed(text).map(Side::Fixed),
    };
    match side {
        Ok(Side::Fixed(0)) => Err(TOO_SHORT.into()),
        Ok(side) => Ok(side),
        Err(why) => Err(format!("in the axis {text:?}, {why}. A shape looks like 2NxNx64")),
    }
}

const TOO_SHORT: &str = "an axis must be at least 1 long";

/// Reads a fixed length: a number, a product of powers, or that with an offset, such as `96`, `3*2^5` or `2^7+1`.
fn read_fixed(text: &str) -> Result<u64, String> {
    if let Some(digits) = text.strip_suffix("_4").or(text.strip_suffix("_8")) {
        let joined = text.replace('_', "");
        return Err(format!("the end could be a Fortran kind; write {digits} or {joined}"));
    }
    let text = text.replace("**", "^");
    let (product, offset) = if text.contains('^') { split_offset(&text)? } else { (&*text, 0) };
    let mut length = Some(1u64);
    for factor in product.split('*') {
        length = length.zip(Some(power(factor)?)).and_then(|(a, b)| a.checked_mul(b));
    }
    length.and_then(|n| n.checked_add_signed(offset)).ok_or("it is out of range".into())
}

/// Reads an axis such as `3N/2+1` from the text `before` its N (`3`) and `after` it (`/2+1`).
fn read_free(before: &str, after: &str) -> Result<Side, String> {
    let (after, offset) = split_offset(after)?;
    let number = |text: &str| match text.trim_matches(is_blank) {
        "" => Ok(1),
        text if text.contains('.') && whole_number(text).is_err() => {
            Err("it has a fractional part; write a fraction of N as 3N/2".into())
        }
        text => whole_number(text),
    };
    let (after, over) = after.split_once('/').unwrap_or((after, ""));
    let times = match (before.trim_end_matches('*'), after.strip_prefix('*')) {
        ("", Some(times)) => number(times)?,
        (times, _) if after.trim_matches(is_blank).is_empty() => number(times)?,
        _ => return Err("it is not a number, nor of the form 3N/2+1".into()),
    };
    let over = number(over.trim_start_matches('/'))?;
    if times == 0 || over == 0 {
        return Err(TOO_SHORT.into());
    }
    let common = gcd(times, over);
    Ok(Side::Free { times: times / common, over: over / common, offset })
}

fn split_offset(text: &str) -> Result<(&str, i64), String> {
    let Some(sign) = text.find(['+', '-']) else { return Ok((text, 0)) };
    let size = i64::try_from(whole_number(&text[sign + 1..])?).map_err(|_| "it is too large")?;
    Ok((&text[..sign], if text[sign..].starts_with('-') { -size } else { size }))
}
