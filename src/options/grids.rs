//! The grid of a check, or the grids of a request, from the words that spell them.

use super::{reading::Options, setting::Task};
use crate::{error::Error, grid::shape::Shape, input::parse_length, warning::Risk};

/// The lengths of a grid, and the second reading of its text if that has one.
pub(super) type TypedGrid = (Vec<u64>, Option<Risk>);

impl Options {
    pub(super) fn grids(&self) -> Result<Vec<TypedGrid>, Error> {
        let words = &self.grid_words;
        if self.task != Task::Request || !self.are_several_grids(words) {
            return Ok(vec![self.read_grid(&words.join(" "))?]);
        }
        if let Some(flag) = self.asks_for_lines {
            return Err(Error::option(flag, "is about one job; give one grid"));
        }
        words.iter().map(|word| self.read_grid(word)).collect()
    }

    /// Whether the `words` are grids such as `1024^3 2048^3`, and not the axes of one, as in `1024 1024 64`.
    fn are_several_grids(&self, words: &[String]) -> bool {
        let has_axes =
            |word: &String| Shape::read(word).is_ok_and(|(shape, _)| shape.sides().len() > 1);
        let are_sides = self.description.dims.is_some_and(|dims| dims as usize != words.len())
            && words.iter().all(|word| parse_length(word).is_ok());
        words.len() > 1 && (are_sides || words.iter().all(has_axes))
    }

    fn read_grid(&self, text: &str) -> Result<TypedGrid, Error> {
        let (shape, ambiguity) =
            match (Shape::read(text), parse_length(text), self.description.dims) {
                // With the axes counted, a power such as 2^18 can only be one length.
                (_, Ok(side), Some(1)) | (Err(_), Ok(side), Some(_)) => {
                    (Shape::fixed(&[side]), None)
                }
                (read, ..) => read?,
            };
        let reason = format!("of a {} needs lengths; `plan --shape` finds an N", self.task.name());
        let lengths = shape.lengths().ok_or(Error::option("the shape", reason))?;
        Ok((lengths, ambiguity))
    }
}
