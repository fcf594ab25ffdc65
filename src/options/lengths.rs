//! The result of `fftfit next` and `fftfit prev`, which round lengths up or down to *fast* ones: those that the FFT
//! library transforms quickly, as their prime factors are small.

use crate::{
    error::Error,
    grid::{axis::Axis, description::Description, fast_sides::FastSides, side::Side},
    plan::lengths::{nearest, read_points},
    text::join,
    warning::Warnings,
};

/// The nearest fast lengths to some numbers or shapes.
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
    /// Warnings about ambiguous inputs.
    pub(crate) warnings: Warnings,
}

impl Lengths {
    /// Warnings about ambiguous inputs.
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
            let (points, ambiguity) = read_points(description, text, up)?;
            found.warnings.extend(ambiguity);
            shapes.push(points);
        }
        // With one `--pad` or `--transform` per axis, separate numbers are the axes of one shape.
        let has_lists = description.pads.len() > 1 || description.transforms.len() > 1;
        if has_lists && shapes.iter().all(|shape| shape.len() == 1) {
            shapes = vec![shapes.concat()];
        }
        let mut rules = Vec::new();
        let mut padded = Vec::new();
        for lengths in shapes {
            for (axis, length) in nearest(description, &lengths, up)? {
                found.lengths.push(length);
                padded.push(axis.padded(length));
                let rule = FastSides::new(&[Axis { side: Side::N, ..axis }], false)?.to_string();
                if !rules.contains(&rule) {
                    rules.push(rule);
                }
            }
            found.inputs.extend(lengths);
        }
        let padded_lengths = (!description.pads.is_empty()).then_some(padded);
        Ok(Self { rule: join(rules, ", or "), padded_lengths, ..found })
    }
}
