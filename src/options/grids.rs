//! Parses the positional arguments of `fftfit check`, which give one grid, and of `fftfit request`, which may give
//! several, such as `1024^3 2048^3`.

use super::given::Options;
use crate::{
    error::Error, grid::shape::Shape, input::parse_length, settings::setting::Task,
    warning::Warning,
};

/// The lengths of a grid, and a warning if its text is ambiguous.
pub(super) type TypedGrid = (Vec<u64>, Option<Warning>);

impl Options {
    pub(super) fn grids(&self) -> Result<Vec<TypedGrid>, Error> {
        let words: Vec<_> = self.grid_words.iter().flat_map(|word| grids_in(word)).collect();
        let are_several = words.iter().all(|word| has_axes(word)) || self.are_sides(&words);
        if words.len() < 2 || !are_several {
            return Ok(vec![self.read_grid(&self.grid_words.join(" "))?]);
        }
        if self.task == Task::Check {
            let reason = format!("lists {} grids, but check takes only one; give one", words.len());
            return Err(Error::option("the shape", reason));
        }
        if let Some(flag) = self.job_output_flag.or(self.first_of(&["--like"])) {
            return Err(Error::option(flag, "applies to a single job; give one grid"));
        }
        words.iter().map(|word| self.read_grid(word)).collect()
    }

    /// Whether plain numbers are the sides of several grids, and not the axes of one. They are if `--dims` differs from
    /// their count: `512 1024 --dims 3` is two cubes.
    fn are_sides(&self, words: &[&str]) -> bool {
        let are_not_the_axes =
            self.inputs.description.dims.is_some_and(|dims| dims as usize != words.len());
        are_not_the_axes && words.iter().all(|word| parse_length(word).is_ok())
    }

    fn read_grid(&self, text: &str) -> Result<TypedGrid, Error> {
        let (shape, ambiguity) =
            match (Shape::read(text), parse_length(text), self.inputs.description.dims) {
                // With `--dims 1`, 2^18 is one length and not 18 axes. With any `--dims`, text that parses only as a
                // length is the grid's side.
                (_, Ok(side), Some(1)) | (Err(_), Ok(side), Some(_)) => {
                    (Shape::fixed(&[side]), None)
                }
                (read, ..) => read?,
            };
        let reason = format!(
            "given to {} needs numbers, not N; use `plan --shape` to find N",
            self.task.name()
        );
        let lengths = shape.lengths().ok_or(Error::option("the shape", reason))?;
        Ok((lengths, ambiguity))
    }
}

/// The grids in a `word` such as `1024^3,2048^3`. Any other word is left whole, since `512^2,64` is one grid.
fn grids_in(word: &str) -> Vec<&str> {
    let parts: Vec<_> = word.split([',', ';', ' ']).filter(|part| !part.is_empty()).collect();
    if !parts.is_empty() && parts.iter().all(|part| has_axes(part)) { parts } else { vec![word] }
}

fn has_axes(word: &str) -> bool {
    Shape::read(word).is_ok_and(|(shape, _)| shape.sides().len() > 1)
}
