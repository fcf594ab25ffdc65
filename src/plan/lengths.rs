//! The nearest fast lengths to some numbers or shapes: the answers of `next` and `prev`.

use crate::{
    error::Error,
    grid::{axis::Axis, description::Description, fast_sides::FastSides, shape::Shape, side::Side},
    input::{Decimal, is_digits, parse_length, unbracket},
    text::join,
    warning::{Warning, Warnings},
};

/// The answer of `next` and `prev`.
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Lengths {
    /// Which lengths are fast, in words.
    pub rule: String,
    /// The lengths asked about, as whole numbers.
    pub inputs: Vec<u64>,
    /// The fast length for each.
    pub lengths: Vec<u64>,
    /// With padding, what each of those is padded to.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub padded_lengths: Option<Vec<u64>>,
    /// Second readings of the inputs.
    pub(crate) warnings: Warnings,
}

impl Lengths {
    /// Second readings of the inputs.
    pub fn warnings(&self) -> &[String] {
        self.warnings.sentences()
    }
    /// The nearest fast length to each of `inputs` or of their axes, going `up` or down.
    pub(crate) fn nearest(
        description: &Description,
        inputs: &[String],
        up: bool,
    ) -> Result<Self, Error> {
        let mut found = Self::default();
        let mut shapes = Vec::new();
        for text in inputs {
            shapes.push(found.read(description, text, up)?);
        }
        // Rules for several axes make one shape of several lengths.
        let has_lists = description.pads.len() > 1 || description.transforms.len() > 1;
        if has_lists && shapes.iter().all(|shape| shape.len() == 1) {
            shapes = vec![shapes.concat()];
        }
        let mut rules = Vec::new();
        let mut padded = Vec::new();
        for lengths in shapes {
            let is_lone = lengths.len() == 1;
            let shape = if is_lone { Shape::cube(1) } else { Shape::fixed(&lengths) };
            for (axis, &length) in description.axes(&shape)?.iter().zip(&lengths) {
                let rule =
                    FastSides::new(&[Axis { side: Side::N, ..axis.clone() }], false)?.to_string();
                if !rules.contains(&rule) {
                    rules.push(rule);
                }
                let is_no_axis = length == 1 && !is_lone;
                found.inputs.push(length);
                let nearest = if is_no_axis { 1 } else { nearest_on(axis, length, up)? };
                found.lengths.push(nearest);
                padded.push(axis.padded(nearest));
            }
        }
        let padded_lengths = (!description.pads.is_empty()).then_some(padded);
        Ok(Self { rule: join(rules, ", or "), padded_lengths, ..found })
    }

    /// The points along each axis that `text` gives. A number has one axis.
    fn read(&mut self, description: &Description, text: &str, up: bool) -> Result<Vec<u64>, Error> {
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
        self.warnings.extend(ambiguity);
        sides.iter().map(points).collect()
    }
}

/// A whole number, a shape, or decimals in place of either, and a warning of any second reading.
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
                .ok_or_else(|| Error::parse(text, "a length", "it holds N; give numbers"))?;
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

/// The parts of `9.1x9.1x12.5` or `(9.1, 9.1, 12.5)`.
fn box_sides(text: &str) -> Vec<&str> {
    let list = unbracket(text).unwrap_or(text);
    let is_list = unbracket(text).is_some() || list.matches('.').count() > 1;
    let parts = |c: char| matches!(c, 'x' | 'X' | '×') || is_list && matches!(c, ',' | ' ');
    let sides: Vec<_> = list.split(parts).filter(|part| !is_list || !part.is_empty()).collect();
    if sides.is_empty() { vec![text] } else { sides }
}

/// Odd real lengths are included, where the library is fast for them.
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
