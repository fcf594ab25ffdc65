//! Rounds a number, or each axis of a shape, up or down to a fast (smooth) FFT length, for `fftfit next` and `prev`.

use crate::{
    error::Error,
    grid::{axis::Axis, description::Description, fast_sides::FastSides, shape::Shape, side::Side},
    input::{Decimal, is_digits, parse_length, unbracket},
    warning::Warning,
};

/// Parses `text` into the points along each axis, with a warning if it is ambiguous. A single number is one axis. With
/// `--spacing`, the numbers are distances, and are divided by it. Fractions are rounded `up` or down.
pub(crate) fn read_points(
    description: &Description,
    text: &str,
    up: bool,
) -> Result<(Vec<u64>, Option<Warning>), Error> {
    let points = |side: &Decimal| {
        let points = match &description.spacing {
            Some(spacing) => spacing.points(side, up),
            None => side
                .floor_times(1)
                .map(|floor| floor.saturating_add(u64::from(up && side.places() > 0))),
        };
        points.map_err(|reason| Error::parse(text, "a length", reason))
    };
    let (sides, ambiguity) = read_sides(text)?;
    Ok((sides.iter().map(points).collect::<Result<_, _>>()?, ambiguity))
}

/// Each axis of a grid with these `lengths`, and its nearest fast length, going `up` or down.
pub(crate) fn nearest(
    description: &Description,
    lengths: &[u64],
    up: bool,
) -> Result<Vec<(Axis, u64)>, Error> {
    let is_lone = lengths.len() == 1;
    let shape = if is_lone { Shape::cube(1) } else { Shape::fixed(lengths) };
    let mut found = Vec::new();
    for (axis, &length) in description.axes(&shape)?.into_iter().zip(lengths) {
        let is_no_axis = length == 1 && !is_lone;
        let nearest = if is_no_axis { 1 } else { nearest_on(&axis, length, up)? };
        found.push((axis, nearest));
    }
    Ok(found)
}

/// Parses a length or a shape, which may have decimals. Also returns a warning if the text is ambiguous.
fn read_sides(text: &str) -> Result<(Vec<Decimal>, Option<Warning>), Error> {
    let groups: Vec<_> = text.trim().split([',', ' ']).collect();
    let could_be_list =
        groups.len() > 1 && groups.iter().all(|group| is_digits(group) && !group.starts_with('0'));
    let not_a_number = match parse_length(text) {
        Ok(n) => {
            let ambiguity = Warning::risk(format!(
                "{text:?} was read as {n}; for {} lengths write {}",
                groups.len(),
                groups.join(" ")
            ));
            return Ok((vec![Decimal::from(n)], could_be_list.then_some(ambiguity)));
        }
        Err(error) => error,
    };
    let not_a_shape = match Shape::read(text) {
        Ok((shape, ambiguity)) => {
            let lengths = shape
                .lengths()
                .ok_or_else(|| Error::parse(text, "a length", "it contains N; give numbers"))?;
            let as_decimal = || {
                Warning::risk(format!(
                    "{text:?} was read as two axes; write a decimal with a point"
                ))
            };
            let ambiguity = ambiguity.or_else(|| Decimal::parse(text).is_ok().then(as_decimal));
            return Ok((lengths.into_iter().map(Decimal::from).collect(), ambiguity));
        }
        Err(error) => error,
    };
    let parts = box_sides(text);
    let sides: Result<Vec<_>, _> = parts.iter().map(|part| Decimal::parse(part)).collect();
    sides
        .map(|sides| (sides, None))
        .map_err(|_| if parts.len() > 1 { not_a_shape } else { not_a_number })
}

/// Splits the dimensions of a box, such as `9.1x9.1x12.5` or `(9.1, 9.1, 12.5)`, into one text for each axis.
fn box_sides(text: &str) -> Vec<&str> {
    let list = unbracket(text).unwrap_or(text);
    let is_list = unbracket(text).is_some() || list.matches('.').count() > 1;
    let parts = |c: char| matches!(c, 'x' | 'X' | '×') || is_list && matches!(c, ',' | ' ');
    let sides: Vec<_> = list.split(parts).filter(|part| !is_list || !part.is_empty()).collect();
    if sides.is_empty() { vec![text] } else { sides }
}

/// The nearest fast length on one axis. Unlike a plan, it allows an odd real length if the library is fast for it.
fn nearest_on(axis: &Axis, length: u64, up: bool) -> Result<u64, Error> {
    let sides = FastSides::new(&[axis.in_place_of(length, Side::N)], false)?;
    let from = |n: u64| {
        let overflow = || Error::overflow(format!("the first fast length from {n} up"));
        sides.next(n, u64::MAX)?.ok_or_else(overflow)
    };
    if up {
        return from(length);
    }
    match sides.prev(length)? {
        Some(found) => Ok(found),
        None => Err(Error::NoSmallerLength { bound: length, smallest: from(1)? }),
    }
}
