//! Grid shapes: fixed, such as `512x512`, or with a free side N that a plan chooses, such as `2NxN`.

use std::{fmt, str::FromStr};

use super::{
    shape_parser,
    side::{MAX_DIMS, Side},
};
use crate::{error::Error, text::join, warning::Warning};

/// The axes of a grid, each a fixed length or a function of N such as `2N`, `N/4` or `N+1`.
///
/// Axes are joined by `x`. Ratios such as `4:1` are read too, as are `512^3`, `(512, 512)` and
/// the other ways in which programs print a shape.
///
/// ```
/// use fftfit::Shape;
///
/// let shape: Shape = "2NxN+1x64".parse()?;
/// assert_eq!(shape.lengths(), None);
/// assert_eq!("512^2".parse::<Shape>()?.lengths(), Some(vec![512, 512]));
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Shape {
    sides: Vec<Side>,
}

impl Shape {
    pub(crate) fn fixed(lengths: &[u64]) -> Self {
        Self { sides: lengths.iter().copied().map(Side::Fixed).collect() }
    }

    /// A shape of `dims` axes, each of length N.
    pub(crate) fn cube(dims: usize) -> Self {
        Self { sides: vec![Side::N; dims] }
    }

    /// The shape with the proportions of these `lengths`, in the smallest whole multiples of N. An
    /// axis of length 1 stays so.
    #[cfg(feature = "runs")]
    pub(crate) fn in_proportion_to(lengths: &[u64]) -> Self {
        let unit = lengths.iter().copied().filter(|&length| length > 1).fold(0, crate::wide::gcd);
        let side =
            |&length: &u64| if length > 1 { Side::times_n(length / unit) } else { Side::Fixed(1) };
        Self { sides: lengths.iter().map(side).collect() }
    }

    pub(crate) fn sides(&self) -> &[Side] {
        &self.sides
    }

    /// Parses a shape. If the text is ambiguous, it also returns a warning that names both meanings.
    pub(crate) fn read(text: &str) -> Result<(Self, Option<Warning>), Error> {
        let (sides, ambiguity) =
            shape_parser::read(text).map_err(|reason| Error::parse(text, "a shape", reason))?;
        Ok((Self { sides }, ambiguity))
    }

    /// The lengths of the axes, or `None` if any depends on N.
    pub fn lengths(&self) -> Option<Vec<u64>> {
        self.sides.iter().map(|side| (!side.depends_on_n()).then(|| side.at(0))).collect()
    }
}

/// Refuses a shape with no axes, too many axes, or an axis of length 0.
pub(crate) fn validate_lengths(lengths: &[u64]) -> Result<(), Error> {
    if lengths.is_empty() || lengths.len() > MAX_DIMS || lengths.contains(&0) {
        let reason = format!("needs 1 to {MAX_DIMS} axes, each at least 1 long");
        return Err(Error::option("the shape", reason));
    }
    Ok(())
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&join(&self.sides, "x"))
    }
}

impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(text).map(|(shape, _ambiguity)| shape)
    }
}
